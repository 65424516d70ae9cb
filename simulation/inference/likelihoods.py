"""The Observation interface: what a series reads of a model, and how likely its values are.

Values at the observed points are (point, member) throughout.
"""

import dataclasses
import functools
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np

from simulation.support.arrays import Floats, Ints

# Lag-1 correlations to sum over under a flat prior, packed towards 1 where the likelihood is sharp.
_ROOTS = (np.arange(150) + 0.5) / 150


class Reporting(NamedTuple):
    """How one series is reported. Each is (member), under the name of its field in `fit`."""

    reporting: Floats
    dispersion: Floats
    delay: Floats


@dataclass(frozen=True, eq=False)
class Observation(ABC):
    """One observed series."""

    counted: ClassVar[bool] = False  # whether its Reporting has any effect

    reads: str  # the model's series
    days: Ints
    values: Floats

    def first(self, count: int) -> Self:
        """Its earliest points alone."""
        arrays = {f.name: getattr(self, f.name) for f in dataclasses.fields(self)}
        cut = {name: one[:count] for name, one in arrays.items() if isinstance(one, np.ndarray)}
        return dataclasses.replace(self, **cut)  # type: ignore[arg-type]

    @abstractmethod
    def signal(self, series: Floats, how: Reporting) -> Floats:
        """What would be seen with full reporting, given the model's series as (day, member)."""

    def mean(self, signal: Floats, how: Reporting) -> Floats:
        """What is expected to be reported."""
        return signal

    @abstractmethod
    def log_likelihood(self, mean: Floats, how: Reporting) -> Floats:
        """By member, up to a constant."""

    @abstractmethod
    def slopes(self, mean: Floats, how: Reporting) -> tuple[Floats, Floats | None]:
        """Of that, against the logarithm of each mean, and against that of any dispersion."""

    @abstractmethod
    def standardised(self, mean: Floats, how: Reporting) -> Floats:
        """Rows whose squared slopes around member 0 add up to the Fisher information."""

    @abstractmethod
    def simulate(
        self, mean: Floats, how: Reporting, known: int, rng: np.random.Generator
    ) -> Floats:
        """Reports that each member might give, when the first `known` points have been fitted."""

    def repeated(self, known: int) -> Floats:
        """The forecast for the later points that repeats the last of the first `known`."""
        return np.full(len(self.days) - known, self.values[known - 1])


@dataclass(frozen=True, eq=False)
class Count(Observation):
    """Events after the day in `since`, up to the day in `days`, with negative binomial errors.

    The variance is mean + (dispersion × mean)². The rises of a running total are counts too.
    """

    counted: ClassVar[bool] = True

    since: Ints

    def signal(self, series: Floats, how: Reporting) -> Floats:
        total = np.cumsum(series, axis=0)

        def total_by(days: Ints) -> Floats:
            """A delay may reach back before day 0, where the first day's flow stands in."""
            moment = days[:, None] - how.delay
            day = np.clip(np.ceil(moment), 1, None).astype(int)
            flow = np.take_along_axis(series, day, axis=0)
            return np.asarray(np.take_along_axis(total, day, axis=0) - (day - moment) * flow)

        return total_by(self.days) - total_by(self.since)

    def mean(self, signal: Floats, how: Reporting) -> Floats:
        return signal * how.reporting

    def log_likelihood(self, mean: Floats, how: Reporting) -> Floats:
        from scipy.special import gammaln

        size = how.dispersion**-2
        seen = self.values[:, None]
        odds = mean / size
        each = gammaln(seen + size) + seen * np.log(odds) - (seen + size) * np.log1p(odds)
        return np.asarray(each.sum(axis=0) - len(seen) * gammaln(size))

    def slopes(self, mean: Floats, how: Reporting) -> tuple[Floats, Floats]:
        from scipy.special import digamma

        size = how.dispersion**-2
        seen = self.values[:, None]
        surprise = (seen - mean) / (size + mean)
        each = digamma(seen + size) - np.log1p(mean / size) - surprise
        return size * surprise, -2 * size * (each.sum(axis=0) - len(seen) * digamma(size))

    def standardised(self, mean: Floats, how: Reporting) -> Floats:
        excess = how.dispersion[0] ** 2 * mean[:, :1]
        of_means = np.log(mean) * np.sqrt(mean[:, :1] / (1 + excess))
        of_spread = np.log(how.dispersion) * np.sqrt(2 * ((excess / (1 + excess)) ** 2).sum())
        return np.vstack([of_means, of_spread])

    def simulate(
        self, mean: Floats, how: Reporting, known: int, rng: np.random.Generator
    ) -> Floats:
        size = how.dispersion**-2
        return np.asarray(rng.poisson(rng.gamma(size, mean / size)), dtype=float)

    def repeated(self, known: int) -> Floats:
        lengths = self.days - self.since
        return np.asarray(super().repeated(known) * lengths[known:] / lengths[known - 1])


