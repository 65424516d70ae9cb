"""The metapopulation in whole people, where every flow is a binomial draw.

Draws are nearly all of the cost, so compartments that nothing later tells apart are merged: past
I, people lose their status, and those bound for ICU are sorted by their fate as they leave I.
That changes no distribution.
"""

from collections.abc import Hashable

import numpy as np
from numpy.random import Generator

from simulation.errors import InputError
from simulation.models.metapop.contacts import Mixing
from simulation.models.metapop.progression import COMPARTMENTS
from simulation.models.metapop.rates import Rates
from simulation.models.metapop.schedule import Schedule
from simulation.models.metapop.setup import Setup, latest_before
from simulation.models.metapop.whole_doses import give_doses, whole_supply
from simulation.models.whole_people import Population, rounded_by_lot
from simulation.scenario.background import Measure
from simulation.support.arrays import Floats, Ints, ratio

MOST_IN_A_CELL = 999_999_999  # numpy's hypergeometric draw takes no more
_BLOCK_CELLS = 640  # ages × patches × members that hide numpy's cost per call
_WIDEST = 50

# Rows of the state. The first four have one for each status, and so have the shielded.
S, E, A, I = (slice(first, first + 3) for first in (0, 3, 6, 9))
PH_LIVES, PH_DIES, PD, HR, HD, R, D = range(12, 19)
CH = slice(19, 22)
_ROWS = 22
_MOVING = slice(0, D)  # the rows that people leave at a daily rate


