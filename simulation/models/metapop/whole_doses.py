"""A day's doses in whole numbers, for the stochastic engine."""

import numpy as np
from numpy.random import Generator

from simulation.models.metapop.doses import Supply, share_out
from simulation.models.whole_people import rounded_by_lot
from simulation.support.arrays import Ints


def give_doses(
    supply: Supply,
    day: int,
    count: int,
    susceptible: Ints,
    residents: Ints,
    so_far: dict[int, Ints],
    random: Generator,
) -> Ints:
    """Offer `count` doses, move those whom they protect, and return them as (age, patch, member).

    `susceptible` is by row of S, after today's infections. `so_far` has this round's doses by cell
    for each supply with a ceiling, and is brought up to date.
    """
    unvaccinated, protected, waned, *later_stages = susceptible
    eligible = unvaccinated + waned if supply.takes_waned else unvaccinated
    pool = residents - sum(later_stages, protected) if supply.open_to_all else eligible
    room = pool
    if supply.ceiling is not None:
        before = np.where(supply.new_round[day], 0, so_far.get(supply.number, 0))
        room = np.clip((supply.ceiling + 1e-6).astype(np.int64) - before, 0, pool)
    shares = share_out(np.array([float(count)]), supply.weights, room.astype(float))
    doses: Ints = np.minimum(rounded_by_lot(shares, random), room)
    if supply.ceiling is not None:
        so_far[supply.number] = before + doses
    useful = doses
    if supply.open_to_all:
        useful = random.hypergeometric(eligible, pool - eligible, doses)
    first = random.hypergeometric(unvaccinated, waned, useful) if supply.takes_waned else useful
    unvaccinated -= first
    waned -= useful - first
    protected += useful
    return doses
