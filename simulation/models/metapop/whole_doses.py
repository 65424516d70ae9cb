"""A day's doses in whole numbers, for the stochastic engine."""

from collections.abc import Hashable

import numpy as np
from numpy.random import Generator

from simulation.models.metapop.doses import Delivery, share_out
from simulation.models.whole_people import rounded_by_lot, whole_part
from simulation.support.arrays import Ints


def whole_supply(delivery: Delivery, fractions: dict[Hashable, float]) -> int:
    """The whole doses on offer. The fraction of a dose waits in `fractions` for its next day."""
    source = (delivery.campaign, delivery.weights.tobytes())  # a dose table has a source an age
    offered = fractions.get(source, 0.0) + float(delivery.supply[0])
    whole = whole_part(offered)
    fractions[source] = offered - whole
    return whole


def give_doses(
    delivery: Delivery,
    supply: int,
    susceptible: Ints,
    residents: Ints,
    so_far: dict[int, Ints],
    random: Generator,
) -> Ints:
    """Move those whom a delivery protects, and return its doses as (age, patch, member).

    `susceptible` is by status, after today's infections. `so_far` has the doses by cell of each
    campaign with a ceiling, and is brought up to date.
    """
    unvaccinated, protected, waned = susceptible
    takes_waned = delivery.boosters or delivery.open_to_all
    eligible = unvaccinated + waned if takes_waned else unvaccinated
    pool = residents - protected if delivery.open_to_all else eligible
    room = pool
    if delivery.ceiling is not None:
        before = np.where(delivery.new_round, 0, so_far.get(delivery.campaign, 0))
        room = np.clip((delivery.ceiling + 1e-6).astype(np.int64) - before, 0, pool)
    shares = share_out(np.array([float(supply)]), delivery.weights, room.astype(float))
    doses: Ints = np.minimum(rounded_by_lot(shares, random), room)
    if delivery.ceiling is not None:
        so_far[delivery.campaign] = before + doses
    useful = doses
    if delivery.open_to_all:
        useful = random.hypergeometric(eligible, pool - eligible, doses)
    first = random.hypergeometric(unvaccinated, waned, useful) if takes_waned else useful
    unvaccinated -= first
    waned -= useful - first
    protected += useful
    return doses
