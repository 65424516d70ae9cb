"""Many runs at once, which may differ in their plan, in their parameters, or in both."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from simulation.models.adjustment import is_adjustment
from simulation.models.contact_cuts import STRENGTH, ContactCuts, varies_restriction
from simulation.models.metapop.chain import Ledger, series_of
from simulation.models.metapop.doses import unused
from simulation.models.metapop.engine import Engine
from simulation.models.metapop.layout import every_row, feedback_rows
from simulation.models.metapop.preparation import warmed_up_by_member
from simulation.models.metapop.reproduction import solve_beta
from simulation.models.metapop.schedule import Schedule
from simulation.models.metapop.setup import Setup
from simulation.models.values import Values, campaign_arrays, member_count, select
from simulation.outcomes.records import Tally
from simulation.support.arrays import Floats

_CACHED_CELLS = 15_000  # ages × patches × members whose state stays in cache
_MEMBER_DAYS = 250_000  # whose curves are held at once, so that memory does not grow with days


def batch_width(setup: Setup) -> int:
    """How many runs to advance together: a multiple of the 8 doubles in a vector register."""
    most = min(_CACHED_CELLS // setup.region.residents.size, _MEMBER_DAYS // setup.scenario.days)
    return int(np.clip(most // 8 * 8, 8, 128))


class _Batch(NamedTuple):
    """Runs that advance together. The ledger counts the people whom the engine's rows leave out."""

    engine: Engine
    ledger: Ledger
    readings: Floats  # (day, reading, member), up to the engine's day

    def advance_to(self, day: int) -> None:
        engine, ledger, readings = self
        if engine.is_undisturbed_batch:
            from simulation.models.metapop.compiled_batch import advance_days

            advance_days(engine, day, readings)
        while engine.day < day:
            new = engine.advance()
            ledger.add_day(new, readings[engine.day])


def _from_day_zero(
    setup: Setup, schedule: Schedule, varied: Values, engine: str, warm_up: bool = False
) -> _Batch:
    whole = every_row(setup.structure)
    runs = None
    if warm_up:
        setup = warmed_up_by_member(setup, varied, engine)
        # With every row, the warm-up's compiled code may serve again.
        runs = Engine(setup, whole, schedule.supplies, varied, engine=engine)
    if not (runs and runs.is_undisturbed_batch):
        rows = feedback_rows(setup.structure)
        runs = Engine(setup, rows, schedule.supplies, varied, engine=engine)
    course = setup.first_rows(whole, runs.rates, varied)[len(whole.susceptible) : len(whole.rows)]
    batch = _with_ledger(runs, course.sum(axis=2, keepdims=True))
    batch.ledger.read(batch.readings[0])
    return batch


def _branch(trunk: _Batch, day: int, schedule: Schedule, plans: Values, engine: str) -> _Batch:
    """A batch whose members equal the single run `trunk` until `day`, and then follow `plans`."""
    trunk.advance_to(day)
    restrictions = {key: array for key, array in plans.items() if varies_restriction(key)}
    runs = trunk.engine.branch(member_count(plans), schedule.supplies, engine, restrictions)
    batch = _with_ledger(runs, trunk.ledger.state)
    batch.readings[: day + 1] = trunk.readings[: day + 1]
    return batch


def _with_ledger(runs: Engine, course: Floats) -> _Batch:
    ledger = Ledger
    if runs.is_compiled:
        from simulation.models.metapop.compiled_step import CompiledLedger

        ledger = CompiledLedger
    setup = runs.setup
    members = len(runs.infections)
    state = np.broadcast_to(course, (*course.shape[:-1], members))
    readings = np.empty((setup.scenario.days + 1, len(setup.structure.readings), members))
    runs.ledger = ledger(setup.structure, runs.rates, state)
    return _Batch(runs, runs.ledger, readings)


def run_together(
    setup: Setup, values: Values, count: int, engine: str, warm_up: bool = False
) -> Iterator[tuple[int, Tally]]:
    """Each member's number and tally. Members that start alike share a batch.

    With `warm_up`, the setup has had no warm-up yet, and each member has its own.
    """
    if _needs_beta(setup, values):
        values = {**values, "disease.beta": solve_beta(setup, values)}
    days = setup.scenario.days
    width = batch_width(setup)
    start, duration, coverage = campaign_arrays(setup.scenario.campaign, values, count)
    # Every member equals the trunk, which has no main campaign, until the day on which they part.
    parting = np.where(coverage > 0, start, days)
    shared: Values = {}
    if any(map(varies_restriction, values)):
        cuts = ContactCuts(setup.scenario, setup.restriction_levels, values)
        parting = np.minimum(parting, cuts.first_day)
        shared = {STRENGTH: np.zeros(1)}
    order = np.lexsort((duration, parting))
    assumptions = setup.scenario.plan.assumptions
    others = Schedule(setup, main=False)
    trunk = None if assumptions(values) else _from_day_zero(setup, others, shared, "numpy")
    for first in range(0, count, width):
        members = order[first : first + width]
        part = select({**values, "campaign.start": start}, members)
        schedule = Schedule(setup, part)
        if trunk:
            batch = _branch(trunk, min(int(parting[members[0]]), days), schedule, part, engine)
        else:
            varied = {key: part[key] for key in values if not key.startswith("campaign.")}
            batch = _from_day_zero(setup, schedule, varied, engine, warm_up)
        batch.advance_to(days)
        yield from zip(members.tolist(), _tallies(batch, schedule), strict=True)


def _needs_beta(setup: Setup, values: Values) -> bool:
    """A scenario that states R0 holds it still while other parameters vary."""
    if "disease.beta" in values or all(map(is_adjustment, setup.scenario.plan.assumptions(values))):
        return False
    return "disease.r0" in values or setup.scenario.disease.r0 is not None


def _tallies(batch: _Batch, schedule: Schedule) -> list[Tally]:
    """The tally of each member of a batch that has reached the last day."""
    runs = batch.engine
    series = series_of(runs.setup.structure, batch.readings)
    for name in ("cases", "icu"):  # their waves are read member by member
        series[name] = np.asfortranarray(series[name])
    given, without_effect = runs.dosing.given.sum(axis=0), runs.dosing.without_effect.sum(axis=0)
    doses = np.broadcast_arrays(given, schedule.supply, without_effect)
    totals = np.column_stack([runs.infections, *doses]).tolist()
    return [
        Tally(
            {name: curve[:, member] for name, curve in series.items()},
            infections,
            given,
            unused(supply, given),
            doses_without_effect=without_effect,
        )
        for member, (infections, given, supply, without_effect) in enumerate(totals)
    ]
