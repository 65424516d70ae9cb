"""The posterior density of the free parameters, for a whole batch of points at once."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.inference.observations import Observations
from simulation.models import Model, model_type
from simulation.scenario import MetapopScenario, keys
from simulation.scenario.fields import Number
from simulation.scenario.fitting import Prior
from simulation.support.arrays import Floats, Ints

# Lag-1 correlations to sum over under a flat prior, packed towards 1 where the likelihood is sharp.
_ROOTS = (np.arange(150) + 0.5) / 150
_CORRELATION, _LOG_WEIGHT = 1 - _ROOTS**2, np.log(_ROOTS)


def checked_priors(scenario: MetapopScenario) -> tuple[Prior, ...]:
    """The scenario's priors under their full keys, once each is known to be usable."""
    priors: dict[str, Prior] = {}
    fittable = model_type(scenario).fittable
    if not scenario.fit.priors:
        raise InputError("fit.priors: is empty, so nothing is free; add a [[fit.priors]] table")
    for number, prior in enumerate(scenario.fit.priors):
        try:
            field, inner = keys.resolve(type(scenario), prior.parameter)
            kind = keys.declared(type(scenario))[field]
            section = field.partition(".")[0]
            if (
                not isinstance(kind, Number)
                or section not in fittable
                or field.endswith("scale_seeds")
            ):
                raise InputError(
                    f"{field} cannot be fitted; choose a number in {', '.join(fittable)}"
                )
            if section == "initial" and scenario.initial.file:
                raise InputError(f"{field} has no effect beside initial.file; remove one of them")
            key = ".".join((field, *inner))
            moved = scenario.with_values({key: np.clip(prior.mean, prior.low, prior.high)})
            key = next(
                (e.key for e in keys.entries(moved) if e.key.casefold() == key.casefold()), key
            )
            if prior.low < kind.low or prior.high > kind.high:
                raise InputError(
                    f"low and high reach past what {field} takes; keep within {kind.accepts()}"
                )
            if any(f"{key}.".startswith(f"{k}.") or k.startswith(f"{key}.") for k in priors):
                raise InputError(f"{key} already has a prior; keep one")
        except InputError as error:
            raise error.within(f"fit.priors.{number}") from None
        priors[key] = prior.model_copy(update={"parameter": key})
    return tuple(priors.values())


def log_likelihood(residuals: Floats, days: Ints, correlated: bool) -> Floats:
    """Of residuals as (point, member), with their spread and correlation integrated out.

    Errors are a stationary AR(1) process, so a gap of k days has correlation ρ^k. The spread takes
    the prior 1/σ.
    """
    from scipy.special import logsumexp

    rho = _CORRELATION[:, None] if correlated else np.zeros((1, 1))
    gaps = np.diff(days)
    squares, log_volume = residuals[:1] ** 2 + 1e-12, np.zeros_like(rho)
    for gap in np.unique(gaps):
        earlier, later = residuals[:-1][gaps == gap], residuals[1:][gaps == gap]
        carry = rho**gap
        surprise = (
            (later**2).sum(0)
            - 2 * carry * (earlier * later).sum(0)
            + carry**2 * (earlier**2).sum(0)
        )
        squares = squares + surprise / (1 - carry**2)
        log_volume += len(later) * np.log1p(-(carry**2))
    each = -(log_volume + len(days) * np.log(squares)) / 2
    return np.asarray(logsumexp(each + _LOG_WEIGHT[:, None], axis=0) if correlated else each[0])


@dataclass(frozen=True)
class Density:
    """Points are (member, parameter), in the order of `priors`."""

    model: Model[Any]  # without the main campaign, and ending on the last observation
    observations: Observations
    priors: tuple[Prior, ...]

    def of_priors(self, name: str) -> Floats:
        """The mean, sd, low or high of every prior."""
        return np.array([getattr(prior, name) for prior in self.priors], dtype=float)

    def curves(self, points: Floats) -> dict[str, Floats]:
        """Each series as (day, member), up to the last observation."""
        varied = {
            prior.parameter: values for prior, values in zip(self.priors, points.T, strict=True)
        }
        runs = dict(self.model.run_batch(varied))
        curves = {
            name: np.column_stack([runs[member].series[name] for member in range(len(points))])
            for name in self.observations.series
        }
        if deaths := self.observations.series.get("deaths"):  # as observed, from the first report
            curves["deaths"] = curves["deaths"] - curves["deaths"][deaths.days[0]]
        return curves

    def log_density(self, points: Floats) -> Floats:
        """Up to a constant. The points must lie within their priors' bounds."""
        total = -(((points - self.of_priors("mean")) / self.of_priors("sd")) ** 2).sum(axis=1) / 2
        correlated = self.model.scenario.fit.errors == "ar1"
        with np.errstate(all="ignore"):  # an impossible combination comes out as NaN
            curves = self.curves(points)
            for name, observed in self.observations.series.items():
                residuals = curves[name][observed.days] - observed.values[:, None]
                total += log_likelihood(residuals, observed.days, correlated)
        return np.where(np.isfinite(total), total, -np.inf)

    def bounded(self, free: Floats) -> Floats:
        """From the unbounded coordinates that the sampler walks in, to parameters."""
        low, high = self.of_priors("low"), self.of_priors("high")
        return low + (high - low) * np.exp(-np.logaddexp(0, -free))

    def unbounded(self, points: Floats) -> Floats:
        """The inverse of `bounded`."""
        low, high = self.of_priors("low"), self.of_priors("high")
        share = np.clip((points - low) / (high - low), 1e-6, 1 - 1e-6)
        return np.log(share) - np.log1p(-share)

    def log_density_unbounded(self, free: Floats) -> Floats:
        """The same distribution in the sampler's coordinates."""
        stretch = -(np.logaddexp(0, free) + np.logaddexp(0, -free)).sum(axis=1)
        return np.asarray(self.log_density(self.bounded(free)) + stretch)
