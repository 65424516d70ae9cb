"""The metapopulation in whole people, where every flow of the table is a binomial draw.

Draws are nearly all of the cost, so the state has the fewest rows that change no distribution:
the `merged_rows` of `layout`.
"""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from simulation.errors import InputError
from simulation.models.metapop.contact_calendar import ContactCalendar
from simulation.models.metapop.doses import open_on
from simulation.models.metapop.flows import Status
from simulation.models.metapop.layout import Layout, merged_rows
from simulation.models.metapop.rates import Rates
from simulation.models.metapop.schedule import Schedule
from simulation.models.metapop.setup import Setup
from simulation.models.metapop.whole_doses import give_doses
from simulation.models.whole_people import Population, rounded_by_lot, whole_part
from simulation.scenario.background import Measure
from simulation.support.arrays import Floats, Ints, ratio

MOST_IN_A_CELL = 999_999_999  # numpy's hypergeometric draw takes no more
_BLOCK_CELLS = 640  # ages × patches × members that hide numpy's cost per call
_WIDEST = 50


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
    """A block of replicates. `people` is (row, age, patch, member): a layout's rows, then CH."""

    series = ("cases", "icu", "deaths")

    def __init__(self, setup: Setup, members: int, random: Generator) -> None:
        self.day = 0
        self.random = random
        self.infections = np.zeros(members, np.int64)
        self.doses_given = np.zeros(members, np.int64)
        self.follow(setup)
        structure = setup.structure
        self._rates = rates = setup.rates()
        self._layout = layout = merged_rows(structure)
        self._levels = layout.levels(rates)
        self._susceptible = slice(0, len(layout.susceptible))
        self._course = slice(len(layout.susceptible), len(layout.rows))
        self._shielded = slice(len(layout.rows), None)
        self.people = _day_zero(setup, layout, rates, members, random)
        self._residents = self.people.sum(axis=0)
        self._uptake: dict[int, Ints] = {}
        self._fractions: dict[int, float] = {}  # of a dose, which wait for a supply's next day

        # The daily probability of leaving each row. That of S is filled in each day.
        last = max(n for n, row in enumerate(layout.rows) if layout.rate(row))
        self._leaving = np.zeros(self.people[: last + 1].shape)
        for number in range(self._course.start, last + 1):
            self._leaving[number] = rates.by_age(layout.rate(layout.rows[number]))[..., None]
        index = layout.rows.index
        self._waning = [
            (index(move.source), index(move.target), rates.by_age(move.rate)[..., None])
            for move in layout.waning
        ]
        self._plain = [
            (index(move.source), index(move.target))
            for move in (*layout.infections, *layout.progression)
            if not move.branches
        ]
        splitting = dict.fromkeys(m.source.compartment for m in layout.progression if m.branches)
        self._splits = [_Split(layout, rates, compartment) for compartment in splitting]
        escape = layout.log_escape(rates)[..., 0]
        infectious = np.flatnonzero(layout.among(structure.infectiousness))
        self._escape = escape[:, infectious]
        self._infectious = self._course.start + infectious
        counted = (*(structure.prevalence[name] for name in self.series), structure.carriers)
        self._readout = np.array([layout.among(parts) for parts in counted], np.int64)

    def follow(self, inputs: Setup) -> None:
        self._setup = inputs
        self._escapes = inputs.escapes
        self._supplies = Schedule(inputs).supplies
        self._calendar = ContactCalendar(inputs)
        self._mixing = self._calendar.mixing_on(self.day)

    def read(self) -> Ints:
        course = self.people[self._course]
        by_row: Ints = course.reshape(len(course), -1, len(self.infections)).sum(axis=1)
        return self._readout @ by_row

    def advance(self) -> None:
        people = self.people
        if self.day in self._escapes:
            escaped = self.random.binomial(people[self._layout.immune], self._escapes[self.day])
            people[self._layout.immune] -= escaped
            people[Status.WANED] += escaped.sum(axis=0)
        if self.day in self._calendar.days_of_change:
            self._mixing = self._calendar.mixing_on(self.day)
        measure = self._setup.measures.get(self.day)
        if measure:
            self._confine(measure)
        self._leaving[self._susceptible] = self._risk()
        moving = people[: len(self._leaving)]
        left = self.random.binomial(moving, self._leaving)
        waned = [self._waned(row, rate, left[row], bool(measure)) for row, _, rate in self._waning]
        moving -= left
        self._vaccinate()
        for (source, target, _), count in zip(self._waning, waned, strict=True):
            people[source] -= count
            people[target] += count
        for source, target in self._plain:
            people[target] += left[source]
        for split in self._splits:
            split.draw(left, people, self.random)
        self.infections += left[self._susceptible].reshape(-1, len(self.infections)).sum(axis=0)
        self.day += 1

    def _risk(self) -> Floats:
        """Today's probability of infection, as (row of S, age, patch, member)."""
        rates = self._rates
        mixing = self._mixing
        infectious = self.people[self._infectious]
        pressure = self._escape @ infectious.reshape(len(infectious), -1)
        pressure = pressure.reshape(-1, *infectious.shape[1:])
        gathered = mixing.gather(pressure, np.empty_like(pressure))
        factor = rates.contact_factor(self.day)
        if rates.halved_at is not None:
            factor = rates.with_reaction(factor, self.read()[0] / self._setup.people)
        if factor is not None:
            gathered *= factor
        minus_probability = np.expm1(mixing.meet(gathered, pressure))
        risk = mixing.bring_home(minus_probability, gathered)
        risk += rates.imports[0] * (1 - risk)
        return np.take(risk.clip(max=1), self._levels, axis=0)

    def _waned(self, row: int, rate: Floats, infected: Ints, counts_shielded: bool) -> Ints:
        """Those of a row of S who wane. With its `infected`, they are one multinomial draw."""
        people = self.people[row]
        if counts_shielded:
            rate = rate * (people + self.people[self._shielded][row]) / np.maximum(people, 1)
        spared = np.maximum(1 - self._leaving[row], 1e-300)
        return np.asarray(
            self.random.binomial(people - infected, np.minimum(rate, spared) / spared)
        )

    def _vaccinate(self) -> None:
        susceptible = self.people[self._susceptible]
        for supply in open_on(self._supplies, self.day):
            offered = self._fractions.get(supply.number, 0.0) + float(supply.daily[self.day, 0])
            count = whole_part(offered)
            self._fractions[supply.number] = offered - count
            doses = give_doses(
                supply, self.day, count, susceptible, self._residents, self._uptake, self.random
            )
            self.doses_given += doses.sum(axis=(0, 1))

    def _confine(self, measure: Measure) -> None:
        people = self.people
        carriers = np.einsum("r,rapm->pm", self._readout[-1], people[self._course])
        healthy = 1 - carriers / np.maximum(self._residents.sum(axis=0), 1)
        share = (1 - measure.permeability) * measure.reduction
        pool = people[self._susceptible] + people[self._shielded]
        household = self._setup.scenario.contacts.household_size
        people[self._shielded] = self.random.binomial(pool, share * healthy**household)
        people[self._susceptible] = pool - people[self._shielded]


