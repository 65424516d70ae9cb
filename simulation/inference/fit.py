"""The result of a calibration: a `Fit`, with its estimates, fitted curves and forecasts."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from simulation.errors import InputError
from simulation.inference.forecast import Forecast, coverage, listed, median_error
from simulation.models.adjustment import DRIFT
from simulation.scenario import Scenario
from simulation.scenario.fitting import Prior
from simulation.support.arrays import Floats
from simulation.support.frames import frame
from simulation.support.reprs import counted, fields_in_brief, first_few, tagged

if TYPE_CHECKING:
    from pandas import DataFrame

INTERVAL = (2.5, 97.5)  # the percentiles of a 95% interval


@dataclass(frozen=True)
class Estimate:
    """The estimate of one parameter. A quick fit gives the mode as the median, and nothing more."""

    mode: float
    median: float
    low: float | None = None  # the 95% interval
    high: float | None = None
    rhat: float | None = None
    ess: float | None = None  # the bulk effective sample size
    ess_tail: float | None = None  # None in a fit of format version 1


@dataclass(frozen=True)
class Curve:
    """One observed series, beside the fit at the mode and its 95% credible band.

    `observed` is on `days`, and `fitted`, `low` and `high` are by day from 0. For a count, they are
    the expected reports, interpolated between its `days`.
    """

    days: Floats
    observed: Floats
    fitted: Floats
    low: Floats | None
    high: Floats | None
    observed_low: Floats | None = None  # on `days`: the 95% posterior predictive interval
    observed_high: Floats | None = None
    period: int | None = None  # the days that a count is usually for; None for a level

    __repr__ = fields_in_brief

    @property
    def model(self) -> Floats:
        """The fit on the observed days."""
        return np.asarray(self.fitted[self.days.astype(int)])

    @property
    def rmse(self) -> float:
        """The root mean square error of the fit."""
        return float(np.sqrt(np.mean((self.model - self.observed) ** 2)))

    @property
    def median_error(self) -> float | None:
        """The median absolute error, relative to the observed value. Zeros are left out."""
        return median_error(self.model, self.observed)

    def to_json(self) -> dict[str, Any]:
        """The curve's entry under `fitted` in the fit's JSON."""
        return {
            "days": self.days.astype(int).tolist(),
            "observed": self.observed.tolist(),
            "model": self.model.tolist(),
            "observed_low": listed(self.observed_low),
            "observed_high": listed(self.observed_high),
            "period_days": self.period,
            "median_error": self.median_error,
            "coverage": coverage(self.observed, self.observed_low, self.observed_high),
        }


@dataclass(frozen=True, eq=False)
class Fit:
    """A finished calibration.

    Attributes:
        scenario: The scenario at the mode.
        parameters: By key, the mode, median, 95% interval and diagnostics.
        draws: By key, draws from the posterior; empty after a quick fit.
        curves: By series, the observations beside the fit, with its bands.
        converged: None after a quick fit.
        warnings: What to know before trusting it.
        priors: By key, the prior of each parameter.
        r0: R0 with the fitted factor on contacts, before seasons and drift.
        until: The last day that was fitted, where later ones were held back.
        forecasts: By series, those later points and their scores.

    Example:
        >>> fit = simulation.open_fit("fits/island")
        >>> fit.parameters["disease.beta"].low < 0.056 < fit.parameters["disease.beta"].high
        True
    """

    scenario: Scenario
    parameters: Mapping[str, Estimate]
    draws: Mapping[str, Floats]
    curves: Mapping[str, Curve]
    correlated: tuple[tuple[str, str, float], ...]
    converged: bool | None
    skipped: int
    seed: int
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    priors: Mapping[str, Prior] = field(default_factory=dict)
    r0: Estimate | None = None
    until: int | None = None
    forecasts: Mapping[str, Forecast] = field(default_factory=dict)

    def __repr__(self) -> str:
        draws = counted(max(map(len, self.draws.values()), default=0), "draw")
        state = f"{draws}, {'converged' if self.converged else 'not converged'}"
        return tagged(
            self,
            f"{counted(len(self.parameters), 'parameter')} fitted to {first_few(self.curves)}",
            "a quick fit, with no draws" if self.converged is None else state,
            f"R0 {self.r0.median:.3g}" if self.r0 else "",
            counted(len(self.warnings), "warning") if self.warnings else "",
            name=self.scenario.name,
        )

    @property
    def drift(self) -> dict[int, Estimate]:
        """The factor on contacts, by day. It is 1 on day 0, and holds after the last."""
        return {
            int(key.removeprefix(DRIFT)): one
            for key, one in self.parameters.items()
            if key.startswith(DRIFT)
        }

    @property
    def rmse(self) -> float:
        """The root mean square error at the mode, of the first observed series."""
        return next(iter(self.curves.values())).rmse

    def sample(self, count: int) -> dict[str, Floats]:
        """Up to `count` draws of the model's parameters, chosen at random by the fit's seed.

        The choice does not depend on the order in which the draws are stored.
        """
        if not self.draws:
            raise InputError(
                "the fit has only its best values, and no draws; calibrate without --quick"
            )
        if count < 2:
            raise InputError(f"draws: {count} is too few; use 2 or more")
        in_order = np.lexsort(list(self.draws.values()))
        picked = np.random.default_rng(self.seed).permutation(in_order)[:count]
        return {
            key: values[picked] for key, values in self.draws.items() if not key.startswith("fit.")
        }

    def to_json(self) -> dict[str, Any]:
        """The document that `rebound calibrate --json` prints."""
        return {
            "rmse": self.rmse,
            "rmse_by_series": {name: curve.rmse for name, curve in self.curves.items()},
            "parameters": {name: dataclasses.asdict(one) for name, one in self.parameters.items()},
            "correlated": self.correlated,
            "converged": self.converged,
            "errors": self.scenario.fit.errors,
            "points": sum(len(curve.days) for curve in self.curves.values()),
            "skipped": self.skipped,
            "seed": self.seed,
            "warnings": self.warnings,
            "notes": self.notes,
            "r0": self.r0 and self.r0.mode,
            "r0_posterior": self.r0
            and {"median": self.r0.median, "low": self.r0.low, "high": self.r0.high},
            "priors": {
                key: prior.model_dump(exclude={"parameter"}) for key, prior in self.priors.items()
            },
            "fitted": {name: curve.to_json() for name, curve in self.curves.items()},
            "until": self.until,
            "forecast": {
                name: one.to_json(self.until or 0) for name, one in self.forecasts.items()
            },
        }

    def to_frame(self) -> "DataFrame":
        """A row a draw and a column a parameter, as in the draws.csv of the fit's folder."""
        if not self.draws:
            raise InputError(
                "a quick fit has no draws; read its parameters, or calibrate without quick=True"
            )
        return frame(self.draws)
