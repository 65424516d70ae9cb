"""Sharing a day's doses between cells, where a cell is one age in one patch."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simulation.models.metapop.flows import Status
from simulation.support.arrays import Floats, Mask, aligned


@dataclass(frozen=True, eq=False)
class Supply:
    """The doses of one campaign, or of one age in a dose table, on each step of a run."""

    number: int  # which names it in every schedule of a scenario
    is_open: Mask  # (step): whether it offers doses to any member
    daily: Floats  # (step, member or 1)
    new_round: Mask  # (step, member or 1): where the count towards the ceiling starts again
    weights: Floats  # residents × priority × place: (age, patch, member or 1)
    boosters: bool = False
    open_to_all: bool = False
    ceiling: Floats | None = None  # the most that one round gives a cell: (age, patch, 1)

    @property
    def takes_waned(self) -> bool:
        """Whether people whose protection has waned may take its doses."""
        return self.boosters or self.open_to_all


def open_on(supplies: Sequence[Supply], day: int) -> list[Supply]:
    """The supplies that offer doses on a step. None does in a warm-up, or after the last day."""
    return [one for one in supplies if 0 <= day < len(one.is_open) and one.is_open[day]]


class Dosing:
    """Gives out the doses of a run or a batch, and counts them.

    A step calls `offer` before its infections, and `protect` after them. The rows of S are the
    three statuses, and then any later stages of protection. `level` has one for each row.
    """

    def __init__(
        self,
        supplies: Sequence[Supply],
        residents: Floats,
        members: int,
        earlier: "Dosing | None" = None,
    ) -> None:
        """The counts go on from those of an `earlier` single run."""
        self.supplies = supplies
        self._residents = residents[..., None]
        by_age = (len(residents), members)
        self.given: Floats = aligned(by_age, earlier.given if earlier else 0.0)
        # Of those given: the doses that went to people who were not susceptible.
        self.without_effect: Floats = aligned(by_age, earlier.without_effect if earlier else 0.0)
        self._this_round: dict[int, Floats] = dict(earlier._this_round) if earlier else {}
        self._taken: dict[int, Floats] = {}

    def offer(self, day: int, susceptible: Floats, risk: Floats, level: Sequence[int]) -> bool:
        """Decide who takes a dose, of those whom today's `risk` spares. Say if any is on offer."""
        supplies = open_on(self.supplies, day)
        taken = self._taken = {}

        def spared(row: int) -> Floats:
            left: Floats = susceptible[row] - risk[level[row]] * susceptible[row]
            return np.maximum(left - taken[row], 0) if row in taken else left

        for supply in supplies:
            unvaccinated = spared(Status.UNVACCINATED)
            if not supply.takes_waned:
                today = {Status.UNVACCINATED: self._within_ceiling(supply, day, unvaccinated)}
            else:
                waned = spared(Status.WANED)
                gaining = pool = unvaccinated + waned
                if supply.open_to_all:
                    protected = sum(taken.values(), spared(Status.PROTECTED))
                    protected = sum(map(spared, range(len(Status), len(level))), protected)
                    pool = np.maximum(self._residents - protected, gaining)
                share = self._within_ceiling(supply, day, pool) / np.maximum(pool, 1e-300)
                today = {Status.UNVACCINATED: share * unvaccinated, Status.WANED: share * waned}
                if supply.open_to_all:
                    wasted = (share * (pool - gaining)).sum(axis=1)
                    self.without_effect += wasted
                    self.given += wasted
            for status, doses in today.items():
                taken[status] = taken[status] + doses if status in taken else doses
        return bool(supplies)

    def protect(self, susceptible: Floats) -> None:
        """Move those who took a dose to the protected status."""
        for status, people in self._taken.items():
            susceptible[Status.PROTECTED] += people
            susceptible[status] -= people
            np.maximum(susceptible[status], 0, out=susceptible[status])  # emptied, to rounding
            self.given += np.ones(people.shape[1]) @ people

    def _within_ceiling(self, supply: Supply, day: int, pool: Floats) -> Floats:
        if supply.ceiling is None:
            return share_out(supply.daily[day], supply.weights, pool)
        before = np.where(supply.new_round[day], 0, self._this_round.get(supply.number, 0))
        room = np.clip(supply.ceiling - before, 0, pool)
        doses = share_out(supply.daily[day], supply.weights, room)
        self._this_round[supply.number] = before + doses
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
