"""Finding the mode by damped Gauss-Newton steps, from several points at once.

A step takes two batches: one for every start's slopes, and one to try its steps at several lengths.
"""

from dataclasses import dataclass

import numpy as np

from simulation.errors import InputError
from simulation.inference.checkpoint import Checkpoint
from simulation.inference.density import Density
from simulation.support.arrays import Floats, Mask
from simulation.support.progress import Meter, OnProgress

STARTS = 6
_CANDIDATES = 96
_MOST_STEPS = 120
_NUDGE = 1e-6
_DAMPINGS = np.array([0, 0.03, 0.2, 1, 5, 50, 5000])  # times the last one that worked
_LONGEST = 2.0  # a step, in the priors' standard deviations
_SETTLED = 0.01  # a gain in log density too small to go on for
_SETTLED_FINELY = 1e-5


@dataclass(frozen=True)
class Modes:
    """Free points. Where each start ended is in `ends`, best first, with its log density."""

    ends: Floats
    heights: Floats
    covariance: Floats  # of the normal approximation at the best end
    mode: Floats  # of the scaled values, which is what is reported


@dataclass(frozen=True)
class _Climb:
    points: Floats
    heights: Floats
    damping: Floats
    moving: Mask
    steps: int = 0


def find_modes(
    density: Density, seed: int, checkpoint: Checkpoint, progress: OnProgress | None
) -> Modes:
    """Climb from the priors' centre and from draws of them."""
    meter = Meter(progress, "Finding the best fit", STARTS + 1)
    climb = checkpoint.recall("starts", _Climb) or _begin(density, _starts(density, seed), True)
    while climb.moving.any():
        climb = _step(density, climb, True)
        checkpoint.keep("starts", climb)
        meter.add(int((~climb.moving).sum()) - meter.done)
    order = np.argsort(-climb.heights, kind="stable")
    best = climb.points[order[:1]]
    # The Jacobian kept the search off the bounds. The mode itself may lie on one.
    last = checkpoint.recall("mode", _Climb) or _begin(density, best, False)
    while last.moving.any():
        last = _step(density, last, False)
        checkpoint.keep("mode", last)
    meter.add(1)
    _, curvature = _local_shape(density, best, True)
    covariance = _solve(curvature[0], np.eye(best.shape[1]))
    return Modes(climb.points[order], climb.heights[order], covariance, last.points[0])


def _heights(density: Density, points: Floats, signals: Floats, jacobian: bool) -> Floats:
    heights = density.log_density(points, signals)
    return heights if jacobian else heights - density.parameters.log_jacobian(points)


def _begin(density: Density, points: Floats, jacobian: bool) -> _Climb:
    heights = _heights(density, points, density.signals(points), jacobian)
    return _Climb(points, heights, np.ones(len(points)), np.isfinite(heights))


def _starts(density: Density, seed: int) -> Floats:
    """The centre, and draws spread over the better third of many."""
    parameters = density.parameters
    points = parameters.draw(_CANDIDATES, np.random.default_rng([seed, 0]))
    signals = density.signals(points)
    scaled = parameters.scaled(parameters.values(points))
    columns = {name: column for column, name in enumerate(parameters.names)}
    for name, (one, mean, how) in zip(density.series, density.means(points, signals), strict=True):
        # So far from the data, a count is best judged by its shape, and leniently.
        guesses = {
            f"fit.reporting.{name}": how.reporting * one.values.sum() / mean.sum(axis=0),
            f"fit.dispersion.{name}": np.ones(len(points)),
        }
        for key in guesses.keys() & columns.keys():
            guess = np.nan_to_num(guesses[key], nan=1)
            scaled[:, columns[key]] = (
                np.log(guess) if parameters.priors[key].scale == "log" else guess
            )
    points = parameters.free(scaled)
    heights = density.log_density(points, signals)
    if not np.isfinite(heights).any():
        raise InputError("fit.priors: no values within them give a valid run; narrow their bounds")
    ranked = 1 + np.argsort(-heights[1:], kind="stable")
    places = np.linspace(0, 1, STARTS - 1) ** 2 * (_CANDIDATES // 3)
    return points[[0, *ranked[places.astype(int)]]]


def _local_shape(density: Density, points: Floats, jacobian: bool) -> tuple[Floats, Floats]:
    """The gradient and the Gauss-Newton curvature at each point."""
    count, size = points.shape
    nudged = points[:, None] + _NUDGE * np.vstack([np.zeros(size), np.eye(size)])
    all_signals = density.signals(nudged.reshape(-1, size)).reshape(count, size + 1, -1)
    gradients = np.zeros((count, size))
    curvatures = np.array([density.parameters.curvature(point) for point in points])
    for start, (around, signals) in enumerate(zip(nudged, all_signals, strict=True)):
        heights = _heights(density, around, signals, jacobian)
        if not np.isfinite(heights).all():
            continue
        means = density.means(around, signals)
        rows = np.vstack([one.standardised(mean, how) for one, mean, how in means])
        slopes = (rows[:, 1:] - rows[:, :1]) / _NUDGE
        curvatures[start] += slopes.T @ slopes
        # On a thin ridge, a forward difference is far off without its second-order term.
        bend = _NUDGE / 2 * np.diag(curvatures[start])
        gradients[start] = (heights[1:] - heights[0]) / _NUDGE + bend
    return gradients, curvatures


def _solve(matrix: Floats, right: Floats) -> Floats:
    """Data without noise give a curvature that is singular to rounding."""
    return np.asarray(np.linalg.solve(matrix + 1e-12 * np.diag(np.diag(matrix)), right))


def _step(density: Density, climb: _Climb, jacobian: bool) -> _Climb:
    starts = np.flatnonzero(climb.moving)
    gradients, curvatures = _local_shape(density, climb.points[starts], jacobian)
    trials = []
    for start, gradient, curvature in zip(starts, gradients, curvatures, strict=True):
        point = climb.points[start]
        prior = density.parameters.curvature(point)
        dampings = climb.damping[start] * _DAMPINGS
        steps = np.array([_solve(curvature + one * prior, gradient) for one in dampings])
        reach = np.abs(steps * np.maximum(np.sqrt(np.diag(prior)), 1)).max(axis=1, keepdims=True)
        steps *= _LONGEST / np.maximum(reach, _LONGEST)
        trials.append(point + np.vstack([steps[0] / 2, steps]))
    tried = np.concatenate(trials)
    reached = _heights(density, tried, density.signals(tried), jacobian).reshape(len(starts), -1)

    points = climb.points.copy()
    heights = climb.heights.copy()
    damping = climb.damping.copy()
    moving = climb.moving.copy()
    for start, own_trials, own_heights in zip(starts, trials, reached, strict=True):
        best = int(own_heights.argmax())
        gain = own_heights[best] - heights[start]
        if gain > 0:
            points[start] = own_trials[best]
            heights[start] = own_heights[best]
            damping[start] = max(damping[start] * max(_DAMPINGS[max(best - 1, 0)], 0.1), 1e-2)
            moving[start] = gain > (_SETTLED if jacobian else _SETTLED_FINELY)
        else:
            damping[start] *= _DAMPINGS[-1]
            moving[start] = damping[start] < 1e6 and gain < -_SETTLED
    return _Climb(points, heights, damping, moving & (climb.steps < _MOST_STEPS), climb.steps + 1)
