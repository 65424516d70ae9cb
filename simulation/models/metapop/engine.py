"""One day of a single run, of a batch of strategies, or of a batch of parameter values."""

import copy
from collections.abc import Sequence

import numpy as np

from simulation.models.metapop.chain import Ledger
from simulation.models.metapop.contact_calendar import ContactCalendar
from simulation.models.metapop.doses import Dosing, Supply
from simulation.models.metapop.flows import Status
from simulation.models.metapop.layout import Layout, every_row
from simulation.models.metapop.setup import Setup
from simulation.models.metapop.step import NumpyStep, Step
from simulation.models.values import Values
from simulation.scenario.background import Measure
from simulation.support.arrays import Floats, aligned, ratio


class Engine:
    """The people of a run or a batch on one day, in a layout's rows, and the step to the next."""

    def __init__(
        self,
        setup: Setup,
        layout: Layout,
        supplies: Sequence[Supply],
        varied: Values | None = None,
        *,
        engine: str = "numpy",
        day: int = 0,
    ) -> None:
        """Start on `day` with the setup's people of day 0. `varied` fields differ by member."""
        self.setup = setup
        self.layout = layout
        self.day = day
        self.rates = setup.rates(varied)
        self._imported = bool(self.rates.imports.any())
        self._follow(varied)
        self._escapes = setup.escapes
        self.levels = layout.levels(self.rates)
        self.ledger: Ledger | None = None  # which counts the cases of a layout that leaves some out
        people, self.shielded = np.split(  # CH is by row of S
            setup.first_rows(layout, self.rates, varied or {}), [len(layout.rows)]
        )
        self.infections = np.zeros(1)  # so far, by member
        self._load(people, self.rates.members, supplies, None, engine)

    def _follow(self, varied: Values | None) -> None:
        self._calendar = ContactCalendar(self.setup, varied)
        self.mixing = self._calendar.mixing_on(self.day)

    def _load(
        self,
        people: Floats,
        members: int,
        supplies: Sequence[Supply],
        earlier: Dosing | None,
        engine: str,
    ) -> None:
        def widen(values: Floats) -> Floats:
            return aligned((*values.shape[:-1], members), values)

        step: type[Step] = NumpyStep
        dosing = Dosing
        self.is_compiled = engine == "numba"
        if self.is_compiled:
            from simulation.models.metapop.compiled_doses import CompiledDosing
            from simulation.models.metapop.compiled_step import CompiledStep

            step, dosing = CompiledStep, CompiledDosing
        self.step = step(self.layout, self.rates, widen(people))
        self.dosing = dosing(supplies, self.setup.region.residents, members, earlier)
        self.shielded = widen(self.shielded)
        self.infections = widen(self.infections)

    def branch(
        self, members: int, supplies: Sequence[Supply], engine: str, restrictions: Values
    ) -> "Engine":
        """A batch whose members all continue from this single run's present state.

        `restrictions` has the restriction's fields that differ by member, if any do.
        """
        batch = copy.copy(self)
        if restrictions:
            batch._follow(restrictions)
        people = np.concatenate([self.step.susceptible, self.step.course])
        batch._load(people, members, supplies, self.dosing, engine)
        return batch

    def by_stage(self) -> Floats:
        """People as (stage, compartment, status, age, patch, member), if every row is kept."""
        people = np.concatenate([self.step.susceptible, self.step.course, self.shielded])
        return self.layout.by_stage(people)

    def state(self) -> Floats:
        """A single run's people as (compartment, status, age, patch), if it keeps every row."""
        people: Floats = self.by_stage().sum(axis=0)
        return people[..., 0]

    @property
    def days_of_change(self) -> set[int]:
        """The days on which `begin_day` has something to do."""
        return self._calendar.days_of_change | set(self._escapes)

    @property
    def is_undisturbed_batch(self) -> bool:
        """Whether `compiled_batch` can advance these runs, since nothing that it lacks acts."""
        rates = self.rates
        return (
            self.is_compiled
            and rates.members > 1
            and self.layout is every_row(self.setup.structure)
            and isinstance(self.mixing.trips, np.ndarray)
            and rates.halved_at is None
            and not (self.dosing.supplies or self.days_of_change or rates.adjusted.has_effect)
        )

    def begin_day(self) -> bool:
        """Apply today's variant, change of contacts and measure. Say if there was a measure."""
        if self.day in self._escapes:
            self._escape(self._escapes[self.day])
        if self.day not in self._calendar.days_of_change:
            return False
        self.mixing = self._calendar.mixing_on(self.day)
        if measure := self.setup.measures.get(self.day):
            self._confine(measure)
        return measure is not None

    def advance(self, local: Floats | None = None) -> Floats:
        """Take the step to the next day. Return its infections, as (row of S, age, 1, member).

        A single run's `local`, which is (row of S, age), gets those infections without imports.
        """
        rates = self.rates
        susceptible = self.step.susceptible
        confined = self.begin_day()
        factor = rates.contact_factor(self.day)
        if rates.halved_at is not None:
            factor = rates.with_reaction(factor, self._cases() / self.setup.people)
        risk = self.step.risk(self.mixing, factor)
        if self._imported:
            if local is not None:
                np.vecdot(risk[self.levels, ..., 0], susceptible[..., 0], out=local)
            risk *= 1 - rates.imports
            risk += rates.imports
        has_doses = self.dosing.offer(self.day, susceptible, risk, self.levels)
        new = self.step.advance(risk, self.shielded if confined else None)
        if has_doses:
            self.dosing.protect(susceptible)
        if local is not None and not self._imported:
            local[:] = new[..., 0, 0]
        self.infections += np.add.reduce(new.reshape(-1, new.shape[-1]))
        self.day += 1
        return new

    def _cases(self) -> Floats:
        """Today's cases, by member."""
        layout, course = self.layout, self.step.course
        if self.ledger:
            return self.ledger.reading("cases")
        cases: Floats = (layout.cases @ course.reshape(len(course), -1)).reshape(
            -1, course.shape[-1]
        )
        return np.asarray(cases.sum(axis=0))

    def _escape(self, share: float) -> None:
        """A variant makes a share of the immune and of the protected susceptible again."""
        rows = (*self.step.susceptible, *self.step.course)
        waned = rows[Status.WANED]
        for people in (rows[number] for number in self.layout.immune):
            waned += share * people
            people *= 1 - share
        self.step.reread()

    def _confine(self, measure: Measure) -> None:
        """Share susceptible people anew between S and CH, which holds those who are shielded."""
        layout = self.layout
        susceptible = self.step.susceptible
        carriers = np.tensordot(layout.among(layout.structure.carriers), self.step.course, 1)
        residents = self.setup.region.residents.sum(axis=0)[:, None]
        healthy = np.maximum(1 - ratio(carriers.sum(axis=0), residents), 0)
        share = (1 - measure.permeability) * measure.reduction
        pool = susceptible + self.shielded
        self.shielded = pool * (share * healthy**self.setup.scenario.contacts.household_size)
        np.subtract(pool, self.shielded, out=susceptible)
