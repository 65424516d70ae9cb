"""A scenario's adjustment as numbers, for one run or for a batch that varies it."""

import bisect
from typing import Any

import numpy as np

from simulation.models.values import Values
from simulation.scenario.adjustment import Adjustment
from simulation.support.arrays import Floats

CONTACTS = "adjustment.contact_factor"
INFECTED = "adjustment.infected_factor"
DRIFT = "adjustment.drift."  # and then the day


def is_adjustment(key: str) -> bool:
    """Whether a key names one number of the adjustment."""
    return key in (CONTACTS, INFECTED) or key.startswith(DRIFT)


def infected_factor(adjustment: Adjustment, varied: Values) -> Floats:
    """The factor on day 0's infected, as (member or 1)."""
    return np.atleast_1d(varied.get(INFECTED, adjustment.infected_factor))


class ContactFactor:
    """The factor that a fit puts on contacts: a constant, times a log-linear drift in time."""

    def __init__(self, adjustment: Adjustment, varied: Values) -> None:
        drift: dict[int, Any] = {int(day): one for day, one in (adjustment.drift or {}).items()}
        for key, factors in varied.items():
            if key.startswith(DRIFT):
                drift[int(key.removeprefix(DRIFT))] = factors
        drift[0] = np.ones(1)
        self._days = sorted(drift)
        self._constant = np.atleast_1d(varied.get(CONTACTS, adjustment.contact_factor))
        self._logs = np.log(np.broadcast_arrays(*(drift[day] for day in self._days)))
        spans = np.diff(self._days)[:, None]
        self._slopes = np.vstack([np.diff(self._logs, axis=0) / spans, 0 * self._logs[:1]])
        self.has_effect = bool(self._logs.any() or (self._constant != 1).any())

    def on(self, day: float) -> Floats:
        """The factor at a moment from day 0 on, as (member or 1)."""
        knot = bisect.bisect_right(self._days, day) - 1
        log = self._logs[knot] + self._slopes[knot] * (day - self._days[knot])
        return np.asarray(self._constant * np.exp(log))

    def over(self, days: Any) -> Any:
        """A single run's factor at a moment, or at each of an array."""
        return self._constant[0] * np.exp(np.interp(days, self._days, self._logs[:, 0]))

    def growth(self, day: float) -> Floats:
        """The rate of change of the factor's logarithm, as (member or 1)."""
        return np.asarray(self._slopes[bisect.bisect_right(self._days, day) - 1])

    @property
    def highest(self) -> float:
        """The highest factor over all days and members."""
        return float((self._constant * np.exp(self._logs)).max())
