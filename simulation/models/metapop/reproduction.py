"""The basic reproduction number, from the next-generation matrix; and the β that gives one."""

import functools
from dataclasses import dataclass, field

import numpy as np

from simulation.errors import InputError
from simulation.models.metapop.contacts import Mixing
from simulation.models.metapop.flows import Status
from simulation.models.metapop.layout import every_row
from simulation.models.metapop.rates import values_of
from simulation.models.metapop.region import Region
from simulation.models.metapop.setup import Setup
from simulation.models.values import Values, member_count
from simulation.scenario import MetapopScenario
from simulation.scenario.contacts import Contacts
from simulation.support.arrays import Floats
from simulation.support.messages import problem

_MOST_DENSE_CELLS = 200  # ages × patches whose whole matrix is quick to solve
_HIGHEST_HAZARD = -np.log(0.001)  # that of the highest β that a scenario takes


def basic_reproduction_number(setup: Setup) -> float:
    """R0 with everyone susceptible and unvaccinated, before seasons, measures and changes."""
    return float(reproduction_numbers(setup, {})[0])


def reproduction_numbers(setup: Setup, values: Values) -> Floats:
    """R0 for each member of a batch, from its β."""
    rates = setup.rates(values)
    structure = setup.structure
    if not all(
        rates.by_age(structure.exits(one)[0].rate).all() for one in structure.infectiousness
    ):
        return np.full(member_count(values), np.inf)
    days = every_row(structure).infectious_days(rates)[:, Status.UNVACCINATED]
    escape = rates.log_escape[rates.level[Status.UNVACCINATED], :, Status.UNVACCINATED]
    lifetime = -(escape[:, None] * days).sum(axis=0)  # a case's hazard to a contact, by age
    # Only the ages' proportions shape the matrix, so one solution serves many members.
    scale = lifetime.max(axis=0)
    profiles = map(tuple, np.round(lifetime / np.where(scale > 0, scale, 1), 12).T.tolist())
    meetings = _Meetings(setup.region, setup.scenario.contacts, setup.scenario)
    radius = functools.cache(functools.partial(_spectral_radius, meetings))  # hashing is slow
    return np.asarray(scale * list(map(radius, profiles)))


def solve_beta(setup: Setup, values: Values) -> Floats:
    """For each member, the β at which R0 is `disease.r0`."""
    scenario = setup.scenario
    target = values_of(scenario, "disease.r0", values)[0]
    largest = np.maximum(values_of(scenario, "disease.asymptomatic_infectiousness", values)[0], 1)
    # R0 is all but proportional to the hazard -ln(1 - β), so scaling it converges in a few steps.
    hazard = np.full(member_count(values), 0.01)
    for _ in range(200):
        beta: Floats = -np.expm1(-hazard) / largest
        reached = reproduction_numbers(setup, {**values, "disease.beta": beta})
        if not (np.isfinite(reached) & (reached > 0)).all():
            break
        if (np.abs(reached - target) <= 1e-11 * target).all():
            return beta
        hazard = np.minimum(hazard * target / reached, _HIGHEST_HAZARD)
        if not target.all():
            return np.where(target > 0, _solve_positive(setup, values, target), 0)
    cause = (
        f"no chance of infection gives {target.max():g} with these contacts and rates; "
        "lower it, or check contacts.per_day and the disease's rates"
    )
    raise InputError(problem("disease.r0", cause))


def _solve_positive(setup: Setup, values: Values, target: Floats) -> Floats:
    return solve_beta(setup, {**values, "disease.r0": np.where(target > 0, target, 1)})


@dataclass(frozen=True)
class _Meetings:
    """What the matrix depends on, as a key for the cache."""

    region: Region
    contacts: Contacts
    scenario: MetapopScenario = field(compare=False)


@functools.lru_cache(maxsize=64)
def _spectral_radius(meetings: _Meetings, profile: tuple[float, ...]) -> float:
    """One generation is the engine's own infection step, made linear."""
    residents = meetings.region.residents
    mixing = Mixing(meetings.scenario, meetings.region, None)
    weight = -np.array(profile)[:, None, None]

    def generation(cases: Floats) -> Floats:
        pressure = (weight * cases.reshape(*residents.shape, -1))[None]
        first, second = np.empty((2, *pressure.shape))
        exponent = mixing.meet(mixing.gather(pressure, first), second)
        caused: Floats = residents[..., None] * mixing.bring_home(exponent, first)[0]
        return caused.reshape(residents.size, -1)

    if residents.size <= _MOST_DENSE_CELLS:
        return float(np.abs(np.linalg.eigvals(generation(np.eye(residents.size)))).max())
    if not generation(residents).any():
        return 0.0
    from scipy.sparse.linalg import LinearOperator, eigs

    operator = LinearOperator((residents.size, residents.size), generation, dtype=float)
    (largest,) = eigs(operator, 1, v0=residents.ravel(), tol=1e-12, return_eigenvectors=False)
    return float(abs(largest))
