"""One loop for a single run, a batch of strategies, or a batch of parameter values."""

import copy
from collections.abc import Iterator

import numpy as np

from simulation.errors import InputError
from simulation.models.metapop import progression
from simulation.models.metapop.contacts import Mixing
from simulation.models.metapop.doses import Delivery, vaccinate
from simulation.models.metapop.rates import Rates
from simulation.models.metapop.setup import Setup
from simulation.models.metapop.step import NumpyStep
from simulation.models.values import Values
from simulation.scenario.interventions import Measure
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

    def __init__(
        self,
        setup: Setup,
        varied: Values | None = None,
        *,
        by_patch: bool = False,
        engine: str = "numpy",
    ) -> None:
        """Start on day 0. With `by_patch`, which needs numpy, the ledger keeps patches apart."""
        self.setup, self.day, self._by_patch = setup, 0, by_patch
        self.rates = Rates.of(setup.scenario, varied)
        earlier = [day for day in setup.measures if day < 0]
        measure = setup.measures[max(earlier)] if earlier else None
        self.mixing = Mixing(setup.scenario, setup.region, measure)
        self.infections, self.doses_given = np.zeros(1), np.zeros(1)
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
        if engine == "numba":
            from simulation.models.metapop.kernel import CompiledStep

            step = CompiledStep
        self._step = step(self.rates, widen(susceptible), widen(feedback))
        self.susceptible, self.shielded = self._step.susceptible, widen(shielded)
        self.ledger = progression.ledger(self.rates, widen(ledger))
        self.infections, self.doses_given = widen(self.infections), widen(self.doses_given)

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
        campaigns = self.setup.campaigns()
        yield self
        while self.day < days:
            self.advance(self.setup.deliveries(self.day, campaigns))
            yield self

    def read(self, out: Floats) -> None:
        """Put a batch's READINGS, summed over ages, into `out`, which is (reading, member)."""
        np.add.reduce(self.ledger.readings[:, :, 0], axis=1, out=out)

    def advance(self, deliveries: list[Delivery]) -> None:
        """Take the step from `day` to the next."""
        susceptible = self.susceptible
        if measure := self.setup.measures.get(self.day):
            self._confine(measure)
        risk = self._step.risk(self.mixing)
        if deliveries:
            spared = 1 - risk
            taken = vaccinate(
                deliveries, susceptible[0] * spared[0], susceptible[2] * spared[self.rates.level[2]]
            )
        new = self._step.advance(risk, self.shielded[1] if measure else None)
        if deliveries:
            doses = taken[0] + taken[1]
            susceptible[1] += doses
            susceptible[::2] -= taken
            np.maximum(susceptible, 0, out=susceptible)  # a cell emptied by doses, to rounding
            self.doses_given += doses.sum(axis=(0, 1))
        self.ledger.advance(self._step.new if self._by_patch else new)
        self.infections += np.add.reduce(new.reshape(-1, new.shape[-1]))
        self.day += 1

    def _confine(self, measure: Measure) -> None:
        scenario, region = self.setup.scenario, self.setup.region
        self.mixing = Mixing(scenario, region, measure)
        infected = self._step.feedback.state[: progression.WAITING].sum(axis=(0, 1))
        healthy = np.maximum(1 - ratio(infected, region.residents.sum(axis=0)[:, None]), 0)
        share = (1 - measure.permeability) * measure.reduction
        pool = self.susceptible + self.shielded
        self.shielded = pool * (share * healthy**scenario.contacts.household_size)
        np.subtract(pool, self.shielded, out=self.susceptible)
