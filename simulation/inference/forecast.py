"""Scoring a forecast of held-back observations, beside two forecasts that need no model."""

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np

from simulation.outcomes.waves import Peak
from simulation.support.arrays import Floats
from simulation.support.reprs import fields_in_brief

_SHORT_FORECAST_DAYS = 28
_WAVE_DAYS = 91  # a wave's peak is the highest value within so many days either side


@dataclass(frozen=True)
class Score:
    """A forecast's errors, beside those of repeating the last value or the earlier seasons."""

    points: int
    mean_absolute_error: float
    last_value_mean_absolute_error: float
    median_error: float | None
    last_value_median_error: float | None
    coverage: float | None  # the share of observations within the 95% predictive interval
    earlier_seasons_mean_absolute_error: float | None = None
    earlier_seasons_median_error: float | None = None


@dataclass(frozen=True)
class Forecast:
    """The points of one series that were held back, and what the fit expected of them."""

    days: Floats
    observed: Floats
    model: Floats  # at the mode
    last_value: Floats
    low: Floats | None  # the 95% posterior predictive interval
    high: Floats | None
    earlier_seasons: Floats | None = None  # the mean of the same week in earlier years, if known

    __repr__ = fields_in_brief

    def score(self, last_day: float = np.inf) -> Score | None:
        """Score the held-back observations up to `last_day`. None if there are none."""
        scored = self.days <= last_day
        if not scored.any():
            return None
        observed = self.observed[scored]
        model = self.model[scored]
        repeated = self.last_value[scored]
        low, high = (None if end is None else end[scored] for end in (self.low, self.high))
        seasons = None if self.earlier_seasons is None else self.earlier_seasons[scored]
        return Score(
            len(observed),
            float(np.abs(model - observed).mean()),
            float(np.abs(repeated - observed).mean()),
            median_error(model, observed),
            median_error(repeated, observed),
            coverage(observed, low, high),
            None if seasons is None else float(np.abs(seasons - observed).mean()),
            None if seasons is None else median_error(seasons, observed),
        )

    def scores(self, until: int) -> dict[str, Score | None]:
        """Score the four weeks after the fit's last day, `until`, and then all held-back days."""
        return {"four_weeks": self.score(until + _SHORT_FORECAST_DAYS), "all": self.score()}

    def peaks(self) -> dict[str, dict[str, Peak]]:
        """The `first` wave and the `tallest`, each as observed and as forecast, after smoothing.

        A wave counts from half the height of an earlier season, or of the tallest if that is less.
        """
        heights = {
            name: smoothed(self.days, values)
            for name in ("observed", "model", "earlier_seasons")
            if (values := getattr(self, name)) is not None
        }
        usual = heights["earlier_seasons"].max() if "earlier_seasons" in heights else np.inf
        return {
            "first": {
                name: first_peak(self.days, one, min(usual, one.max()) / 2)
                for name, one in heights.items()
            },
            "tallest": {name: tallest_peak(self.days, one) for name, one in heights.items()},
        }

    def to_json(self, until: int) -> dict[str, Any]:
        """The forecast's entry under `forecast` in the fit's JSON."""
        points = {name: listed(values) for name, values in vars(self).items()}
        scores = {name: score and vars(score) for name, score in self.scores(until).items()}
        peaks = {
            wave: {name: dataclasses.asdict(peak) for name, peak in by_source.items()}
            for wave, by_source in self.peaks().items()
        }
        return points | {"days": self.days.astype(int).tolist()} | scores | {"peaks": peaks}


def smoothed(days: Floats, values: Floats) -> Floats:
    """Centred means of five reports, such as five weeks, or of seven where they are daily."""
    reach = max(2 * np.median(np.diff(days)), 3) if len(days) > 1 else 0
    first, end = np.searchsorted(days, days - reach), np.searchsorted(days, days + reach, "right")
    totals = np.append(0, np.cumsum(values))
    return np.asarray((totals[end] - totals[first]) / (end - first))


def tallest_peak(days: Floats, heights: Floats) -> Peak:
    """The highest value. On the first or the last day it is censored."""
    return _peak(days, heights, int(heights.argmax()))


def first_peak(days: Floats, heights: Floats, least: float) -> Peak:
    """The peak of the first wave that reaches `least`, or else the tallest.

    A wave that is already falling on the first day does not count.
    """
    for index in np.flatnonzero(heights[1:] >= least) + 1:
        near = np.abs(days - days[index]) <= _WAVE_DAYS
        if heights[index] == heights[near].max():
            return _peak(days, heights, int(index))
    return tallest_peak(days, heights)


def _peak(days: Floats, heights: Floats, index: int) -> Peak:
    return Peak(float(days[index]), float(heights[index]), index in (0, len(days) - 1))


def listed(values: Floats | None) -> list[float] | None:
    """An array as JSON takes it."""
    return None if values is None else list(values.tolist())


def median_error(model: Floats, observed: Floats) -> float | None:
    """The median absolute error, relative to the observed value. Zeros are left out."""
    positive = observed > 0
    return (
        float(np.median(np.abs(model[positive] / observed[positive] - 1)))
        if positive.any()
        else None
    )


def coverage(observed: Floats, low: Floats | None, high: Floats | None) -> float | None:
    """The share of the observations that are within a band, if there is one."""
    if low is None or high is None:
        return None
    return float(((low <= observed) & (observed <= high)).mean())
