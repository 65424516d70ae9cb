"""What observations can tell of a disease that returns every year.

One season cannot tell how long immunity lasts. Several tell (R0 - 1) over its length, and also
the size and the date of the seasonal swing.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from simulation.inference.likelihoods import Observation
from simulation.models import Model
from simulation.models.seasons import TURN, YEAR
from simulation.scenario.seasons import YEARLY, is_seasonal
from simulation.support.arrays import Floats, Ints, Mask

_ONE_SEASON = 1.25 * YEAR  # the longest span of days that is taken for a single season
_ALIKE = 0.02  # the relative difference between two years that are taken as the same
_WAVE_LAG = 45  # days, roughly, from the highest transmission to the middle of a wave


def is_recurrent(model: Model[Any]) -> bool:
    """Whether the scenario is of a disease that returns: it has seasons, or a warm-up."""
    return is_seasonal(model.scenario) or bool(model.warm_up_days)


def spans_seasons(model: Model[Any], series: Mapping[str, Observation]) -> bool:
    """Whether the observations have counts of more than one season of a recurrent disease."""
    spans = (np.ptp(one.days) for one in series.values() if one.is_count)
    return is_recurrent(model) and bool(max(spans, default=0) > _ONE_SEASON)


def repeats_yearly(curves: Mapping[str, Floats]) -> Mask:
    """For each member of some series, as (day, member), whether its years are all alike."""
    alike = [
        np.abs(one[YEARLY + 1 :] - one[1:-YEARLY]).sum(axis=0) < _ALIKE * one[1:-YEARLY].sum(axis=0)
        for one in curves.values()  # without day 0, on which a flow has no value
    ]
    return np.asarray(np.all(alike, axis=0))


def guess_season_peak(series: Mapping[str, Observation]) -> float | None:
    """The day of the first year on which transmission seems highest. It needs a year of data."""
    one = max(series.values(), key=lambda one: np.ptp(one.days))
    if np.ptp(one.days) < YEAR:
        return None
    rates = one.values / one.periods
    angles = TURN * one.days
    waves = np.column_stack([np.cos(angles), np.sin(angles), np.ones(len(angles))])
    cosine, sine, _ = np.linalg.lstsq(waves, rates)[0]
    return float(round((np.arctan2(sine, cosine) / TURN - _WAVE_LAG) % YEAR))


def earlier_seasons(past: Observation, days: Ints) -> Floats | None:
    """For each of some later days, the mean daily value at the same time of the `past` years.

    It is None unless the past holds that time of year for all of them.
    """
    years = np.arange(1, (days[-1] - past.days[0]) // YEAR + 2)
    same_weekday = days[:, None] - 7 * np.round(years * YEAR / 7)
    known = (same_weekday >= past.days[0]) & (same_weekday <= past.days[-1])
    if not known.any(axis=1).all():
        return None
    values = np.interp(same_weekday, past.days, past.values / past.periods)
    return np.asarray(values.mean(axis=1, where=known))
