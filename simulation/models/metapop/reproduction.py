"""The basic reproduction number, from the next-generation matrix."""

import numpy as np

from simulation.models.metapop.contacts import Mixing
from simulation.models.metapop.rates import Rates
from simulation.models.metapop.setup import Setup
from simulation.support.arrays import ratio


def basic_reproduction_number(setup: Setup) -> float:
    """R0 with everyone susceptible and unvaccinated, and no confinement.

    One generation is the engine's own infection step, made linear, applied to the days that a case
    spends in A and I. Iterating it finds the matrix's spectral radius without storing the matrix.
    """
    rates, residents = Rates.of(setup.scenario), setup.region.residents
    mixing = Mixing(setup.scenario, setup.region, None)
    if not (rates.onset.all() and rates.removal.all()):
        return float("inf")
    lifetime = rates.escape[0, 0, 0] / rates.onset + rates.escape[0, 1, 0] / rates.removal
    lifetime = lifetime * (rates.latency > 0)
    cases = ratio(residents, residents.sum())
    first, second = np.empty((2, 1, *residents.shape, 1))
    growth = 0.0
    for _ in range(10_000):
        exponent = mixing.meet(mixing.gather((cases * lifetime)[None, ..., None], first), second)
        caused = residents * mixing.bring_home(exponent, first)[0, ..., 0]
        previous, growth = growth, float(caused.sum())
        if abs(growth - previous) <= 1e-11 * growth:
            break
        cases = (caused / growth + cases) / 2  # averaging settles a matrix that would oscillate
    return growth
