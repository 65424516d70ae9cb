"""One loop for a single run, a batch of strategies, or a batch of parameter values."""

import copy
from collections.abc import Iterator

import numpy as np

from simulation.errors import InputError
from simulation.models.metapop import progression
from simulation.models.metapop.contacts import Mixing
from simulation.models.metapop.doses import Delivery, Dosing, Vaccinated
from simulation.models.metapop.rates import Rates
from simulation.models.metapop.schedule import Schedule
from simulation.models.metapop.setup import Setup, latest_before
from simulation.models.metapop.step import NumpyStep
from simulation.models.values import Values
from simulation.scenario.background import Measure
from simulation.support.arrays import Floats, aligned, ratio
from simulation.support.extras import numba_works, require_extra
from simulation.support.suggestions import suggest

ENGINES = ("numpy", "numba")


def choose_engine(name: str = "auto") -> str:
    """The day step to use for batches: numba where it is installed, unless one is named."""
    if name == "auto":
        return "numba" if numba_works() else "numpy"
    if name == "numba":
        require_extra("fast", "The numba engine")
    if name not in ENGINES:
        raise InputError(f"engine: {name!r} is unknown; {suggest(name, ('auto', *ENGINES))}")
    return name


class Engine:
    """The state of a batch on one day, and the step to the next."""

    mixing: Mixing
    vaccinated: Vaccinated | None = None  # on the latest step

    def __init__(
        self,
        setup: Setup,
        varied: Values | None = None,
        *,
        by_patch: bool = False,
        engine: str = "numpy",
        day: int = 0,
    ) -> None:
        """Start on `day`. With `by_patch`, which needs numpy, the ledger keeps patches apart."""
        self.setup = setup
        self.day = day
        self._by_patch = by_patch
        self.rates = Rates.of(setup.scenario, varied)
        self._imported = bool(self.rates.imports.any())
        self._changes = setup.contact_changes
        self._factors = latest_before(self._changes, day)
        self._mix(latest_before(setup.measures, day))
        self.infections = np.zeros(1)
        self.doses_given = np.zeros(1)
        self.doses_without_effect = np.zeros(1)
        self._dosing = Dosing(setup.region.residents)
        self.caught = np.zeros(
            (3, len(setup.scenario.ages))
        )  # a single run's last infections, less imports
        people = setup.day_zero(varied or {})
        infected = people[1:-1]
        self._load(
            people[0],
            people[-1],
            progression.feedback_rows(self.rates, infected),
            infected if by_patch else infected.sum(axis=3, keepdims=True),
            self.rates.latency.shape[1],
            engine,
        )

    def _load(
        self,
        susceptible: Floats,
        shielded: Floats,
        feedback: Floats,
        ledger: Floats,
        members: int,
        engine: str,
    ) -> None:
        def widen(values: Floats) -> Floats:
            return aligned((*values.shape[:-1], members), values)

        step = NumpyStep
        chain = progression.Chain
        dosing = Dosing
        if engine == "numba":
            from simulation.models.metapop.compiled_doses import CompiledDosing
            from simulation.models.metapop.kernel import CompiledLedger, CompiledStep

            step = CompiledStep
            chain = CompiledLedger
            dosing = CompiledDosing
        self._step = step(self.rates, widen(susceptible), widen(feedback))
        self.susceptible = self._step.susceptible
        self.shielded = widen(shielded)
        self.ledger = progression.ledger(self.rates, widen(ledger), chain)
        self.infections = widen(self.infections)
        self.doses_given = widen(self.doses_given)
        self.doses_without_effect = widen(self.doses_without_effect)
        self._dosing = dosing(self.setup.region.residents, self._dosing)

    def branch(self, members: int, engine: str) -> "Engine":
        """A batch whose members all continue from this single run's present state."""
        batch = copy.copy(self)
        state = self._step.feedback.state
        batch._load(self.susceptible, self.shielded, state, self.infected, members, engine)
        return batch

    @property
    def infected(self) -> Floats:
        """The ledger, as (COURSE, status, age, patch or 1, member)."""
        state = self.ledger.state
        return state.reshape(-1, 3, *state.shape[1:])

    def through(self, days: int) -> Iterator["Engine"]:
        """Itself on each day from now to day `days`, under the scenario's own doses."""
        schedule = Schedule(self.setup)
        yield self
        while self.day < days:
            self.advance(schedule.deliveries(self.day))
            yield self

    def read(self, out: Floats) -> None:
        """Put a batch's readings, summed over ages, into `out`, which is (reading, member)."""
        np.add.reduce(self.ledger.readings[:, :, 0], axis=1, out=out)

    def advance(self, deliveries: list[Delivery]) -> None:
        """Take the step from `day` to the next."""
        susceptible = self.susceptible
        if self.day in self._changes:
            self._factors = self._changes[self.day]
            self.mixing = self.mixing.changed(self._factors)
        if measure := self.setup.measures.get(self.day):
            self._confine(measure)
        risk = self._risk()
        vaccinated = None
        if deliveries:
            by_status = [risk[level] for level in self.rates.level]
            vaccinated = self._dosing.offer(deliveries, susceptible, by_status)
        new = self._step.advance(risk, self.shielded[1] if measure else None)
        if vaccinated:
            self._dosing.protect(vaccinated, susceptible, self.doses_given)
            if vaccinated.without_effect is not None:
                wasted = vaccinated.without_effect.sum(axis=0)
                self.doses_given += wasted
                self.doses_without_effect += wasted
        self.vaccinated = vaccinated
        if not self._imported:
            self.caught = new[..., 0, 0]
        self.ledger.advance(self._step.new if self._by_patch else new)
        self.infections += np.add.reduce(new.reshape(-1, new.shape[-1]))
        self.day += 1

    def _risk(self) -> Floats:
        """Today's chance of infection."""
        rates = self.rates
        risk = self._step.risk(self.mixing, rates.contact_factor(self.day))
        if self._imported:
            if self._by_patch:
                self.caught = np.vecdot(risk[rates.level, ..., 0], self.susceptible[..., 0])
            risk *= 1 - rates.imports
            risk += rates.imports
        return risk

    def _mix(self, measure: Measure | None) -> None:
        self.mixing = Mixing(self.setup.scenario, self.setup.region, measure)
        if self._factors is not None:
            self.mixing = self.mixing.changed(self._factors)

    def _confine(self, measure: Measure) -> None:
        scenario = self.setup.scenario
        region = self.setup.region
        self._mix(measure)
        infected = self._step.feedback.state[: progression.WAITING].sum(axis=(0, 1))
        healthy = np.maximum(1 - ratio(infected, region.residents.sum(axis=0)[:, None]), 0)
        share = (1 - measure.permeability) * measure.reduction
        pool = self.susceptible + self.shielded
        self.shielded = pool * (share * healthy**scenario.contacts.household_size)
        np.subtract(pool, self.shielded, out=self.susceptible)
