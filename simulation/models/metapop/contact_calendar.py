"""How people mix on each day, under confinement, contact changes and the restriction together."""

import bisect
import functools
from collections.abc import Mapping
from typing import Generic, TypeVar

from simulation.models.contact_cuts import ContactCuts
from simulation.models.metapop.contacts import Mixing
from simulation.models.metapop.setup import Setup
from simulation.models.values import Values

Setting = TypeVar("Setting")


class _InForce(Generic[Setting]):
    """Settings by day, each of which holds until the next."""

    def __init__(self, by_day: Mapping[int, Setting]) -> None:
        self.days = sorted(by_day)
        self._by_day = by_day

    def on(self, day: int) -> Setting | None:
        earlier = bisect.bisect_right(self.days, day)
        return self._by_day[self.days[earlier - 1]] if earlier else None


class ContactCalendar:
    """The mixing of a run or a batch on any day. It is the same between `days_of_change`."""

    def __init__(self, setup: Setup, varied: Values | None = None) -> None:
        """`varied` may give each member a restriction of its own."""
        self._measures = _InForce(setup.measures)
        self._changes = _InForce(setup.contact_changes)
        self._cuts = ContactCuts(setup.scenario, setup.restriction_levels, varied)
        self.days_of_change = {*setup.measures, *self._changes.days, *self._cuts.days_of_change}
        self._under = functools.lru_cache(1)(
            functools.partial(Mixing, setup.scenario, setup.region)
        )

    def mixing_on(self, day: int) -> Mixing:
        """The mixing in the step from this day to the next."""
        changes = self._changes.on(day)
        factors = None if changes is None else changes[:, None]
        if self._cuts.has_effect and ((cut := self._cuts.factors(day)) < 1).any():
            factors = cut if factors is None else factors * cut
        return self._under(self._measures.on(day)).changed(factors)