@dataclass(frozen=True, eq=False)
class Level(Observation):
    """So many on each day, with normal errors whose spread and correlation are integrated out.

    Errors are a stationary AR(1) process, so a gap of k days has correlation ρ^k. The spread takes
    the prior 1/σ.
    """

    correlated: bool = True

    def signal(self, series: Floats, how: Reporting) -> Floats:
        return series[self.days]

    @functools.cached_property
    def _grid(self) -> "_Correlations":
        return _Correlations(np.diff(self.days), self.correlated)

    def _by_correlation(self, mean: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood and the sum of squares, each as (ρ, member)."""
        squares = self._grid.squares(mean - self.values[:, None])
        return self._grid.log_weight - len(self.days) / 2 * np.log(squares), squares

    def log_likelihood(self, mean: Floats, how: Reporting) -> Floats:
        each, _ = self._by_correlation(mean)
        top = each.max(axis=0)
        return np.asarray(top + np.log(np.exp(each - top).sum(axis=0)))

    def slopes(self, mean: Floats, how: Reporting) -> tuple[Floats, None]:
        each, squares = self._by_correlation(mean)
        chance = np.exp(each - each.max(axis=0))
        weights = -len(self.days) / 2 * chance / (chance.sum(axis=0) * squares)
        return self._grid.slopes(mean - self.values[:, None], weights) * mean, None

    def standardised(self, mean: Floats, how: Reporting) -> Floats:
        each, squares = self._by_correlation(mean[:, :1])
        best = each.argmax()
        carry = self._grid.rho[best] ** np.diff(self.days)[:, None]
        surprises = np.vstack([mean[:1], (mean[1:] - carry * mean[:-1]) / np.sqrt(1 - carry**2)])
        return np.asarray(surprises * np.sqrt(len(self.days) / squares[best]))

    def simulate(
        self, mean: Floats, how: Reporting, known: int, rng: np.random.Generator
    ) -> Floats:
        each, squares = self.first(known)._by_correlation(mean[:known])
        drawn = (each + rng.gumbel(size=each.shape)).argmax(axis=0)
        members = np.arange(len(drawn))
        spread = np.sqrt(squares[drawn, members] / rng.chisquare(known, len(drawn)))
        # A forecast starts from the last error that was seen, which then fades.
        carry = np.zeros(mean.shape)
        carry[known:] = self._grid.rho[drawn] ** (self.days[known:, None] - self.days[known - 1])
        noise = spread * np.sqrt(1 - carry**2) * rng.standard_normal(mean.shape)
        last_error = self.values[known - 1] - mean[known - 1]
        return np.asarray(np.maximum(mean + carry * last_error + noise, 0))


class _Correlations:
    """What the AR(1) likelihood needs of a series' gaps, at each ρ of the grid."""

    def __init__(self, gaps: Ints, correlated: bool) -> None:
        self.rho = 1 - _ROOTS**2 if correlated else np.zeros(1)
        lengths = np.unique(gaps)
        self._by_length = (gaps == lengths[:, None]).astype(float)
        carry = self.rho[:, None] ** lengths
        fresh = 1 - carry**2
        # (later - carry × earlier)², written in the step between them so that nothing cancels.
        self._terms = np.hstack([1 / fresh, 2 * (1 - carry) / fresh, (1 - carry) ** 2 / fresh])
        prior = np.log(_ROOTS) if correlated else 0
        self.log_weight = (prior - np.log(fresh) @ self._by_length.sum(axis=1) / 2)[:, None]

    def squares(self, errors: Floats) -> Floats:
        earlier = errors[:-1]
        step = errors[1:] - earlier
        sums = [self._by_length @ one for one in (step * step, step * earlier, earlier * earlier)]
        return np.asarray(self._terms @ np.concatenate(sums) + errors[0] ** 2 + 1e-12)

    def slopes(self, errors: Floats, weights: Floats) -> Floats:
        """Of the sum over ρ of `weights` × `squares`, against each error."""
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