def block_width(setup: Setup) -> int:
    """How many replicates to advance together."""
    return int(np.clip(_BLOCK_CELLS // setup.region.residents.size, 1, _WIDEST))


def check_size(setup: Setup) -> None:
    """Refuse a region that is too populous to draw from."""
    most = setup.region.residents.max()
    if most > MOST_IN_A_CELL:
        raise InputError(
            f"region: has {most:,.0f} people of one age in one region, and replicates take at most "
            f"{MOST_IN_A_CELL:,}; split that region"
        )


class Metapopulation(Population):
    """`people` is (row, age, patch, member)."""

    series = ("cases", "icu", "deaths")
    _mixing: Mixing

    def __init__(self, setup: Setup, members: int, random: Generator) -> None:
        self.day = 0
        self.random = random
        self.infections = np.zeros(members, np.int64)
        self.doses_given = np.zeros(members, np.int64)
        self.follow(setup)
        self._rates = rates = Rates.of(setup.scenario)
        self.people = _day_zero(setup, rates, members, random)
        self._residents = self.people.sum(axis=0)
        self._uptake: dict[int, Ints] = {}
        self._fractions: dict[Hashable, float] = {}
        self._changes = setup.contact_changes
        self._factors = latest_before(self._changes, 0)
        self._mix(latest_before(setup.measures, 0))
        self._leaving = _leaving(rates, self.people[_MOVING].shape)
        self._escape = rates.escape.reshape(len(rates.escape), -1)
        fatal = rates.direct_death + rates.icu * rates.icu_death
        severe = rates.direct_death + rates.icu
        self._severe = _chance(severe)
        self._fatal_if_severe = _chance(ratio(fatal, severe))
        self._direct_if_fatal = _chance(ratio(rates.direct_death, fatal))

    def follow(self, inputs: Setup) -> None:
        self._setup = inputs
        self._schedule = Schedule(inputs)

    def read(self) -> Ints:
        rows = self.people.reshape(_ROWS, -1, len(self.infections)).sum(axis=1)
        cases = rows[A.start : R].sum(axis=0)
        return np.array([cases, rows[HR] + rows[HD], rows[D], rows[E.start : I.stop].sum(axis=0)])

    def advance(self) -> None:
        people = self.people
        if self.day in self._changes:
            self._factors = self._changes[self.day]
            self._mixing = self._mixing.changed(self._factors)
        measure = self._setup.measures.get(self.day)
        if measure:
            self._confine(measure)
        self._leaving[S] = self._risk()
        left = self.random.binomial(people[_MOVING], self._leaving)
        waned = self._waned(left[S][1], counts_shielded=measure is not None)
        people[_MOVING] -= left
        self._vaccinate()
        people[1] -= waned
        people[2] += waned + left[R]
        people[E.start : I.stop] += left[S.start : A.stop]
        self._sort_by_fate(left[I])
        people[HR] += left[PH_LIVES]
        people[HD] += left[PH_DIES]
        people[R] += left[HR]
        people[D] += left[PD] + left[HD]
        self.infections += left[S].reshape(-1, len(self.infections)).sum(axis=0)
        self.day += 1

    def _risk(self) -> Floats:
        """Today's chance of infection, as (status, age, patch, member)."""
        rates = self._rates
        mixing = self._mixing
        infectious = self.people[A.start : I.stop]
        pressure = (self._escape @ infectious.reshape(6, -1)).reshape(-1, *infectious.shape[1:])
        gathered = mixing.gather(pressure, np.empty_like(pressure))
        if (factor := rates.contact_factor(self.day)) is not None:
            gathered *= factor
        minus_chance = np.expm1(mixing.meet(gathered, pressure))
        risk = mixing.bring_home(minus_chance, gathered)
        risk += rates.imports[0] * (1 - risk)
        return np.take(risk.clip(max=1), rates.level, axis=0)

    def _waned(self, infected: Ints, counts_shielded: bool) -> Ints:
        """The second part of one multinomial draw on the protected, of whom some are `infected`."""
        protected = self.people[1]
        waning = self._rates.waning[..., None]
        if counts_shielded:
            waning = waning * (protected + self.people[CH][1]) / np.maximum(protected, 1)
        spared = np.maximum(1 - self._leaving[1], 1e-300)
        chance = np.minimum(waning, spared) / spared
        return np.asarray(self.random.binomial(protected - infected, chance))

    def _vaccinate(self) -> None:
        for delivery in self._schedule.deliveries(self.day):
            supply = whole_supply(delivery, self._fractions)
            doses = give_doses(
                delivery, supply, self.people[S], self._residents, self._uptake, self.random
            )
            self.doses_given += doses.sum(axis=(0, 1))

    def _sort_by_fate(self, removed: Ints) -> None:
        """One multinomial draw on those who leave I, as a chain of binomial ones."""
        people = self.people
        severe = self.random.binomial(removed, self._severe)
        fatal = self.random.binomial(severe, self._fatal_if_severe)
        people[R] += (removed - severe).sum(axis=0)
        people[PH_LIVES] += (severe - fatal).sum(axis=0)
        people[PH_DIES] += fatal.sum(axis=0)
        if self._direct_if_fatal.any():
            direct = self.random.binomial(fatal, self._direct_if_fatal).sum(axis=0)
            people[PH_DIES] -= direct
            people[PD] += direct

    def _mix(self, measure: Measure | None) -> None:
        self._mixing = Mixing(self._setup.scenario, self._setup.region, measure)
        if self._factors is not None:
            self._mixing = self._mixing.changed(self._factors)

    def _confine(self, measure: Measure) -> None:
        people = self.people
        self._mix(measure)
        infected = people[E.start : I.stop].sum(axis=(0, 1))
        healthy = 1 - infected / np.maximum(self._residents.sum(axis=0), 1)
        share = (1 - measure.permeability) * measure.reduction
        pool = people[S] + people[CH]
        household = self._setup.scenario.contacts.household_size
        people[CH] = self.random.binomial(pool, share * healthy**household)
        people[S] = pool - people[CH]


def _chance(by_status: Floats) -> Floats:
    """A chance by (status, age, 1), ready for arrays by patch and member."""
    return np.clip(by_status, 0, 1)[..., None]


def _leaving(rates: Rates, shape: tuple[int, ...]) -> Floats:
    """The daily chance of leaving each moving row. That of S is filled in each day."""
    chances = np.zeros(shape)
    for rows, rate in (
        (E, rates.latency),
        (A, rates.onset),
        (I, rates.removal),
        (PH_LIVES, rates.admission),
        (PH_DIES, rates.admission),
        (PD, rates.direct_dying),
        (HR, rates.discharge),
        (HD, rates.icu_dying),
        (R, rates.immunity_loss),
    ):
        chances[rows] = rate[..., None]
    return chances


def _day_zero(setup: Setup, rates: Rates, members: int, random: Generator) -> Ints:
    """The deterministic day 0, rounded by lot. Each cell has its nearest whole number of people."""
    named = dict(zip(COMPARTMENTS, setup.day_zero({}), strict=True))
    exact = np.zeros((_ROWS, *named["S"].shape[1:3], members))
    for rows, name in ((S, "S"), (E, "E"), (A, "A"), (I, "I"), (CH, "CH")):
        exact[rows] = named[name]
    for row, name in ((PD, "PD"), (HR, "HR"), (HD, "HD"), (R, "R"), (D, "D")):
        exact[row] = named[name].sum(axis=0)
    doomed = named["PH"] * rates.icu_death[..., None]
    exact[PH_DIES] = doomed.sum(axis=0)
    exact[PH_LIVES] = (named["PH"] - doomed).sum(axis=0)

    people = np.zeros(exact.shape, np.int64)
    unplaced = np.rint(exact.sum(axis=0)).astype(np.int64)
    # The infected come first, so that their number is as given. Each cell's largest row comes
    # last, and takes up what the rounding leaves.
    largest = np.arange(_ROWS)[:, None, None, None] == exact.argmax(axis=0)
    for row in (*range(E.start, _ROWS), *range(S.stop)):
        rounded = rounded_by_lot(exact[row], random)
        if not E.start <= row < I.stop:
            rounded[largest[row]] = 0
        people[row] = np.minimum(rounded, unplaced)
        unplaced -= people[row]
    people += np.where(largest, unplaced, 0)
    return people
