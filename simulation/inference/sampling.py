"""Running chains until they converge."""

from dataclasses import dataclass

import numpy as np

from simulation.inference.checkpoint import Checkpoint
from simulation.inference.density import Density
from simulation.inference.diagnostics import converged
from simulation.inference.moves import Mover
from simulation.inference.warm_up import Learnt
from simulation.support.arrays import Floats
from simulation.support.progress import Meter, OnProgress

CHAINS = 16
ROUND = 50  # steps between looks at the chains
DEFAULT_STEPS = 3000
_STALLED = 10  # steps without a move
_CAREFUL_EVERY = 3  # steps
_SETTLING = 12  # steps that are not kept


@dataclass(frozen=True)
class _Chains:
    points: Floats  # (step, chain, parameter), from where they started
    heights: Floats  # on the last step


def sample(
    density: Density,
    learnt: Learnt,
    seed: int,
    steps: int,
    checkpoint: Checkpoint,
    progress: OnProgress | None,
) -> Floats:
    """Free points as (step, chain, parameter), until the chains converge or reach `steps`."""
    mover = learnt.mover(density)
    chains = checkpoint.recall("chains", _Chains)
    chains = chains or _settled(mover, learnt, np.random.default_rng([seed, 5]))
    total = -(-steps // ROUND) * ROUND
    meter = Meter(progress, "Sampling until converged", total, min(len(chains.points) - 1, total))
    while meter.done < total and not _done(chains.points[1:]):
        rng = np.random.default_rng([seed, 3, meter.done])
        points = [chains.points[-1]]
        heights = chains.heights
        careful = mover.finer(_fineness(chains.points))
        for number in range(ROUND):
            stepper = mover if number % _CAREFUL_EVERY else careful
            moved, heights = stepper.step(points[-1], heights, rng)
            points.append(moved)
            meter.add(1)
        chains = _Chains(np.concatenate([chains.points, points[1:]]), heights)
        checkpoint.keep("chains", chains)
    return chains.points[1:]


def _settled(mover: Mover, learnt: Learnt, rng: np.random.Generator) -> _Chains:
    """Chains start from the crowd, which is spread wider than the posterior."""
    points = learnt.points[:CHAINS]
    heights = learnt.heights[:CHAINS]
    for _ in range(_SETTLING):
        points, heights = mover.step(points, heights, rng)
    return _Chains(points[None], heights)


def _fineness(points: Floats) -> int:
    """Chains stall where a ridge bends too sharply for their leaps, and shorter ones free them."""
    stalled = (points[_STALLED:] == points[:-_STALLED]).all(axis=2).any(axis=1)
    rounds = len(np.unique(np.flatnonzero(stalled) // ROUND))
    return 1 if rounds == 0 else 3 if rounds < 3 else 8


def _done(points: Floats) -> bool:
    """Long chains are looked at less often, as the diagnostics grow costly."""
    rounds = len(points) // ROUND
    return rounds > 1 and rounds % (1 + rounds // 12) == 0 and converged(points)
