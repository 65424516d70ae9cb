"""The likelihoods: negative binomial for counts, and normal with AR(1) errors for levels.

Each is an `Observation`, the interface through which `density.py` compares a run with data.
Predictions, means and simulated reports are (observation, member), for the members of a batch of
runs.
"""

import dataclasses
import functools
import itertools
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np

from simulation.support.arrays import Floats, Ints

# Quadrature nodes for the lag-1 correlation ρ = 1 - node², which has a flat prior. The squaring
# packs them towards ρ = 1, where the likelihood is sharp.
_RHO_NODES = (np.arange(150) + 0.5) / 150
_LARGEST_RESIDUAL = 2.5  # in standard deviations

Gradient = tuple[Floats, dict[str, Floats]]


class Reporting(NamedTuple):
    """The nuisance parameters of one series, each as (member), named as in the scenario's `fit`."""

    reporting: Floats  # the reports for each event in the model
    dispersion: Floats  # the coefficient of variation of a large count
    delay: Floats  # the days until an event is reported
    clustering: Floats  # the extra variance for each report, which matters most in small counts


@dataclass(frozen=True, eq=False)
class Observation(ABC):
    """One observed series, with the likelihood of its values."""

    is_count: ClassVar[bool] = False  # only counts depend on their Reporting

    model_series: str  # the name of the model's series that is observed
    days: Ints
    values: Floats

    def first(self, count: int) -> Self:
        """The same series, cut to its first `count` observations."""
        arrays = {f.name: getattr(self, f.name) for f in dataclasses.fields(self)}
        cut = {name: one[:count] for name, one in arrays.items() if isinstance(one, np.ndarray)}
        return dataclasses.replace(self, **cut)  # type: ignore[arg-type]

    @abstractmethod
    def predict(self, series: Floats, nuisance: Reporting) -> Floats:
        """The observations under full reporting, from the model's series as (day, member)."""

    def mean(self, prediction: Floats, nuisance: Reporting) -> Floats:
        """The expected value of each observation, given its prediction under full reporting."""
        return prediction

    @abstractmethod
    def log_likelihood(self, mean: Floats, nuisance: Reporting) -> Floats:
        """The log-likelihood of each member, up to a constant."""

    @abstractmethod
    def gradient(self, mean: Floats, nuisance: Reporting) -> Gradient:
        """The gradient of the log-likelihood with respect to the log means, and to the noise.

        The second is by field of `Reporting`, with respect to its logarithm.
        """

    @abstractmethod
    def information_rows(self, mean: Floats, nuisance: Reporting) -> Floats:
        """Rows whose Jacobian J, at member 0, gives the Fisher information as JᵀJ.

        They are (row, member), and the other members are small displacements of member 0.
        """

    @abstractmethod
    def simulate(
        self, mean: Floats, nuisance: Reporting, fitted: int, rng: np.random.Generator
    ) -> Floats:
        """Posterior predictive draws, given a fit to the first `fitted` observations."""

    @property
    def periods(self) -> Ints:
        """The days that each value is for. A level is for one."""
        return np.ones(len(self.days), np.int64)

    def last_value_forecast(self, fitted: int) -> Floats:
        """The naive forecast, which repeats the last of the first `fitted` observations."""
        periods = self.periods
        return np.asarray(self.values[fitted - 1] * periods[fitted:] / periods[fitted - 1])


