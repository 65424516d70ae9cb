"""The distribution from which `independence.py` proposes: a smooth likeness of the posterior."""

import itertools
from typing import Self

import numpy as np

from simulation.inference.sampler.mode import Modes
from simulation.support.arrays import Floats

_TRUNCATED_WEIGHTS = 60  # the largest are cut to one size, so that no few runs shape the proposal
_DEGREES_OF_FREEDOM = 6
_FIRST_WIDENING = 1.4  # of the first parameter, R0, so that proposals reach the ends of the ridge
_SHARE_AT_MODES = 0.1
_LOWEST_LOG_EVIDENCE = -6.0  # against the best, of a mode that is worth proposing
_MOST_CUBIC_TERMS = 35
_MOST_PARTS = 4
_RUNS_FOR_A_PART = 200  # in effective sample size
_EM_ITERATIONS = 5
_LEAST_BELONGING = 0.002  # of each run to each part, so that no part shrinks onto a few runs


class Autoregression:
    """A distribution that can follow a curved ridge.

    The parameters are whitened. Each then has a Student t distribution, around a polynomial in
    those before it. That polynomial is 0 unless it was `fitted_to` some points.
    """

    def __init__(self, centre: Floats, covariance: Floats) -> None:
        self._centre = centre
        self._root = np.linalg.cholesky(covariance)
        self._curves: list[Floats] = [
            np.zeros(_terms(centre[None, :n]).shape[1]) for n in range(len(centre))
        ]
        self._scales: Floats = np.ones(len(centre))
        self._scales[0] = _FIRST_WIDENING

    @classmethod
    def fitted_to(cls, points: Floats, weights: Floats) -> Self:
        """Fit the polynomials and the scales by ridge regression. The weights add up to 1."""
        fitted = cls(weights @ points, np.cov(points.T, aweights=weights))
        white = fitted._whitened(points)
        for n in range(1, points.shape[1]):
            terms = _terms(white[:, :n])
            weighted = terms.T * weights
            ridge = (weights @ weights) / 2 * np.eye(len(weighted))
            fitted._curves[n][:] = np.linalg.solve(weighted @ terms + ridge, weighted @ white[:, n])
            fitted._scales[n] = np.sqrt(weights @ (white[:, n] - terms @ fitted._curves[n]) ** 2)
        return fitted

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


class Proposal:
    """A mixture: autoregressions that are fitted to the runs so far, and a part at each mode."""

    def __init__(
        self,
        modes: Modes,
        runs: Floats,
        log_weights: Floats,
        power: float,
        rng: np.random.Generator,
    ) -> None:
        near = modes.log_evidence > modes.log_evidence[0] + _LOWEST_LOG_EVIDENCE
        self._parts = list(map(Autoregression, modes.optima[near], modes.covariances[near] / power))
        self._shares = np.full(len(self._parts), 1 / len(self._parts))
        valid = np.isfinite(log_weights)
        if valid.sum() <= _TRUNCATED_WEIGHTS:
            return
        runs, log_weights = runs[valid], log_weights[valid]
        weights = np.exp(np.minimum(log_weights - np.sort(log_weights)[-_TRUNCATED_WEIGHTS], 0))
        weights /= weights.sum()
        fitted, shares = _mixture(runs, weights, rng)
        self._parts += fitted
        self._shares = np.append(_SHARE_AT_MODES * self._shares, (1 - _SHARE_AT_MODES) * shares)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        counts = rng.multinomial(count, self._shares)
        drawn = [part.draw(n, rng) for part, n in zip(self._parts, counts, strict=True)]
        return rng.permutation(np.vstack(drawn))

    def log_density(self, points: Floats) -> Floats:
        parts = np.transpose([part.log_density(points) for part in self._parts])
        return np.asarray(np.logaddexp.reduce(parts + np.log(self._shares), axis=1))


def _mixture(
    points: Floats, weights: Floats, rng: np.random.Generator
) -> tuple[list[Autoregression], Floats]:
    """Autoregressions and their shares, by expectation-maximisation. The weights add up to 1.

    One alone has the same width all along the ridge, and chains stick where it is too narrow.
    """
    effective = 1 / (weights @ weights)
    count = int(np.clip(effective // _RUNS_FOR_A_PART, 1, _MOST_PARTS))
    deviations = points - weights @ points
    scaled = deviations / np.sqrt(weights @ deviations**2)
    centres = scaled[rng.choice(len(points), count, replace=False, p=weights)]
    scores = -((scaled - centres[:, None]) ** 2).sum(axis=2) / 2  # (part, point)
    for _ in range(_EM_ITERATIONS if count > 1 else 1):
        belonging = np.exp(scores - np.logaddexp.reduce(scores))
        owned = (belonging + _LEAST_BELONGING) * weights
        shares = owned.sum(axis=1) / owned.sum()
        parts = [Autoregression.fitted_to(points, one / one.sum()) for one in owned]
        scores = np.array([part.log_density(points) for part in parts]) + np.log(shares)[:, None]
    return parts, shares
