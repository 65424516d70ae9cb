"""The second stage of the sampler: training the surrogate, and tuning the HMC kernel.

A population of particles starts from the Laplace approximation that `mode.py` found. Each round:

1. The surrogate is fitted to the runs of the model so far, which are its training set.
2. The particles move by HMC on the surrogate alone, and the step size is tuned to a target
   acceptance rate. The density is tempered, so that they also visit the posterior's tails.
3. The model is run at the particles, and those runs join the training set. A particle whose exact
   density is far too low is replaced by another. Steps 2 and 3 are repeated a few times.
4. The mass matrix is estimated again, from the particles' positions and gradients.

The particles are not draws from the posterior. They only give `chains.py` its starting points.
This stage has nothing to do with a scenario's warm-up, which runs the epidemic before day 0.
"""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simulation.inference.density import Density
from simulation.inference.sampler.checkpoint import Checkpoint
from simulation.inference.sampler.hmc import HmcKernel
from simulation.inference.sampler.mode import Modes
from simulation.inference.sampler.surrogate import Surrogate, runs_for_quadratic
from simulation.support.arrays import Floats
from simulation.support.progress import Meter, OnProgress

ROUNDS = 10
_PARTICLES = 64
_RUNS_PER_ROUND = 3  # runs of the model, for each particle
_TRAJECTORIES_BETWEEN_RUNS = 2
_TEMPERATURE = 1.5
_TARGET_ACCEPTANCE = 0.85  # under the surrogate's density
_INITIAL_STEP_SIZE = 0.3
_MAX_STEP_SIZE = 1.2
_TRAJECTORY_LENGTH = 2.6  # before jitter, in standard deviations of the widest direction
_MAX_LEAPFROG_STEPS = 80


@dataclass(frozen=True)
class AdaptationState:
    """The particles, the kernel's tuning and the surrogate's training set, after some rounds."""

    points: Floats  # (particle, parameter)
    log_density: Floats  # (particle), exact
    inverse_mass_root: Floats  # as in HmcKernel
    largest_sd: float  # of the posterior, in the coordinates that `inverse_mass_root` whitens
    step_size: float
    training_points: Floats  # (run, parameter)
    training_predictions: Floats  # (run, observation), on the log scale
    training_log_density: Floats  # (run)
    rounds: int = 0

    def kernel(self, density: Density) -> HmcKernel:
        """The HMC kernel with this tuning, and with a surrogate fitted to this training set."""
        surrogate = Surrogate(
            self.training_points, self.training_predictions, density.prediction_columns
        )
        steps = _leapfrog_steps(self.largest_sd, self.step_size)
        return HmcKernel(density, surrogate, self.inverse_mass_root, self.step_size, steps)


def adapt(
    density: Density, modes: Modes, seed: int, checkpoint: Checkpoint, progress: OnProgress | None
) -> AdaptationState:
    """Run the rounds of adaptation, starting at the best mode or from the checkpoint."""
    state = checkpoint.load("adaptation", AdaptationState)
    meter = Meter(progress, "Warming up", ROUNDS, state.rounds if state else 0)
    state = state or _initial_state(density, modes, np.random.default_rng([seed, 1]))
    while state.rounds < ROUNDS:
        state = _adaptation_round(density, state, np.random.default_rng([seed, 2, state.rounds]))
        checkpoint.save("adaptation", state)
        meter.add(1)
    return state


def _initial_state(density: Density, modes: Modes, rng: np.random.Generator) -> AdaptationState:
    """Run the model at draws from the Laplace approximation. The better half give the particles."""
    root = _matrix_power(modes.covariance, 0.5)
    count = _min_training_runs(density) + _PARTICLES
    standard = rng.standard_normal((count, len(root)))
    standard[0] = 0  # the mode itself, so that at least one run is valid
    points = modes.optima[0] + standard @ root
    log_predictions = density.log_predictions(points)
    log_density = density.log_density(points, log_predictions)
    valid = np.isfinite(log_density)
    chosen = rng.choice(np.flatnonzero(log_density >= np.median(log_density[valid])), _PARTICLES)
    return AdaptationState(
        points=points[chosen],
        log_density=log_density[chosen],
        inverse_mass_root=root,
        largest_sd=1.0,
        step_size=_INITIAL_STEP_SIZE,
        training_points=points[valid],
        training_predictions=log_predictions[valid],
        training_log_density=log_density[valid],
    )


