"""Sharing a day's doses between cells."""

from dataclasses import dataclass

import numpy as np

from simulation.support.arrays import Floats


@dataclass(frozen=True)
class Delivery:
    """Doses on offer on one day."""

    supply: Floats  # (member or 1)
    weights: Floats  # residents × priority: (age, patch, member or 1)
    boosters: bool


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
    level, given = np.zeros(shape[-1]), np.zeros(shape[-1])
    while True:
        level += (supply - given) / np.where(open_weight > 0, open_weight, np.inf)
        offered = weights * level
        doses = np.minimum(offered, room)
        still_open = cells @ (weights * (offered < room))
        settled = (still_open >= open_weight) | (still_open == 0)
        if settled.all():
            return doses.reshape(shape)
        given = cells @ doses
        open_weight = np.where(settled, 0, still_open)


def vaccinate(deliveries: list[Delivery], unvaccinated: Floats, waned: Floats) -> Floats:
    """Doses taken from each of the two statuses, as (2, age, patch, member)."""
    taken = np.zeros((2, *unvaccinated.shape))
    for delivery in deliveries:
        first = np.maximum(unvaccinated - taken[0], 0)
        if delivery.boosters:
            room = first + np.maximum(waned - taken[1], 0)
            doses = share_out(delivery.supply, delivery.weights, room)
            from_first = doses * (first / np.maximum(room, 1e-300))
            taken[0] += from_first
            taken[1] += doses - from_first
        else:
            taken[0] += share_out(delivery.supply, delivery.weights, first)
    return taken


def unused(supply: float, given: float) -> float:
    """Doses left over, without the dust that summing them day by day leaves."""
    return supply - given if supply - given > 1e-12 * supply else 0.0
