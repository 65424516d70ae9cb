"""One run, recorded in detail."""

import functools
import math
from collections.abc import Iterator

import numpy as np

from simulation.models.metapop.doses import unused
from simulation.models.metapop.engine import Engine
from simulation.models.metapop.progression import COMPARTMENTS, COURSE, FLOWS, READINGS, read_series
from simulation.models.metapop.rates import Rates
from simulation.models.metapop.schedule import Schedule
from simulation.models.metapop.setup import Setup
from simulation.outcomes.records import Ages, Patches, Tally, Trajectory
from simulation.outcomes.waves import Peak
from simulation.support.arrays import Floats, ratio
from simulation.support.progress import Meter, current_listener

_LEDGER_ROWS = 3 * len(COURSE)
_MOST_PATCH_DAYS = 4_000_000  # past this, cases by patch are kept for blocks of days
_BLOCKS_HELD = 64  # that are searched at once, which is quicker than day by day
_MANY_LINKS = 1_000_000  # above which a run takes seconds, and reports its progress
_MANY_DAYS = 10_000  # from which it does too


def each_day(setup: Setup) -> Iterator[Engine]:
    """The engine on every day of the run, from day 0, with its ledger by patch."""
    is_slow = setup.region.trips.size > _MANY_LINKS or setup.scenario.days >= _MANY_DAYS
    listener = current_listener() if is_slow else None
    meter = Meter(listener, "Running", setup.scenario.days + 1)
    for engine in Engine(setup, by_patch=True).through(setup.scenario.days):
        yield engine
        meter.add(1)


def state_of(engine: Engine) -> Floats:
    """A single run's people, as (COMPARTMENTS, status, age, patch)."""
    return np.concatenate([[engine.susceptible], engine.infected, [engine.shielded]])[..., 0]


def run(setup: Setup) -> Trajectory:
    """Totals by day and age, and the cases and deaths of each patch."""
    scenario = setup.scenario
    record = _Record(setup)
    for engine in each_day(setup):
        record.take(engine)
    given = float(engine.doses_given[0])
    without_effect = float(engine.doses_without_effect[0])
    patches = record.patches(engine)
    engine.advance([])  # R_t on the last day is that of the step after it
    record.caught[-1] = engine.caught

    summed = read_series(record.by_age.sum(axis=2))
    series = {"day": np.arange(scenario.days + 1.0)} | {name: summed[name] for name in READINGS}
    series |= dict(zip(COMPARTMENTS, record.people.sum(axis=(2, 3)).T, strict=True))
    for reading, name in enumerate(READINGS):
        for age, values in zip(scenario.ages, record.by_age[:, reading].T, strict=True):
            series[f"{name}_{age}"] = values
    series["new_infections"] = np.diff(record.infections, prepend=0)
    series |= summed
    exposure = 1 - np.array(list(scenario.vaccine.infection_protection.values()))
    series["susceptibility"] = record.people[:, 0].sum(axis=2) @ exposure
    series["r_t"] = _reproduction(setup, engine.rates, record)
    infected = series["E"] + series["A"] + series["I"]
    schedule = Schedule(setup)
    left_over = unused(float(schedule.supply[0]), given)
    return Trajectory(
        series,
        Tally(
            summed,
            float(record.infections[-1]),
            given,
            left_over,
            doses_without_effect=without_effect,
        ),
        schedule.spans(),
        patches,
        Peak(int(infected.argmin()), float(infected.min())) if infected.any() else None,
        Ages(
            setup.region.residents.sum(axis=1),
            record.doses,
            read_series(record.by_age)["admissions"].sum(axis=0),
        ),
    )