class _Split:
    """Where those who leave a compartment go: a multinomial draw, as a chain of binomial ones."""

    def __init__(self, layout: Layout, rates: Rates, compartment: str) -> None:
        sources = [row for row in layout.course if row.compartment == compartment]
        moves = [[move for move in layout.progression if move.source == row] for row in sources]
        self._sources = [layout.rows.index(row) for row in sources]
        # By branch, and then by status. A branch's rows are alike where statuses are merged.
        self._targets = np.array([[layout.rows.index(m.target) for m in one] for one in moves]).T
        shares = np.array([[layout.share(move, rates) for move in one] for one in moves])
        from_here_on = np.cumsum(shares.swapaxes(0, 1)[::-1], axis=0)[::-1]
        self._passed_on = np.clip(ratio(from_here_on[1:], from_here_on[:-1]), 0, 1)[..., None]

    def draw(self, left: Ints, people: Ints, random: Generator) -> None:
        """Add to `people` those who have `left` the compartment. Both are by row."""
        undecided = left[self._sources]
        for targets, probability in zip(self._targets, self._passed_on, strict=False):
            if not probability.any():
                break
            passed_on = random.binomial(undecided, probability)
            _add(people, targets, undecided - passed_on)
            undecided = passed_on
        else:
            targets = self._targets[-1]
        _add(people, targets, undecided)


def _add(people: Ints, rows: Sequence[int], counts: Ints) -> None:
    for row, count in zip(rows, counts, strict=True):
        people[row] += count


def _day_zero(setup: Setup, layout: Layout, rates: Rates, members: int, random: Generator) -> Ints:
    """The deterministic day 0, rounded by lot. Each cell has its nearest whole number of people."""
    exact = setup.first_rows(layout, rates, {}).repeat(members, axis=-1)
    people = np.zeros(exact.shape, np.int64)
    unplaced = np.rint(exact.sum(axis=0)).astype(np.int64)
    # Carriers come first, so that their number is as given. Each cell's largest row comes last,
    # and takes up what the rounding leaves.
    largest = np.arange(len(exact))[:, None, None, None] == exact.argmax(axis=0)
    first = len(layout.susceptible)
    carriers = first + np.flatnonzero(layout.among(layout.structure.carriers))
    for row in (*range(first, len(exact)), *range(first)):
        rounded = rounded_by_lot(exact[row], random)
        if row not in carriers:
            rounded[largest[row]] = 0
        people[row] = np.minimum(rounded, unplaced)
        unplaced -= people[row]
    people += np.where(largest, unplaced, 0)
    return people
