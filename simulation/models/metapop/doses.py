"""Sharing a day's doses between cells."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simulation.support.arrays import Floats, Mask


@dataclass(frozen=True)
class Delivery:
    """Doses on offer on one day."""

    supply: Floats  # (member or 1)
    weights: Floats  # residents × priority × place: (age, patch, member or 1)
    boosters: bool = False
    open_to_all: bool = False
    ceiling: Floats | None = None  # the most that a round of its campaign gives a cell
    campaign: int = 0  # whose doses count towards that ceiling
    new_round: Mask | bool = False  # (member or 1): whose count starts afresh today


@dataclass(frozen=True)
class Vaccinated:
    """What came of a day's deliveries."""

    protected: dict[int, Floats]  # people as (age, patch, member), by the status that they leave
    without_effect: Floats | None  # (age, member): doses for people who were not susceptible

    def by_age(self) -> Floats:
        """All doses of a single run, as (age)."""
        doses = np.sum([people[..., 0].sum(axis=1) for people in self.protected.values()], axis=0)
        return np.asarray(doses + (0 if self.without_effect is None else self.without_effect[:, 0]))


class Dosing:
    """Gives out a run's doses, and keeps count of those that have a ceiling."""

    def __init__(self, residents: Floats, earlier: "Dosing | None" = None) -> None:
        self._residents = residents[..., None]
        self._so_far: dict[int, Floats] = dict(earlier._so_far) if earlier else {}

    def offer(
        self, deliveries: list[Delivery], susceptible: Floats, risk: Sequence[Floats]
    ) -> Vaccinated:
        """Who takes a dose, of those whom today's `risk` spares. Both are by status."""
        statuses = [0]
        if any(delivery.boosters or delivery.open_to_all for delivery in deliveries):
            statuses.append(2)
        left = {status: self._spared(susceptible[status], risk[status]) for status in statuses}
        taken: dict[int, Floats] = {}
        without_effect = None
        for delivery in deliveries:
            eligible = statuses if delivery.boosters or delivery.open_to_all else [0]
            people = {status: left[status] for status in eligible}
            for status in taken.keys() & people.keys():
                people[status] = np.maximum(people[status] - taken[status], 0)
            if len(eligible) == 1:
                today = {0: self._within_ceiling(delivery, people[0])}
            else:
                gaining = pool = people[0] + people[2]
                if delivery.open_to_all:
                    protected = sum(taken.values(), self._spared(susceptible[1], risk[1]))
                    pool = np.maximum(self._residents - protected, gaining)
                share = self._within_ceiling(delivery, pool) / np.maximum(pool, 1e-300)
                today = {status: share * people[status] for status in eligible}
                if delivery.open_to_all:
                    wasted = (share * (pool - gaining)).sum(axis=1)
                    without_effect = wasted if without_effect is None else without_effect + wasted
            for status, doses in today.items():
                taken[status] = taken[status] + doses if status in taken else doses
        return Vaccinated(taken, without_effect)

    def protect(self, vaccinated: Vaccinated, susceptible: Floats, given: Floats) -> None:
        """Move those who took a dose, and add them to `given`."""
        for status, people in vaccinated.protected.items():
            susceptible[1] += people
            susceptible[status] -= people
            np.maximum(susceptible[status], 0, out=susceptible[status])  # emptied, to rounding
            given += people.sum(axis=(0, 1))

    def _spared(self, susceptible: Floats, risk: Floats) -> Floats:
        return susceptible - risk * susceptible

    def _share_out(self, delivery: Delivery, room: Floats) -> Floats:
        return share_out(delivery.supply, delivery.weights, room)

    def _within_ceiling(self, delivery: Delivery, pool: Floats) -> Floats:
        if delivery.ceiling is None:
            return self._share_out(delivery, pool)
        before = np.where(delivery.new_round, 0, self._so_far.get(delivery.campaign, 0))
        doses = self._share_out(delivery, np.clip(delivery.ceiling - before, 0, pool))
        self._so_far[delivery.campaign] = before + doses
        return doses


def share_out(supply: Floats, weights: Floats, room: Floats) -> Floats:
    """Doses by cell: in proportion to `weights`, none past its `room`, the excess passed on.

    Every cell that is not full gets `level` × its weight. The level only rises as cells fill, so
    it is settled once a round fills no more of them.
    """
    shape = room.shape
    room = room.reshape(-1, shape[-1])
    weights = weights.reshape(len(room), -1)
    cells = np.ones(len(room))
    open_weight = np.broadcast_to(cells @ weights, shape[-1:])
    level = np.zeros(shape[-1])
    given = np.zeros(shape[-1])
    while True:
        level += (supply - given) / np.where(open_weight > 0, open_weight, np.inf)
        offered = weights * level
        doses = np.minimum(offered, room)
        still_open = cells @ np.where(offered < room, weights, 0)
        settled = (still_open >= open_weight) | (still_open == 0)
        if settled.all():
            return doses.reshape(shape)
        given = cells @ doses
        open_weight = np.where(settled, 0, still_open)


def unused(supply: float, given: float) -> float:
    """Doses left over, without the dust that summing them day by day leaves."""
    return supply - given if supply - given > 1e-12 * supply else 0.0
