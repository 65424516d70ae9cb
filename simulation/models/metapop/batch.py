"""Many runs at once, which may differ in their main campaign, in their parameters, or in both."""

from collections.abc import Iterator

import numpy as np

from simulation.models.adjustment import is_adjustment
from simulation.models.metapop.doses import unused
from simulation.models.metapop.engine import Engine
from simulation.models.metapop.progression import FLOWS, READINGS, read_series
from simulation.models.metapop.reproduction import solve_beta
from simulation.models.metapop.schedule import Schedule
from simulation.models.metapop.setup import Setup
from simulation.models.values import Values, campaign_arrays, select
from simulation.outcomes.records import Tally
from simulation.support.arrays import Floats

_CACHED_CELLS = 15_000  # ages × patches × members whose state stays in cache
_MEMBER_DAYS = 250_000  # whose curves are held at once, so that memory does not grow with days
_READ = len(READINGS) + len(FLOWS)


def batch_width(setup: Setup) -> int:
    """How many runs to advance together: a multiple of the 8 doubles in a vector register."""
    most = min(_CACHED_CELLS // setup.region.residents.size, _MEMBER_DAYS // setup.scenario.days)
    return int(np.clip(most // 8 * 8, 8, 128))


class _Trunk:
    """The run without the main campaign, which every strategy equals until its start day."""

    def __init__(self, setup: Setup) -> None:
        self._engine = Engine(setup)
        self._others = Schedule(setup, main=False)
        self._curves = np.empty((setup.scenario.days + 1, _READ, 1))
        self._engine.read(self._curves[0])

    def branch(self, day: int, curves: Floats, engine: str) -> Engine:
        """A batch that goes on from `day`, no earlier than the last one; `curves` gets its past."""
        trunk = self._engine
        while trunk.day < day:
            trunk.advance(self._others.deliveries(trunk.day))
            trunk.read(self._curves[trunk.day])
        curves[: day + 1] = self._curves[: day + 1]
        return trunk.branch(curves.shape[-1], engine)


def run_together(
    setup: Setup, values: Values, count: int, engine: str
) -> Iterator[tuple[int, Tally]]:
    """Each member's number and tally. Members that start alike share a batch."""
    if _needs_beta(setup, values):
        values = {**values, "disease.beta": solve_beta(setup, values)}
    days = setup.scenario.days
    width = batch_width(setup)
    start, duration, _ = campaign_arrays(setup.scenario.campaign, values, count)
    order = np.lexsort((duration, start))
    trunk = None if setup.scenario.plan.assumptions(values) else _Trunk(setup)
    for first in range(0, count, width):
        members = order[first : first + width]
        part = select(values, members)
        curves = np.empty((days + 1, _READ, len(members)))
        if trunk:
            batch = trunk.branch(min(int(start[members[0]]), days), curves, engine)
        else:
            batch = Engine(setup, setup.scenario.plan.assumptions(part), engine=engine)
            batch.read(curves[0])
        yield from zip(members.tolist(), _finish(batch, part, curves), strict=True)


def _needs_beta(setup: Setup, values: Values) -> bool:
    """A scenario that states R0 holds it still while other parameters vary."""
    if "disease.beta" in values or all(map(is_adjustment, setup.scenario.plan.assumptions(values))):
        return False
    return "disease.r0" in values or setup.scenario.disease.r0 is not None


def _finish(batch: Engine, values: Values, curves: Floats) -> list[Tally]:
    """Take a batch to the last day. `curves` is (day, reading, member)."""
    schedule = Schedule(batch.setup, values)
    for day in range(batch.day, batch.setup.scenario.days):
        batch.advance(schedule.deliveries(day))
        batch.read(curves[day + 1])
    series = read_series(curves)
    for name in ("cases", "icu"):  # their waves are read member by member
        series[name] = np.asfortranarray(series[name])
    doses = np.broadcast_arrays(batch.doses_given, schedule.supply, batch.doses_without_effect)
    totals = np.column_stack([batch.infections, *doses]).tolist()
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
