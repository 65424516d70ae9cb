"""A fit beside its observations: those it was fitted to, and those it was asked to forecast."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from simulation.support.arrays import Floats
from simulation.support.reprs import fields_in_brief

NEAR_DAYS = 28


@dataclass(frozen=True)
class Curve:
    """One observed series, with the fit at the mode by day from 0 and its 95% band.

    A count's curve is what is expected to be reported, joined up between its `days`.
    """

    days: Floats
    observed: Floats
    fitted: Floats
    low: Floats | None
    high: Floats | None
    observed_low: Floats | None = None  # on `days`: where 95% of reports should fall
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
        """Of a report, as a share of it."""
        return _median_error(self.model, self.observed)

    def to_json(self) -> dict[str, Any]:
        """Its entry under `fitted`."""
        return {
            "days": self.days.astype(int).tolist(),
            "observed": self.observed.tolist(),
            "model": self.model.tolist(),
            "observed_low": _listed(self.observed_low),
            "observed_high": _listed(self.observed_high),
            "period_days": self.period,
            "median_error": self.median_error,
            "coverage": _coverage(self.observed, self.observed_low, self.observed_high),
        }


@dataclass(frozen=True)
class Score:
    """A forecast's errors, beside those of repeating the last value."""

    points: int
    mean_absolute_error: float
    last_value_mean_absolute_error: float
    median_error: float | None
    last_value_median_error: float | None
    coverage: float | None  # of the 95% band


@dataclass(frozen=True)
class Forecast:
    """The points of one series that were held back, and what the fit expected of them."""

    days: Floats
    observed: Floats
    model: Floats  # at the mode
    last_value: Floats
    low: Floats | None  # where 95% of reports should fall
    high: Floats | None

    __repr__ = fields_in_brief

    def score(self, last_day: float = np.inf) -> Score | None:
        """Of the points up to a day, if there are any."""
        scored = self.days <= last_day
        if not scored.any():
            return None
        observed = self.observed[scored]
        model = self.model[scored]
        repeated = self.last_value[scored]
        low, high = (None if end is None else end[scored] for end in (self.low, self.high))
        return Score(
            len(observed),
            float(np.abs(model - observed).mean()),
            float(np.abs(repeated - observed).mean()),
            _median_error(model, observed),
            _median_error(repeated, observed),
            _coverage(observed, low, high),
        )

    def scores(self, until: int) -> dict[str, Score | None]:
        """Of the four weeks after the fit's last day, and of all that was held back."""
        return {"four_weeks": self.score(until + NEAR_DAYS), "all": self.score()}

    def to_json(self, until: int) -> dict[str, Any]:
        """Its entry under `forecast`."""
        points = {name: _listed(values) for name, values in vars(self).items()}
        scores = {name: score and vars(score) for name, score in self.scores(until).items()}
        return points | {"days": self.days.astype(int).tolist()} | scores


def _listed(values: Floats | None) -> list[float] | None:
    return None if values is None else list(values.tolist())


def _median_error(model: Floats, observed: Floats) -> float | None:
    some = observed > 0
    return float(np.median(np.abs(model[some] / observed[some] - 1))) if some.any() else None


def _coverage(observed: Floats, low: Floats | None, high: Floats | None) -> float | None:
    if low is None or high is None:
        return None
    return float(((low <= observed) & (observed <= high)).mean())