@dataclass(frozen=True, eq=False)
class Count(Observation):
    """Numbers of events in periods, with negative binomial errors.

    A period runs from the day after `since` to the day in `days`. The increments of a running
    total are counts too. The variance is (1 + clustering) × mean + (dispersion × mean)².

    The errors are taken as independent. Where they are not, the likelihood is raised to the power
    `weight`, which is the effective sample size over the number of counts.
    """

    is_count: ClassVar[bool] = True

    since: Ints  # the day before each count's period begins
    weight: float = 1.0

    def predict(self, series: Floats, nuisance: Reporting) -> Floats:
        total = np.cumsum(series, axis=0)

        def total_by(days: Ints) -> Floats:
            """The events reported by each day. Before day 0, the first day's rate stands in."""
            moment = days[:, None] - nuisance.delay
            day = np.clip(np.ceil(moment), 1, None).astype(int)
            flow = np.take_along_axis(series, day, axis=0)
            return np.asarray(np.take_along_axis(total, day, axis=0) - (day - moment) * flow)

        return total_by(self.days) - total_by(self.since)

    def mean(self, prediction: Floats, nuisance: Reporting) -> Floats:
        return prediction * nuisance.reporting

    @staticmethod
    def _size(mean: Floats, nuisance: Reporting) -> Floats:
        """The negative binomial's size. Without clustering, all observations have the same."""
        clustered = nuisance.clustering / mean if nuisance.clustering.any() else 0
        return 1 / (nuisance.dispersion**2 + clustered)

    def log_likelihood(self, mean: Floats, nuisance: Reporting) -> Floats:
        from scipy.special import gammaln

        size = self._size(mean, nuisance)
        observed = self.values[:, None]
        scale = mean / size
        terms = (
            gammaln(observed + size)
            - gammaln(size)
            + observed * np.log(scale)
            - (observed + size) * np.log1p(scale)
        )
        return np.asarray(self.weight * terms.sum(axis=0))

    def gradient(self, mean: Floats, nuisance: Reporting) -> Gradient:
        from scipy.special import digamma

        size = self._size(mean, nuisance)
        observed = self.values[:, None]
        residual = (observed - mean) / (size + mean)
        by_size = digamma(observed + size) - digamma(size) - np.log1p(mean / size) - residual
        by_inverse_size = -self.weight * size**2 * by_size
        by_clustering = by_inverse_size * nuisance.clustering / mean
        return self.weight * size * residual - by_clustering, {
            "dispersion": 2 * nuisance.dispersion**2 * by_inverse_size.sum(axis=0),
            "clustering": by_clustering.sum(axis=0),
        }

    def information_rows(self, mean: Floats, nuisance: Reporting) -> Floats:
        variance_over_mean = 1 + nuisance.clustering + nuisance.dispersion**2 * mean[:, :1]
        of_means = np.log(mean) * np.sqrt(mean[:, :1] / variance_over_mean[:, :1])
        rows = np.vstack([of_means, np.log(variance_over_mean) / np.sqrt(2)])
        return np.asarray(np.sqrt(self.weight) * rows)

    def effective_share(self, mean: Floats, nuisance: Reporting) -> float:
        """The effective sample size of the first member's residuals, over their number.

        It is 1 over their autocorrelation time, which is summed up to the first lag that is not
        positive. Residuals are clipped, since one stray report would hide the correlation.
        """
        variance = mean + mean**2 / self._size(mean, nuisance)
        residuals = (self.values - mean[:, 0]) / np.sqrt(variance[:, 0])
        residuals = np.clip(residuals, -_LARGEST_RESIDUAL, _LARGEST_RESIDUAL)
        residuals -= residuals.mean()
        at_zero, *later = np.correlate(residuals, residuals, "full")[len(residuals) - 1 :]
        positive = sum(itertools.takewhile(lambda covariance: covariance > 0, later))
        return float(at_zero / (at_zero + 2 * positive)) if positive else 1.0

    def simulate(
        self, mean: Floats, nuisance: Reporting, fitted: int, rng: np.random.Generator
    ) -> Floats:
        size = self._size(mean, nuisance)
        return np.asarray(rng.poisson(rng.gamma(size, mean / size)), dtype=float)

    @property
    def periods(self) -> Ints:
        return self.days - self.since


