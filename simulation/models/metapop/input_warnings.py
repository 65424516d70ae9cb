"""Inputs that are valid, but probably not what was meant."""

from collections.abc import Iterator

from simulation.models.metapop.schedule import Schedule
from simulation.models.metapop.setup import Setup
from simulation.support.suggestions import listed

_MANY_SEEDS = 0.01  # of the people


def input_warnings(setup: Setup) -> Iterator[str]:
    """A warning for each input that was probably not meant, which names its field."""
    scenario = setup.scenario
    region = setup.region
    confinement = setup.scenario.confinement
    for age, row in scenario.contacts.matrix.items():
        if abs((total := sum(row.values())) - 1) > 0.02:
            yield f"contacts.matrix: row {age} sums to {total:.3g}, not 1, and is used as given."
    infected = setup.day_zero({})[1:4].sum()
    if not infected:
        yield "initial: nobody is infected on day 0."
    seeded = not scenario.initial.warm_up_days and not scenario.initial.file
    if seeded and infected > _MANY_SEEDS * setup.people * (1 + 1e-9):
        yield (
            f"initial: {infected:,.0f} seeds are {infected / setup.people:.1%} of the people, so "
            "the run starts well into a wave; if that is not meant, lower initial.exposed, "
            "initial.asymptomatic and initial.symptomatic."
        )
    density = region.residents.sum() / region.area.sum()
    if density and not 0.05 < density < 100_000:  # it is 0 where the table has no areas
        yield f"region: has {density:.3g} people a km²; are its areas in km²?"
    if away := [region.ids[n] for n in (region.trips.diagonal() == 0).nonzero()[0]]:
        yield (
            f"region.trips: nobody stays in {listed(away)}, so every traveller there leaves home "
            "each day; add a row from each region to itself for those who stay."
        )
    if confinement.table is None and (confinement.permeability or confinement.distancing):
        yield "confinement: permeability and distancing are for a table; set them on each measure."
    first = min(confinement.measures, key=lambda measure: measure.day, default=None)
    if first and first.distancing and not first.reduction and confinement.table is None:
        yield "confinement.measures: a reduction of 0 lifts a measure, so its distancing is unused."
    if scenario.vaccine.infection_protection["protected"] == 0 and Schedule(setup).spans():
        yield "vaccine.infection_protection: is 0 for the protected, so doses stop no infection."


def idle_inputs(setup: Setup) -> Iterator[str]:
    """Inputs that have no effect, which a run does not trouble the user with."""
    for age, people in zip(setup.scenario.ages, setup.region.residents.sum(axis=1), strict=True):
        if people == 0:
            yield f"region: has nobody of age {age}."
    if late := [day for day in setup.measures if day >= setup.scenario.days]:
        yield f"confinement: {len(late)} measures fall after the last day and have no effect."
