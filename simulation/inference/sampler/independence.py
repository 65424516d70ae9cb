"""The sampler for several seasons: adaptive independence Metropolis-Hastings.

Years of warm-up make the posterior rough, since a small change of the disease tips equal waves
into tall and low ones in turn. No polynomial surrogate follows that, and HMC stays in one groove.
But there are few parameters, so proposals can be drawn from a smooth likeness of the whole
posterior. They do not depend on where a chain is, and so a round's are all run in one batch.

After each round the proposal is fitted again, to the latest runs under their importance weights.
The first rounds only do that. They temper the likelihood, since a proposal that is too wide soon
shrinks, whereas one that covers part of the ridge spreads along it very slowly.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from simulation.inference.density import Density
from simulation.inference.sampler import chains
from simulation.inference.sampler.checkpoint import Checkpoint
from simulation.inference.sampler.mode import Modes
from simulation.support.arrays import Floats
from simulation.support.progress import Meter, OnProgress

# The power of the likelihood in each round of adaptation.
TEMPERING = (0.03,) * 4 + (0.06, 0.06, 0.12, 0.12, 0.25, 0.25, 0.5, 0.5, 1, 1, 1)
_CHAINS = 4
_PROPOSALS_PER_ITERATION = 12  # of each chain
_ADAPTATION_RUNS = 1000  # in a round
_REMEMBERED_RUNS = 12_000
_TRUNCATED_WEIGHTS = 60  # the largest are cut to one size, so that no few runs shape the proposal
_DEGREES_OF_FREEDOM = 6
_FIRST_WIDENING = 1.4  # of the first parameter, R0, so that proposals reach the ends of the ridge
_SHARE_AT_MODES = 0.1
_LOWEST_LOG_EVIDENCE = -6.0  # against the best, of a mode that is worth proposing
_MOST_CUBIC_TERMS = 35


@dataclass(frozen=True)
class _State:
    """The latest runs, and the chains so far."""

    runs: Floats  # (run, parameter)
    run_log_density: Floats  # (run)
    run_log_proposal: Floats  # (run): the density of the proposal that drew it
    points: Floats  # (iteration, chain, parameter); the first is the end of the adaptation
    log_density: Floats  # (chain), at the latest iteration
    rounds: int = 0


def sample_independently(
    density: Density,
    modes: Modes,
    seed: int,
    max_iterations: int,
    checkpoint: Checkpoint,
    progress: OnProgress | None,
) -> Floats:
    """Draw from the posterior, as `chains.sample` does."""
    state = checkpoint.load("independence", _State)
    if state is None:
        starts = np.tile(modes.optima[0], (_CHAINS, 1))
        at_starts = density.log_density(starts, density.log_predictions(starts))
        state = _State(starts[:0], np.empty(0), np.empty(0), starts[None], at_starts)
    meter = Meter(progress, "Warming up", len(TEMPERING), min(state.rounds, len(TEMPERING)))
    while state.rounds < len(TEMPERING):
        state = _round(density, modes, state, seed)
        checkpoint.save("independence", state)
        meter.add(1)
    each = chains.ITERATIONS_PER_ROUND
    total = -(-max_iterations // each) * each
    meter = Meter(progress, "Sampling until converged", total, min(len(state.points) - 1, total))
    while meter.done < total and not chains.can_stop(state.points[1:]):
        state = _round(density, modes, state, seed)
        checkpoint.save("independence", state)
        meter.add(each)
    return state.points[1:]


def _round(density: Density, modes: Modes, state: _State, seed: int) -> _State:
    """Fit the proposal, run a batch of its draws, and let the chains accept or reject them."""
    rng = np.random.default_rng([seed, 7, state.rounds])
    adapting = state.rounds < len(TEMPERING)
    power = TEMPERING[state.rounds] if adapting else 1
    prior = density.parameters.log_prior(state.runs) + density.parameters.log_jacobian(state.runs)
    tempered = prior + power * (state.run_log_density - prior)
    proposal = _Proposal(modes, state.runs, tempered - state.run_log_proposal, power)
    count = chains.ITERATIONS_PER_ROUND * _PROPOSALS_PER_ITERATION * _CHAINS
    drawn = proposal.draw(_ADAPTATION_RUNS if adapting else count, rng)
    offered = np.vstack([state.points[-1], drawn])
    log_density = density.log_density(drawn, density.log_predictions(drawn))
    log_density = np.append(state.log_density, log_density)
    log_proposal = proposal.log_density(offered)
    log_weights = log_density - log_proposal

    visited = []
    at = np.arange(_CHAINS)
    for proposed in np.arange(_CHAINS, len(offered)).reshape(-1, _CHAINS):
        accepted = log_weights[proposed] > log_weights[at] - rng.exponential(size=_CHAINS)
        at = np.where(accepted, proposed, at)
        visited.append(at)
    kept = offered[np.array(visited)[_PROPOSALS_PER_ITERATION - 1 :: _PROPOSALS_PER_ITERATION]]
    return _State(
        np.vstack([state.runs, drawn])[-_REMEMBERED_RUNS:],
        np.append(state.run_log_density, log_density[_CHAINS:])[-_REMEMBERED_RUNS:],
        np.append(state.run_log_proposal, log_proposal[_CHAINS:])[-_REMEMBERED_RUNS:],
        offered[at][None] if adapting else np.concatenate([state.points, kept]),
        log_density[at],
        state.rounds + 1,
    )


class _Autoregression:
    """A distribution that can follow a curved ridge.

    The parameters are whitened. Each then has a Student t distribution, around a polynomial in
    those before it. Until `bend_to` is called, that polynomial is 0.
    """

    def __init__(self, centre: Floats, covariance: Floats) -> None:
        self._centre = centre
        self._root = np.linalg.cholesky(covariance)
        self._curves: list[Floats] = [
            np.zeros(_terms(centre[None, :n]).shape[1]) for n in range(len(centre))
        ]
        self._scales: Floats = np.ones(len(centre))
        self._scales[0] = _FIRST_WIDENING

    def bend_to(self, points: Floats, weights: Floats) -> None:
        """Fit the polynomials and the scales by ridge regression. The weights add up to 1."""
        white = self._whitened(points)
        for n in range(1, len(self._centre)):
            terms = _terms(white[:, :n])
            weighted = terms.T * weights
            ridge = (weights @ weights) / 2 * np.eye(len(weighted))
            self._curves[n][:] = np.linalg.solve(weighted @ terms + ridge, weighted @ white[:, n])
            self._scales[n] = np.sqrt(weights @ (white[:, n] - terms @ self._curves[n]) ** 2)

    def _whitened(self, points: Floats) -> Floats:
        return np.asarray(np.linalg.solve(self._root, (points - self._centre).T).T)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        white: Floats = self._scales * rng.standard_t(
            _DEGREES_OF_FREEDOM, (count, len(self._scales))
        )
        for n, curve in enumerate(self._curves):
            white[:, n] += _terms(white[:, :n]) @ curve
        return np.asarray(self._centre + white @ self._root.T)

    def log_density(self, points: Floats) -> Floats:
        """Up to a constant that all of these distributions share."""
        white = self._whitened(points)
        means = [_terms(white[:, :n]) @ curve for n, curve in enumerate(self._curves)]
        squares = ((white - np.transpose(means)) / self._scales) ** 2
        kernel = -(_DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(squares / _DEGREES_OF_FREEDOM)
        return np.asarray(kernel.sum(axis=1) - np.log(self._scales * np.diag(self._root)).sum())


def _terms(white: Floats) -> Floats:
    """The terms of a cubic in some coordinates, or of a quadratic in many, as (point, term)."""
    # Far out only the linear terms go on growing, since curves extrapolate badly.
    factors = np.column_stack([np.ones(len(white)), 2.5 * np.tanh(white / 2.5)])
    for degree in (3, 2):
        powers = list(itertools.combinations_with_replacement(range(factors.shape[1]), degree))
        if len(powers) <= _MOST_CUBIC_TERMS:
            break
    return np.hstack([white, factors[:, powers].prod(axis=2)])


class _Proposal:
    """A mixture: an autoregression that is fitted to the runs so far, and a part at each mode."""

    def __init__(self, modes: Modes, runs: Floats, log_weights: Floats, power: float) -> None:
        near = modes.log_evidence > modes.log_evidence[0] + _LOWEST_LOG_EVIDENCE
        self._parts = list(
            map(_Autoregression, modes.optima[near], modes.covariances[near] / power)
        )
        self._shares = np.full(len(self._parts), 1 / len(self._parts))
        valid = np.isfinite(log_weights)
        if valid.sum() <= _TRUNCATED_WEIGHTS:
            return
        runs, log_weights = runs[valid], log_weights[valid]
        weights = np.exp(np.minimum(log_weights - np.sort(log_weights)[-_TRUNCATED_WEIGHTS], 0))
        weights /= weights.sum()
        fitted = _Autoregression(weights @ runs, np.cov(runs.T, aweights=weights))
        fitted.bend_to(runs, weights)
        self._parts.append(fitted)
        self._shares = np.append(_SHARE_AT_MODES * self._shares, 1 - _SHARE_AT_MODES)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        counts = rng.multinomial(count, self._shares)
        drawn = [part.draw(n, rng) for part, n in zip(self._parts, counts, strict=True)]
        return rng.permutation(np.vstack(drawn))

    def log_density(self, points: Floats) -> Floats:
        parts = np.transpose([part.log_density(points) for part in self._parts])
        return np.asarray(np.logaddexp.reduce(parts + np.log(self._shares), axis=1))
