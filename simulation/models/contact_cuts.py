"""A scenario's restriction as numbers, for one run or for a batch that varies it."""

import itertools
from collections.abc import Mapping

import numpy as np

from simulation.models.values import Values
from simulation.scenario.base import BaseScenario
from simulation.scenario.intervention import Span, merged_spans
from simulation.scenario.restriction import Restriction
from simulation.support.arrays import Floats

START = "restriction.start"
DURATION = "restriction.duration"
STRENGTH = "restriction.strength"

# A restriction's table: levels by the day from which each holds, from day 0 on. The last is 0.
Levels = Mapping[int, float]


def varies_restriction(key: str) -> bool:
    """Whether a key names a number of the restriction, which a batch can vary."""
    return key in (START, DURATION) or key.startswith(STRENGTH)


class ContactCuts:
    """The factor f = 1 - strength × level that a restriction puts on contacts in each step.

    The restriction is a series of stages. Each has a first day and a level, and lasts until the
    next. Without a table there are two, of the levels 1 and 0.
    """

    def __init__(
        self, scenario: BaseScenario, table: Levels | None = None, varied: Values | None = None
    ) -> None:
        given = varied or {}
        restriction: Restriction | None = getattr(scenario, "restriction", None)
        self._strength = np.zeros((1, 1))  # (age or 1, member or 1)
        self._days = np.zeros((1, 1))  # (stage, member or 1)
        self._levels = np.zeros(1)  # (stage)
        if restriction and restriction.enabled:
            self._strength = _strengths(restriction, scenario.ages, given)
            if restriction.table and table:
                self._days = np.array(list(table), float)[:, None]
                self._levels = np.array(list(table.values()))
            else:
                start = np.atleast_1d(given.get(START, restriction.start))
                end = start + given.get(DURATION, restriction.duration)
                self._days = np.array(np.broadcast_arrays(start, end), float)
                self._levels = np.array([1.0, 0.0])
        self.has_effect = bool(self._strength.any() and self._levels.any())
        self.days_of_change = sorted(
            {int(day) for day in self._days.flat} if self.has_effect else ()
        )

    def factors(self, step: float) -> Floats:
        """The factor in a step, as (age or 1, member or 1)."""
        return 1 - self._strength * self._level(step)

    def _level(self, step: float) -> Floats:
        """Before the first stage the index is -1, which gives the last stage's level of 0."""
        return np.asarray(self._levels[(self._days <= step).sum(axis=0) - 1])

    def over(self, moments: Floats) -> Floats:
        """The factor at each of many moments, for a single run with no ages."""
        stages = np.searchsorted(self._days[:, 0], moments, side="right") - 1
        return np.asarray(1 - self._strength[0, 0] * self._levels[stages])

    @property
    def first_day(self) -> Floats:
        """The first day with fewer contacts, as (member or 1). It is infinite if there is none."""
        acts = self._strength.any(axis=0) & self.has_effect
        return np.where(acts, self._days[(self._levels > 0).argmax()], np.inf)

    @property
    def spans(self) -> tuple[Span, ...]:
        """When a single run has fewer contacts."""
        stages = zip(itertools.pairwise(self.days_of_change), self._levels, strict=False)
        return merged_spans([span for span, level in stages if level])

    @property
    def eased_on(self) -> int | None:
        """The first day after a single run's strictest stage: its end, if it has no table."""
        return self.days_of_change[self._levels.argmax() + 1] if self.has_effect else None

    def days_lost(self, days: int, people: Floats) -> Floats:
        """Σ (1 - f) over a run of so many days, averaged over `people` by age: (member or 1)."""
        lengths = np.diff(np.minimum(self._days, days), axis=0)
        strength = (people[:, None] * self._strength).sum(axis=0) / people.sum()
        return np.asarray(strength * (self._levels[:-1] @ lengths)).round(10)


def _strengths(restriction: Restriction, ages: tuple[str, ...], varied: Values) -> Floats:
    """The strength as (age or 1, member or 1)."""
    own = np.array(restriction.strengths)[:, None]
    whole = np.atleast_2d(varied[STRENGTH].T) if STRENGTH in varied else own
    if not any(key.startswith(f"{STRENGTH}.") for key in varied):
        return whole
    by_age = zip(ages, np.broadcast_to(whole, (len(ages), whole.shape[1])), strict=True)
    rows = (varied.get(f"{STRENGTH}.{age}", row) for age, row in by_age)
    return np.array(np.broadcast_arrays(*rows))
