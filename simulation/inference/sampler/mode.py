"""The first stage of the sampler: finding the posterior mode, and the Laplace approximation.

The optimiser is Levenberg-Marquardt (damped Gauss-Newton), with derivatives by finite differences.
It runs from several starts at once, which may reveal a second mode. An iteration takes two batches
of runs: one for the derivatives at every start, and one to try each step with several dampings.

The starts maximise the density of the unconstrained coordinates. That density includes the
Jacobian of their transform, which keeps the search away from the priors' bounds, and it is the one
that `adaptation.py` goes on to explore. The best start then continues without the Jacobian, to
find the mode that is reported, which may lie on a bound. A quick fit ends there.
"""

import dataclasses
from dataclasses import dataclass

import numpy as np

from simulation.errors import InputError
from simulation.inference.density import Density
from simulation.inference.sampler.checkpoint import Checkpoint
from simulation.support.arrays import Floats, Mask
from simulation.support.progress import Meter, OnProgress

STARTS = 6
_CANDIDATES = 96  # points of the prior, among which the starts are chosen
_MAX_ITERATIONS = 120
_FINITE_DIFFERENCE = 1e-6
_DAMPING_FACTORS = np.array([0, 0.03, 0.2, 1, 5, 50, 5000])  # times a start's present damping
_FASTEST_FALL = 0.1  # the lowest factor on the damping in one iteration
_MIN_DAMPING = 1e-2
_MAX_DAMPING = 1e6
_MAX_STEP = 2.0  # in the priors' standard deviations
_TOLERANCE = 0.01  # a start stops once its log density gains less than this
_FINAL_TOLERANCE = 1e-5  # the tolerance for the mode that is reported


@dataclass(frozen=True)
class Modes:
    """What the search for the mode found, in unconstrained coordinates."""

    optima: Floats  # (start, parameter): where each start ended, best first
    log_evidence: Floats  # (start): the log posterior mass near each, by Laplace's approximation
    covariances: Floats  # (start, parameter, parameter), of those approximations
    mode: Floats  # (parameter): the maximum without the Jacobian, which is what is reported

    @property
    def covariance(self) -> Floats:
        """That of the Laplace approximation at the best optimum."""
        return np.asarray(self.covariances[0])

    def with_fixed(self, column: int, point: float) -> "Modes":
        """The same modes with one more parameter, which was held at this coordinate."""
        covariance = np.insert(np.insert(self.covariances, column, 0, axis=1), column, 0, axis=2)
        optima = np.insert(self.optima, column, point, axis=1)
        return Modes(optima, self.log_evidence, covariance, np.insert(self.mode, column, point))


@dataclass(frozen=True)
class _OptimiserState:
    """The optimiser after some iterations. The first axis of each array is the start."""

    points: Floats
    log_density: Floats
    damping: Floats
    active: Mask  # the starts that have not yet stopped
    iterations: int = 0


def find_modes(
    density: Density,
    seed: int,
    checkpoint: Checkpoint,
    progress: OnProgress | None,
    starts: Floats | None = None,
) -> Modes:
    """Maximise the posterior density from several starts, or go on from the checkpoint."""
    meter = Meter(progress, "Finding the best fit", STARTS + 1)
    modes = find_optima(density, seed, checkpoint, meter, starts)
    final = checkpoint.load("mode", _OptimiserState)
    final = final or _initial_state(density, modes.optima[:1], jacobian=False)
    while final.active.any():
        final = _iterate(density, final, jacobian=False)
        checkpoint.save("mode", final)
    meter.add(1)
    return dataclasses.replace(modes, mode=final.points[0])


def find_optima(
    density: Density, seed: int, checkpoint: Checkpoint, meter: Meter, starts: Floats | None = None
) -> Modes:
    """Take every start to its optimum. The best of them stands in for the mode."""
    state = checkpoint.load("starts", _OptimiserState)
    if state is None:
        starts = _choose_starts(density, seed) if starts is None else starts
        state = _initial_state(density, starts, jacobian=True)
    while state.active.any():
        state = _iterate(density, state, jacobian=True)
        checkpoint.save("starts", state)
        meter.add(int((~state.active).sum()) - meter.done)
    # Ranked by mass and not by height, since a warm-up that has not settled makes thin spikes.
    _, curvatures = _gradient_and_curvature(density, state.points, jacobian=True)
    log_evidence = state.log_density - np.linalg.slogdet(curvatures)[1] / 2
    order = np.argsort(-log_evidence, kind="stable")
    covariances = np.array([_solve(one, np.eye(len(one))) for one in curvatures[order]])
    return Modes(state.points[order], log_evidence[order], covariances, state.points[order[0]])