@dataclass(frozen=True, eq=False)
class Level(Observation):
    """A prevalence, such as the people in ICU on each day, with normal errors.

    The errors are a stationary AR(1) process, so a gap of k days has correlation ρ^k. Both ρ and
    the standard deviation σ are integrated out: σ exactly, under the prior 1/σ, and ρ on a grid.
    """

    correlated: bool = True

    def predict(self, series: Floats, nuisance: Reporting) -> Floats:
        return series[self.days]

    @functools.cached_property
    def _grid(self) -> "_Ar1Grid":
        return _Ar1Grid(np.diff(self.days), self.correlated)

    def _by_correlation(self, mean: Floats) -> tuple[Floats, Floats]:
        """The weighted log-likelihood and the sum of squares at each ρ, both as (ρ, member)."""
        squares = self._grid.squares(mean - self.values[:, None])
        return self._grid.log_weight - len(self.days) / 2 * np.log(squares), squares

    def log_likelihood(self, mean: Floats, nuisance: Reporting) -> Floats:
        terms, _ = self._by_correlation(mean)
        peak = terms.max(axis=0)
        return np.asarray(peak + np.log(np.exp(terms - peak).sum(axis=0)))

    def gradient(self, mean: Floats, nuisance: Reporting) -> Gradient:
        terms, squares = self._by_correlation(mean)
        rho_posterior = np.exp(terms - terms.max(axis=0))
        weights = -len(self.days) / 2 * rho_posterior / (rho_posterior.sum(axis=0) * squares)
        return self._grid.squares_gradient(mean - self.values[:, None], weights) * mean, {}

    def information_rows(self, mean: Floats, nuisance: Reporting) -> Floats:
        terms, squares = self._by_correlation(mean[:, :1])
        best = terms.argmax()
        correlation = self._grid.rho[best] ** np.diff(self.days)[:, None]
        innovations = np.vstack(
            [mean[:1], (mean[1:] - correlation * mean[:-1]) / np.sqrt(1 - correlation**2)]
        )
        return np.asarray(innovations * np.sqrt(len(self.days) / squares[best]))

    def simulate(
        self, mean: Floats, nuisance: Reporting, fitted: int, rng: np.random.Generator
    ) -> Floats:
        terms, squares = self.first(fitted)._by_correlation(mean[:fitted])
        drawn = (terms + rng.gumbel(size=terms.shape)).argmax(axis=0)
        members = np.arange(len(drawn))
        sigma = np.sqrt(squares[drawn, members] / rng.chisquare(fitted, len(drawn)))
        # A forecast starts from the last error that was seen, which then fades.
        correlation = np.zeros(mean.shape)
        correlation[fitted:] = self._grid.rho[drawn] ** (
            self.days[fitted:, None] - self.days[fitted - 1]
        )
        noise = sigma * np.sqrt(1 - correlation**2) * rng.standard_normal(mean.shape)
        last_error = self.values[fitted - 1] - mean[fitted - 1]
        return np.asarray(np.maximum(mean + correlation * last_error + noise, 0))


class _Ar1Grid:
    """The parts of the AR(1) likelihood that depend only on ρ and on the gaps between days."""

    def __init__(self, gaps: Ints, correlated: bool) -> None:
        self.rho = 1 - _RHO_NODES**2 if correlated else np.zeros(1)
        lengths = np.unique(gaps)
        self._by_length = (gaps == lengths[:, None]).astype(float)
        correlation = self.rho[:, None] ** lengths
        innovation_variance = 1 - correlation**2
        # (later - correlation × earlier)² is expanded in their difference, to keep precision.
        self._terms = np.hstack(
            [
                1 / innovation_variance,
                2 * (1 - correlation) / innovation_variance,
                (1 - correlation) ** 2 / innovation_variance,
            ]
        )
        prior = np.log(_RHO_NODES) if correlated else 0
        self.log_weight = (prior - np.log(innovation_variance) @ self._by_length.sum(axis=1) / 2)[
            :, None
        ]

    def squares(self, errors: Floats) -> Floats:
        """The sum of squared standardised innovations, as (ρ, member)."""
        earlier = errors[:-1]
        step = errors[1:] - earlier
        sums = [self._by_length @ one for one in (step * step, step * earlier, earlier * earlier)]
        return np.asarray(self._terms @ np.concatenate(sums) + errors[0] ** 2 + 1e-12)

    def squares_gradient(self, errors: Floats, weights: Floats) -> Floats:
        """The gradient, with respect to the errors, of the sum over ρ of `weights` × `squares`."""
        earlier = errors[:-1]
        step = errors[1:] - earlier
        by_length = (self._terms.T @ weights).reshape(3, len(self._by_length), -1)
        of_steps, of_both, of_earlier = self._by_length.T @ by_length
        by_step = 2 * of_steps * step + of_both * earlier
        slopes = np.empty(errors.shape)
        slopes[0] = 2 * errors[0] * weights.sum(axis=0)
        slopes[1:] = by_step
        slopes[:-1] += of_both * step + 2 * of_earlier * earlier - by_step
        return slopes