def _adaptation_round(
    density: Density, state: AdaptationState, rng: np.random.Generator
) -> AdaptationState:
    """Make one round of the four steps that the module's docstring lists."""
    kernel = state.kernel(density)
    points = state.points
    log_density = state.log_density
    # Among posterior draws of d parameters, the log density has a standard deviation of about
    # √(d / 2). So a particle that is this far below the median is not there by chance.
    largest_drop = 10 + 4 * np.sqrt(points.shape[1])
    runs = [(state.training_points, state.training_predictions, state.training_log_density)]
    visited = []
    for _ in range(_RUNS_PER_ROUND):
        kernel, moved = _move_on_surrogate(kernel, state.largest_sd, points, rng)
        log_predictions = density.log_predictions(moved)
        moved_log_density = density.log_density(moved, log_predictions)
        runs.append((moved, log_predictions, moved_log_density))
        # A particle that the surrogate has misled is replaced by a copy of a plausible one.
        cutoff = max(np.median(log_density), np.median(moved_log_density)) - largest_drop
        pool = np.vstack([moved, points])
        pool_log_density = np.concatenate([moved_log_density, log_density])
        replacements = rng.choice(np.flatnonzero(pool_log_density >= cutoff), _PARTICLES)
        chosen = np.where(moved_log_density >= cutoff, np.arange(_PARTICLES), replacements)
        points = pool[chosen]
        log_density = pool_log_density[chosen]
        visited.append(points)
    root, largest_sd = _estimate_mass_matrix(
        np.vstack(visited), kernel.surrogate_gradient, state.inverse_mass_root
    )

    run_points, run_predictions, run_log_density = map(np.concatenate, zip(*runs, strict=True))
    # Runs far from the posterior are dropped, as they would spoil the surrogate where it matters.
    needed = min(len(run_log_density), _min_training_runs(density))
    training_cutoff = min(cutoff - 3 * largest_drop, np.sort(run_log_density)[-needed])
    kept = np.isfinite(run_log_density) & (run_log_density >= training_cutoff)
    return AdaptationState(
        points=points,
        log_density=log_density,
        inverse_mass_root=root,
        largest_sd=largest_sd,
        step_size=kernel.step_size,
        training_points=run_points[kept],
        training_predictions=run_predictions[kept],
        training_log_density=run_log_density[kept],
        rounds=state.rounds + 1,
    )


def _move_on_surrogate(
    kernel: HmcKernel, largest_sd: float, points: Floats, rng: np.random.Generator
) -> tuple[HmcKernel, Floats]:
    """Move the particles by tempered HMC on the surrogate, and tune the step size as they go."""
    for _ in range(_TRAJECTORIES_BETWEEN_RUNS):
        proposal = kernel.propose(points, rng, _TEMPERATURE)
        accepted = proposal.surrogate_log_acceptance > -rng.exponential(size=len(points))
        points = np.where(accepted[:, None], proposal.points, points)
        acceptance_rate = np.exp(np.minimum(proposal.surrogate_log_acceptance, 0)).mean()
        factor = float(np.exp(acceptance_rate - _TARGET_ACCEPTANCE))
        step_size = min(kernel.step_size * factor, _MAX_STEP_SIZE)
        kernel = dataclasses.replace(
            kernel, step_size=step_size, leapfrog_steps=_leapfrog_steps(largest_sd, step_size)
        )
    return kernel, points


def _estimate_mass_matrix(
    points: Floats, gradient: Callable[[Floats], Floats], root: Floats
) -> tuple[Floats, float]:
    """A new `inverse_mass_root` and `largest_sd`, from tempered points and the present `root`.

    The inverse mass matrix is the matrix geometric mean of two estimates: the covariance of the
    points, and the inverse of the second moment of their gradients. The two agree for a normal
    posterior. On a curved ridge, the covariance alone would make steps too long across the ridge.
    """
    size = len(root)

    def second_moment(rows: Floats) -> Floats:
        """The rows are whitened, so shrinking to the identity favours the present mass matrix."""
        return np.asarray((rows.T @ rows + size * np.eye(size)) / (len(rows) + size))

    whitened = np.linalg.solve(root.T, (points - points.mean(axis=0)).T).T
    covariance = second_moment(whitened / np.sqrt(_TEMPERATURE))
    information = second_moment(np.nan_to_num(gradient(points)) @ root.T / np.sqrt(_TEMPERATURE))
    half = _matrix_power(covariance, 0.5)
    inverse_mass = half @ _matrix_power(half @ information @ half, -0.5) @ half
    whiten = _matrix_power(inverse_mass, -0.5)
    largest_sd = np.sqrt(np.linalg.eigvalsh(whiten @ covariance @ whiten).max())
    return _matrix_power(inverse_mass, 0.5) @ root, float(largest_sd)


def _leapfrog_steps(largest_sd: float, step_size: float) -> int:
    """The number of steps with which a trajectory crosses the posterior's widest direction."""
    return min(int(np.ceil(_TRAJECTORY_LENGTH * largest_sd / step_size)), _MAX_LEAPFROG_STEPS)


def _min_training_runs(density: Density) -> int:
    return max(2 * _PARTICLES, runs_for_quadratic(len(density.prediction_columns)))


def _matrix_power(matrix: Floats, exponent: float) -> Floats:
    """A power of a symmetric matrix, whose eigenvalues are first kept above zero."""
    eigenvalues, eigenvectors = np.linalg.eigh(matrix)
    positive = np.maximum(eigenvalues, 1e-14 * eigenvalues.max() + 1e-60)
    return np.asarray(eigenvectors * positive**exponent @ eigenvectors.T)