def _choose_starts(density: Density, seed: int) -> Floats:
    """The priors' centre, and a few draws from the priors that rank in the best third of many."""
    parameters = density.parameters
    points = parameters.draw(_CANDIDATES, np.random.default_rng([seed, 0]))  # the centre is first
    log_predictions = density.log_predictions(points)
    scaled = parameters.scaled(parameters.values(points))
    columns = {name: column for column, name in enumerate(parameters.names)}
    for name, (observed, mean, nuisance) in zip(
        density.series, density.means(points, log_predictions), strict=True
    ):
        # Draws from the priors are far from the data. So counts are judged by their shape alone:
        # reporting is set to match their total, and the dispersion is made wide.
        guesses = {
            f"fit.reporting.{name}": nuisance.reporting * observed.values.sum() / mean.sum(0),
            f"fit.dispersion.{name}": np.ones(len(points)),
        }
        for key in guesses.keys() & columns.keys():
            guess = np.nan_to_num(guesses[key], nan=1)
            scaled[:, columns[key]] = (
                np.log(guess) if parameters.priors[key].scale == "log" else guess
            )
    points = parameters.unconstrained(scaled)
    log_density = density.log_density(points, log_predictions)
    if not np.isfinite(log_density).any():
        raise InputError("fit.priors: no values within them give a valid run; narrow their bounds")
    ranked = 1 + np.argsort(-log_density[1:], kind="stable")
    ranks = np.linspace(0, 1, STARTS - 1) ** 2 * (_CANDIDATES // 3)  # most are near the best
    return points[[0, *ranked[ranks.astype(int)]]]


def _initial_state(density: Density, points: Floats, jacobian: bool) -> _OptimiserState:
    log_density = _objective(density, points, density.log_predictions(points), jacobian)
    return _OptimiserState(points, log_density, np.ones(len(points)), np.isfinite(log_density))


def _objective(density: Density, points: Floats, log_predictions: Floats, jacobian: bool) -> Floats:
    """The log posterior density, with or without the Jacobian of the unconstrained coordinates."""
    log_density = density.log_density(points, log_predictions)
    return log_density if jacobian else log_density - density.parameters.log_jacobian(points)


def _iterate(density: Density, state: _OptimiserState, jacobian: bool) -> _OptimiserState:
    """Make one Levenberg-Marquardt iteration. Each active start takes its best trial step."""
    starts = np.flatnonzero(state.active)
    gradients, curvatures = _gradient_and_curvature(density, state.points[starts], jacobian)
    trials = []
    for start, gradient, curvature in zip(starts, gradients, curvatures, strict=True):
        point = state.points[start]
        prior = density.parameters.curvature(point)
        dampings = state.damping[start] * _DAMPING_FACTORS
        steps = np.array([_solve(curvature + one * prior, gradient) for one in dampings])
        length = np.abs(steps * np.maximum(np.sqrt(np.diag(prior)), 1)).max(axis=1, keepdims=True)
        steps *= _MAX_STEP / np.maximum(length, _MAX_STEP)
        trials.append(point + np.vstack([steps[0] / 2, steps]))  # half the undamped step, too
    tried = np.concatenate(trials)
    reached = _objective(density, tried, density.log_predictions(tried), jacobian).reshape(
        len(starts), -1
    )

    points = state.points.copy()
    log_density = state.log_density.copy()
    damping = state.damping.copy()
    active = state.active.copy()
    for start, trial_points, trial_log_density in zip(starts, trials, reached, strict=True):
        best = int(trial_log_density.argmax())
        gain = trial_log_density[best] - log_density[start]
        if gain > 0:
            points[start] = trial_points[best]
            log_density[start] = trial_log_density[best]
            # The damping of the best trial is kept. Trials 0 and 1 are the undamped ones.
            factor = max(_DAMPING_FACTORS[max(best - 1, 0)], _FASTEST_FALL)
            damping[start] = max(damping[start] * factor, _MIN_DAMPING)
            active[start] = gain > (_TOLERANCE if jacobian else _FINAL_TOLERANCE)
        else:  # Try again with more damping, unless the density is already flat here.
            damping[start] *= _DAMPING_FACTORS[-1]
            active[start] = damping[start] < _MAX_DAMPING and gain < -_TOLERANCE
    active &= state.iterations < _MAX_ITERATIONS
    return _OptimiserState(points, log_density, damping, active, state.iterations + 1)


def _gradient_and_curvature(
    density: Density, points: Floats, jacobian: bool
) -> tuple[Floats, Floats]:
    """The gradient of the log density at each point, and its Gauss-Newton curvature.

    The curvature approximates minus the Hessian: it is the prior's, plus the Fisher information.
    """
    count, size = points.shape
    stencils = points[:, None] + _FINITE_DIFFERENCE * np.vstack([np.zeros(size), np.eye(size)])
    predicted = density.log_predictions(stencils.reshape(-1, size)).reshape(count, size + 1, -1)
    gradients = np.zeros((count, size))
    curvatures = np.array([density.parameters.curvature(point) for point in points])
    for start, (stencil, log_predictions) in enumerate(zip(stencils, predicted, strict=True)):
        log_density = _objective(density, stencil, log_predictions, jacobian)
        if not np.isfinite(log_density).all():
            continue
        # Each series transforms its expected values so that, with J as their derivatives, JᵀJ is
        # its Fisher information. `nuisance` has its reporting and its dispersion.
        means = density.means(stencil, log_predictions)
        rows = np.vstack([one.information_rows(mean, nuisance) for one, mean, nuisance in means])
        derivatives = (rows[:, 1:] - rows[:, :1]) / _FINITE_DIFFERENCE
        curvatures[start] += derivatives.T @ derivatives
        # On a thin ridge, a forward difference is far off without its second-order term.
        correction = _FINITE_DIFFERENCE / 2 * np.diag(curvatures[start])
        gradients[start] = (log_density[1:] - log_density[0]) / _FINITE_DIFFERENCE + correction
    return gradients, curvatures


def _solve(matrix: Floats, right: Floats) -> Floats:
    """Solve a linear system with a tiny ridge, as data without noise make a curvature singular."""
    return np.asarray(np.linalg.solve(matrix + 1e-12 * np.diag(np.diag(matrix)), right))
