"""Inputs that are valid, but probably not what was meant."""

from collections.abc import Iterator

from simulation.models.metapop.schedule import Schedule
from simulation.models.metapop.setup import Setup
from simulation.support.notices import input_notices

_MANY_SEEDS = 0.01  # of the people


def input_warnings(setup: Setup) -> Iterator[str]:
    """A warning for each input that was probably not meant, which names its field."""
    scenario = setup.scenario
    region = setup.region
    confinement = setup.scenario.confinement
    for age, row in scenario.contacts.matrix.items():
        if abs((total := sum(row.values())) - 1) > 0.02:
            yield input_notices.row_sum(age, total)
    infected = setup.day_zero({})[1:4].sum()
    if not infected:
        yield input_notices.no_seeds()
    seeded = not scenario.initial.warm_up_days and not scenario.initial.file
    if seeded and infected > _MANY_SEEDS * setup.people * (1 + 1e-9):
        yield input_notices.many_seeds(infected, infected / setup.people)
    density = region.residents.sum() / region.area.sum()
    if density and not 0.05 < density < 100_000:  # it is 0 where the table has no areas
        yield input_notices.odd_density(density)
    if away := [region.ids[n] for n in (region.trips.diagonal() == 0).nonzero()[0]]:
        yield input_notices.nobody_stays(away)
    if confinement.table is None and (confinement.permeability or confinement.distancing):
        yield input_notices.settings_need_table()
    first = min(confinement.measures, key=lambda measure: measure.day, default=None)
    if first and first.distancing and not first.reduction and confinement.table is None:
        yield input_notices.unused_distancing()
    if scenario.vaccine.infection_protection["protected"] == 0 and Schedule(setup).spans():
        yield input_notices.no_protection()


def idle_inputs(setup: Setup) -> Iterator[str]:
    """Inputs that have no effect, which a run does not trouble the user with."""
    for age, people in zip(setup.scenario.ages, setup.region.residents.sum(axis=1), strict=True):
        if people == 0:
            yield input_notices.empty_age(age)
    if late := [day for day in setup.escapes if day >= setup.scenario.days]:
        yield input_notices.late_variant(min(late))
    if late := [day for day in setup.measures if day >= setup.scenario.days]:
        yield input_notices.late_measures(len(late))
