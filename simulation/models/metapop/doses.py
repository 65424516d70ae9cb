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

    protected: Floats  # people taken from the unvaccinated and the waned: (2, age, patch, member)
    without_effect: Floats | float  # (member): doses that went to people in neither


def vaccinate(
    deliveries: list[Delivery],
    susceptible: Sequence[Floats],
    residents: Floats,
    so_far: dict[int, Floats],
) -> Vaccinated:
    """Give out doses. `susceptible` is by status, after today's infections.

    `so_far` has the doses by cell of each campaign with a ceiling, and is brought up to date.
    """
    unvaccinated, already, waned = susceptible
    taken = np.zeros((2, *unvaccinated.shape))
    without_effect: Floats | float = 0.0
    for number, delivery in enumerate(deliveries):
        first = np.maximum(unvaccinated - taken[0], 0) if number else unvaccinated
        pool = first
        if delivery.boosters or delivery.open_to_all:
            second = np.maximum(waned - taken[1], 0) if number else waned
            pool = first + second
        if delivery.open_to_all:
            pool = np.maximum(residents - already - taken[0] - taken[1], pool)
        doses = _within_ceiling(delivery, pool, so_far)
        if pool is first:
            taken[0] += doses
            continue
        share = doses / np.maximum(pool, 1e-300)
        taken[0] += share * first
        taken[1] += share * second
        if delivery.open_to_all:
            without_effect = without_effect + (share * (pool - first - second)).sum(axis=(0, 1))
    return Vaccinated(taken, without_effect)


def _within_ceiling(delivery: Delivery, pool: Floats, so_far: dict[int, Floats]) -> Floats:
    if delivery.ceiling is None:
        return share_out(delivery.supply, delivery.weights, pool)
    before = np.where(delivery.new_round, 0, so_far.get(delivery.campaign, 0))
    room = np.clip(delivery.ceiling - before, 0, pool)
    doses = share_out(delivery.supply, delivery.weights, room)
    so_far[delivery.campaign] = before + doses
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
