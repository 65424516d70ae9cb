"""The last stage of the sampler: running parallel Markov chains until they converge.

The chains start from the particles of `adaptation.py`, and move with the HMC kernel that it tuned.
After a short burn-in they run in rounds. Between rounds they are stored in the checkpoint, and
`diagnostics.py` says whether to stop.

One piece of tuning goes on while sampling. Once a chain has stalled, every third iteration of all
chains takes smaller leapfrog steps. That setting changes at most twice, and only between rounds.
"""

from dataclasses import dataclass

import numpy as np

from simulation.inference.density import Density
from simulation.inference.sampler.adaptation import AdaptationState
from simulation.inference.sampler.checkpoint import Checkpoint
from simulation.inference.sampler.diagnostics import converged
from simulation.inference.sampler.hmc import HmcKernel
from simulation.support.arrays import Floats
from simulation.support.progress import Meter, OnProgress

CHAINS = 16
ITERATIONS_PER_ROUND = 50
DEFAULT_MAX_ITERATIONS = 3000
_BURN_IN_ITERATIONS = 12
_STALL_ITERATIONS = 10  # a chain has stalled after this many rejections in a row
_REFINE_EVERY = 3  # iterations


@dataclass(frozen=True)
class _ChainState:
    """The chains so far."""

    points: Floats  # (iteration, chain, parameter); the first is the end of the burn-in
    log_density: Floats  # (chain), at the latest iteration


def sample(
    density: Density,
    adapted: AdaptationState,
    seed: int,
    max_iterations: int,
    checkpoint: Checkpoint,
    progress: OnProgress | None,
) -> Floats:
    """Draw from the posterior, and return the points as (iteration, chain, parameter).

    Sampling stops at convergence, or at `max_iterations` rounded up to a whole round.
    """
    kernel = adapted.kernel(density)
    state = checkpoint.load("chains", _ChainState)
    state = state or _burn_in(kernel, adapted, np.random.default_rng([seed, 5]))
    total = -(-max_iterations // ITERATIONS_PER_ROUND) * ITERATIONS_PER_ROUND
    meter = Meter(progress, "Sampling until converged", total, min(len(state.points) - 1, total))
    while meter.done < total and not can_stop(state.points[1:]):
        rng = np.random.default_rng([seed, 3, meter.done])
        points = [state.points[-1]]
        log_density = state.log_density
        refined = kernel.refined(_refinement_factor(state.points))
        for iteration in range(ITERATIONS_PER_ROUND):
            chosen = kernel if iteration % _REFINE_EVERY else refined
            moved, log_density = chosen.transition(points[-1], log_density, rng)
            points.append(moved)
            meter.add(1)
        state = _ChainState(np.concatenate([state.points, points[1:]]), log_density)
        checkpoint.save("chains", state)
    return state.points[1:]


def _burn_in(kernel: HmcKernel, adapted: AdaptationState, rng: np.random.Generator) -> _ChainState:
    """Start the chains from the adaptation's particles, which are overdispersed by tempering."""
    points = adapted.points[:CHAINS]
    log_density = adapted.log_density[:CHAINS]
    for _ in range(_BURN_IN_ITERATIONS):
        points, log_density = kernel.transition(points, log_density, rng)
    return _ChainState(points[None], log_density)


def _refinement_factor(chains: Floats) -> int:
    """The factor by which to reduce the step size, from the number of rounds with a stalled chain.

    A chain stalls where a ridge of the posterior bends too sharply for the step size.
    """
    stalled = (chains[_STALL_ITERATIONS:] == chains[:-_STALL_ITERATIONS]).all(axis=2).any(axis=1)
    rounds = len(np.unique(np.flatnonzero(stalled) // ITERATIONS_PER_ROUND))
    return 1 if rounds == 0 else 3 if rounds < 3 else 8


def can_stop(chains: Floats) -> bool:
    """Whether the chains have converged. Long ones are checked less often, as that grows costly."""
    rounds = len(chains) // ITERATIONS_PER_ROUND
    return rounds > 1 and rounds % (1 + rounds // 12) == 0 and converged(chains)