class _Record:
    """What is kept of each day."""

    def __init__(self, setup: Setup) -> None:
        self._region = setup.region
        days = setup.scenario.days + 1
        ages, patches = setup.region.residents.shape
        self.susceptible = np.empty((days, 3, ages))
        self.shielded = np.zeros((days, 3, ages))
        self._ledger = np.empty((days, _LEDGER_ROWS + len(READINGS) + len(FLOWS), ages))
        self._confined = bool(setup.measures) or setup.state is not None
        self.caught = np.empty((days, 3, ages))  # on the step that leaves each day
        self.infections = np.empty(days)
        self.doses = np.zeros((days - 1, ages))  # by step
        self._cases = _PatchCases(days, patches)
        self._ones = np.ones(patches)  # a product with this sums over patches faster than `sum`

    def take(self, engine: Engine) -> None:
        day = engine.day
        ledger = engine.ledger.whole
        self._sum_patches(engine.susceptible, self.susceptible[day])
        self._sum_patches(ledger, self._ledger[day])
        if self._confined:
            self._sum_patches(engine.shielded, self.shielded[day])
        self.caught[day - 1] = engine.caught
        self.infections[day] = engine.infections[0]
        if engine.vaccinated:
            self.doses[day - 1] = engine.vaccinated.by_age()
        self._cases.take(day, ledger[_LEDGER_ROWS, ..., 0])

    def _sum_patches(self, people: Floats, out: Floats) -> None:
        people.reshape(-1, len(self._ones)).dot(self._ones, out.ravel())

    @functools.cached_property
    def people(self) -> Floats:
        """(day, COMPARTMENTS, status, age)"""
        days, _, ages = self._ledger.shape
        infected = self._ledger[:, :_LEDGER_ROWS].reshape(days, -1, 3, ages)
        return np.concatenate([self.susceptible[:, None], infected, self.shielded[:, None]], axis=1)

    @property
    def by_age(self) -> Floats:
        """(day, READINGS and FLOWS, age)"""
        return self._ledger[:, _LEDGER_ROWS:]

    def patches(self, engine: Engine) -> Patches:
        region = self._region
        deaths = engine.ledger.readings[list(READINGS).index("deaths"), ..., 0].sum(axis=0)
        residents = region.residents.sum(axis=0)
        return Patches(
            region.ids,
            region.names,
            residents,
            self._cases.peak,
            self._cases.peak_day,
            deaths,
            np.concatenate(self._cases.blocks),
            self._cases.block_days,
            region.places,
        )


class _PatchCases:
    """Each patch's peak, and its highest cases in each block of days."""

    def __init__(self, days: int, patches: int) -> None:
        self.block_days = math.ceil(days * patches / _MOST_PATCH_DAYS)
        self.blocks: list[Floats] = []
        self.peak = np.zeros(patches)
        self.peak_day = np.zeros(patches)
        self._last_day = days - 1
        self._held = np.empty((self.block_days * _BLOCKS_HELD, patches))

    def take(self, day: int, by_age: Floats) -> None:
        row = day % len(self._held)
        np.add.reduce(by_age, out=self._held[row])
        if row + 1 == len(self._held) or day == self._last_day:
            self._keep(self._held[: row + 1], day - row)

    def _keep(self, cases: Floats, first_day: int) -> None:
        highest = cases.max(axis=0)
        np.copyto(self.peak_day, first_day + cases.argmax(axis=0), where=highest > self.peak)
        np.maximum(self.peak, highest, out=self.peak)
        self.blocks.append(np.maximum.reduceat(cases, np.arange(0, len(cases), self.block_days)))


def _reproduction(setup: Setup, rates: Rates, record: _Record) -> Floats:
    """R_t: the infectiousness that a step creates, over that which it spends. 0 without cases."""
    before_symptoms = setup.scenario.disease.asymptomatic_infectiousness
    spreading = 1 - np.array(list(setup.scenario.vaccine.transmission_protection.values()))[:, None]
    one = np.ones(1)
    lifetime = before_symptoms * ratio(one, rates.onset[:, 0]) + ratio(one, rates.removal[:, 0])
    asymptomatic, symptomatic = (record.people[:, COMPARTMENTS.index(name)] for name in "AI")
    created = (record.caught * spreading * lifetime).sum(axis=(1, 2))
    spent = (spreading * (before_symptoms * asymptomatic + symptomatic)).sum(axis=(1, 2))
    return ratio(created, np.where(spent > 1e-250, spent, 0))
