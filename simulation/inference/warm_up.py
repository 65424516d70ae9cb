"""Learning the posterior's shape, and a surrogate of the model.

A crowd roams a widened posterior on the surrogate alone. The model is run where it ends up, and
the surrogate is fitted again, so each round it holds good over more of the posterior's tails.
"""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simulation.inference.checkpoint import Checkpoint
from simulation.inference.density import Density
from simulation.inference.mode import Modes
from simulation.inference.moves import Mover
from simulation.inference.surrogate import Surrogate, runs_for_quadratic
from simulation.support.arrays import Floats
from simulation.support.progress import Meter, OnProgress

ROUNDS = 10
_CROWD = 64
_RUNS_A_ROUND = 3  # of each member, with flights between them
_FLIGHTS_A_RUN = 2
_HEAT = 1.5
_ACCEPTED_SHARE = 0.85  # on the surrogate, which the length of a leap is tuned to
_FLIGHT = 2.6  # at its longest, in standard deviations of the posterior's widest direction
_MOST_LEAPS = 80


@dataclass(frozen=True)
class Learnt:
    """The crowd, the shape of its flights, and the runs that the surrogate is fitted to."""

    points: Floats
    heights: Floats
    root: Floats
    width: float  # the posterior's largest sd, in the units of `root`
    leap: float
    run_points: Floats
    run_signals: Floats
    run_heights: Floats
    rounds: int = 0

    def mover(self, density: Density) -> Mover:
        """The steps that it has learnt to take."""
        surrogate = Surrogate(self.run_points, self.run_signals, density.shaping)
        return Mover(density, surrogate, self.root, self.leap, _leaps(self.width, self.leap))


def _leaps(width: float, leap: float) -> int:
    return min(int(np.ceil(_FLIGHT * width / leap)), _MOST_LEAPS)


def warm_up(
    density: Density, modes: Modes, seed: int, checkpoint: Checkpoint, progress: OnProgress | None
) -> Learnt:
    """Start from the normal approximation at the best mode."""
    learnt = checkpoint.recall("warm_up", Learnt)
    meter = Meter(progress, "Warming up", ROUNDS, learnt.rounds if learnt else 0)
    learnt = learnt or _around_the_mode(density, modes, np.random.default_rng([seed, 1]))
    while learnt.rounds < ROUNDS:
        learnt = _round(density, learnt, np.random.default_rng([seed, 2, learnt.rounds]))
        checkpoint.keep("warm_up", learnt)
        meter.add(1)
    return learnt


def _power(matrix: Floats, exponent: float) -> Floats:
    sizes, axes = np.linalg.eigh(matrix)
    return np.asarray(axes * np.maximum(sizes, 1e-14 * sizes.max() + 1e-60) ** exponent @ axes.T)


def _runs_needed(density: Density) -> int:
    return max(2 * _CROWD, runs_for_quadratic(len(density.shaping)))


def _around_the_mode(density: Density, modes: Modes, rng: np.random.Generator) -> Learnt:
    root = _power(modes.covariance, 0.5)
    count = _runs_needed(density) + _CROWD
    standard = rng.standard_normal((count, len(root)))
    standard[0] = 0  # at least one run is then valid
    points = modes.ends[0] + standard @ root
    signals = density.signals(points)
    heights = density.log_density(points, signals)
    valid = np.isfinite(heights)
    crowd = rng.choice(np.flatnonzero(heights >= np.median(heights[valid])), _CROWD)
    runs = (points[valid], signals[valid], heights[valid])
    return Learnt(points[crowd], heights[crowd], root, 1.0, 0.3, *runs)


def _roam(
    mover: Mover, width: float, points: Floats, rng: np.random.Generator
) -> tuple[Mover, Floats]:
    """Some flights that the surrogate judges, with the leap tuned after each."""
    for _ in range(_FLIGHTS_A_RUN):
        flight = mover.fly(points, rng, _HEAT)
        accepted = flight.log_odds > -rng.exponential(size=len(points))
        points = np.where(accepted[:, None], flight.ends, points)
        share = np.exp(np.minimum(flight.log_odds, 0)).mean()
        leap = min(mover.leap * float(np.exp(share - _ACCEPTED_SHARE)), 1.2)
        mover = dataclasses.replace(mover, leap=leap, leaps=_leaps(width, leap))
    return mover, points


def _round(density: Density, learnt: Learnt, rng: np.random.Generator) -> Learnt:
    mover = learnt.mover(density)
    points = learnt.points
    heights = learnt.heights
    slack = 10 + 4 * np.sqrt(points.shape[1])  # how far below the rest a member may stray
    runs = [(learnt.run_points, learnt.run_signals, learnt.run_heights)]
    seen = []
    for _ in range(_RUNS_A_ROUND):
        mover, ends = _roam(mover, learnt.width, points, rng)
        signals = density.signals(ends)
        reached = density.log_density(ends, signals)
        runs.append((ends, signals, reached))
        # A member that the surrogate has led astray takes the place of one that it has not.
        lowest = max(np.median(heights), np.median(reached)) - slack
        pool = np.vstack([ends, points])
        pool_heights = np.concatenate([reached, heights])
        others = rng.choice(np.flatnonzero(pool_heights >= lowest), _CROWD)
        crowd = np.where(reached >= lowest, np.arange(_CROWD), others)
        points = pool[crowd]
        heights = pool_heights[crowd]
        seen.append(points)
    root, width = _shape(np.vstack(seen), mover.gradient, learnt.root)

    run_points, run_signals, run_heights = map(np.concatenate, zip(*runs, strict=True))
    # Runs far from the posterior would spoil the surrogate where it matters.
    enough = min(len(run_heights), _runs_needed(density))
    floor = min(lowest - 3 * slack, np.sort(run_heights)[-enough])
    near = np.isfinite(run_heights) & (run_heights >= floor)
    kept = (run_points[near], run_signals[near], run_heights[near])
    return Learnt(points, heights, root, width, mover.leap, *kept, learnt.rounds + 1)


def _shape(
    seen: Floats, gradient: Callable[[Floats], Floats], root: Floats
) -> tuple[Floats, float]:
    """A new root and width, from the geometric mean of how wide and how steep the posterior is.

    On a curved ridge, its covariance alone would make leaps far too long across the ridge.
    """
    size = len(root)

    def moments(rows: Floats) -> Floats:
        """Drawn towards the last root's, in whose units they are."""
        return np.asarray((rows.T @ rows + size * np.eye(size)) / (len(rows) + size))

    covariance = moments(np.linalg.solve(root.T, (seen - seen.mean(axis=0)).T).T / np.sqrt(_HEAT))
    steepness = moments(np.nan_to_num(gradient(seen)) @ root.T / np.sqrt(_HEAT))
    half = _power(covariance, 0.5)
    between = half @ _power(half @ steepness @ half, -0.5) @ half
    back = _power(between, -0.5)
    width = np.sqrt(np.linalg.eigvalsh(back @ covariance @ back).max())
    return _power(between, 0.5) @ root, float(width)
