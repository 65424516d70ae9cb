"""One run, recorded in detail."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from simulation.models.metapop.chain import series_of
from simulation.models.metapop.days import Days, advance_days, today
from simulation.models.metapop.doses import unused
from simulation.models.metapop.engine import Engine
from simulation.models.metapop.layout import every_row
from simulation.models.metapop.schedule import Schedule
from simulation.models.metapop.setup import Setup
from simulation.outcomes.records import Ages, Patches, Tally, Trajectory
from simulation.outcomes.waves import Peak
from simulation.support.arrays import Floats, ratio
from simulation.support.progress import Meter, current_listener

_MOST_PATCH_DAYS = 4_000_000  # past this, cases by patch are kept for blocks of days
_WORK_AT_ONCE = 20_000_000  # links × days between two reports of progress; a cell counts as 100
_MANY_LINKS = 1_000_000  # above which a run takes seconds, and reports its progress
_MANY_DAYS = 10_000  # from which it does too


def each_day(setup: Setup) -> Iterator[Engine]:
    """The numpy engine on every day of the run, from day 0, with every row."""
    meter = _meter(setup)
    run = Engine(setup, every_row(setup.structure), Schedule(setup).supplies)
    for day in range(setup.scenario.days + 1):
        if day:
            run.advance()
        yield run
        meter.add(1)


def advance_to(run: Engine, last: int) -> Iterator[Days]:
    """Take a single run to day `last`, and give its days in blocks."""
    advance = advance_days
    if run.is_compiled:
        from simulation.models.metapop import compiled_run

        advance = compiled_run.advance_days
    region = run.setup.region
    most = max(_WORK_AT_ONCE // (region.trips.size + 100 * region.residents.size), 1)
    for end in sorted({last, *run.days_of_change}):
        while run.day < end <= last:
            days = Days.empty(run, min(end - run.day, most))
            advance(run, days)
            yield days


def _meter(setup: Setup) -> Meter:
    is_slow = setup.region.trips.size > _MANY_LINKS or setup.scenario.days >= _MANY_DAYS
    return Meter(current_listener() if is_slow else None, "Running", setup.scenario.days + 1)


def run(setup: Setup, engine: str = "numpy") -> Trajectory:
    """Totals by day and age, and the cases and deaths of each patch."""
    scenario = setup.scenario
    structure = setup.structure
    schedule = Schedule(setup)
    people = Engine(setup, every_row(structure), schedule.supplies, engine=engine)
    days, patches = _record(people)
    given = float(people.dosing.given.sum())
    without_effect = float(people.dosing.without_effect.sum())
    (after,) = advance_to(people, scenario.days + 1)  # R_t on the last day needs the next step

    readout = people.layout.readout(people.rates)[:, 0]
    by_age = series_of(structure, (readout @ days.course.T).T)
    summed = {name: values.sum(axis=1) for name, values in by_age.items()}
    rows = np.concatenate([days.susceptible, days.course, days.shielded], axis=1)
    by_status = people.layout.by_stage(rows.swapaxes(0, 1)).sum(axis=0).swapaxes(1, 2)
    named = dict(zip(structure.compartments, by_status, strict=True))

    series = {"day": np.arange(scenario.days + 1.0)}
    series |= {name: summed[name] for name in structure.prevalence}
    series |= {name: np.einsum("dsa->d", values) for name, values in named.items()}
    for name in structure.prevalence:
        series |= {f"{name}_{age}": by_age[name][:, n] for n, age in enumerate(scenario.ages)}
    series["new_infections"] = np.diff(days.infections, prepend=0)
    series |= summed
    exposure = 1 - np.array(list(scenario.vaccine.infection_protection.values()))
    series["susceptibility"] = np.einsum(
        "dsa,s->d", days.susceptible, exposure[people.layout.statuses]
    )
    series["r_t"] = _reproduction(people, named, np.concatenate([days.local[1:], after.local]))
    carriers = np.sum([series[name] for name in structure.carriers], axis=0)
    tally = Tally(
        summed,
        float(days.infections[-1]),
        given,
        unused(float(schedule.supply[0]), given),
        doses_without_effect=without_effect,
    )
    lowest = Peak(int(carriers.argmin()), float(carriers.min())) if carriers.any() else None
    residents = setup.region.residents.sum(axis=1)
    ages = Ages(residents, np.diff(days.doses, axis=0), by_age["admissions"].sum(axis=0))
    return Trajectory(series, tally, schedule.spans(), patches, lowest, ages)


def _record(run: Engine) -> tuple[Days, Patches]:
    """Take a run from day 0 to its last day. Its cases by patch are only in the second result."""
    region = run.setup.region
    last = run.setup.scenario.days
    patches = len(region.ids)
    block_days = math.ceil((last + 1) * patches / _MOST_PATCH_DAYS)
    highest = np.zeros((last // block_days + 1, patches))
    peak, peak_day = np.zeros((2, patches))
    meter = _meter(run.setup)
    kept = []
    for days in itertools.chain([today(run)], advance_to(run, last)):
        cases = days.patch_cases
        first = run.day + 1 - len(cases)
        tallest = cases.max(axis=0)
        np.copyto(peak_day, first + cases.argmax(axis=0), where=tallest > peak)
        np.maximum(peak, tallest, out=peak)
        for offset in range(min(block_days, len(cases))):
            part = cases[offset::block_days]
            blocks = highest[(first + offset) // block_days :][: len(part)]
            np.maximum(blocks, part, out=blocks)
        kept.append(days._replace(patch_cases=np.empty(0)))
        meter.add(len(cases))
    dead = run.layout.among(run.layout.structure.prevalence["deaths"])
    deaths = np.einsum("r,rap->p", dead, run.step.course[..., 0])
    residents = region.residents.sum(axis=0)
    figures = (residents, peak, peak_day, deaths, highest)
    return (
        Days(*map(np.concatenate, zip(*kept, strict=True))),
        Patches(region.ids, region.names, *figures, block_days, region.places),
    )


def _reproduction(run: Engine, people: dict[str, Floats], local: Floats) -> Floats:
    """R_t: the infectiousness that a step creates, over that which it spends. 0 without cases.

    `people` by compartment are (day, status, age), and each step's `local` infections by row of S.
    """
    infectious = run.layout.structure.infectiousness
    weight = run.rates.infectiousness[..., 0]
    lifetime = np.einsum("cs,csa->sa", weight, run.layout.infectious_days(run.rates)[..., 0])
    created = np.einsum("dsa,sa->d", local, lifetime[run.layout.statuses])
    spent = np.einsum("cdsa,cs->d", np.array([people[name] for name in infectious]), weight)
    return ratio(created, np.where(spent > 1e-250, spent, 0))
