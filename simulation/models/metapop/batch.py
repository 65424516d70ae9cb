"""Many runs at once, which may differ in their main campaign, in their parameters, or in both."""

from collections.abc import Iterator

import numpy as np

from simulation.models.metapop.doses import Delivery, unused
from simulation.models.metapop.engine import Engine
from simulation.models.metapop.progression import READINGS
from simulation.models.metapop.rates import values_of
from simulation.models.metapop.setup import Setup
from simulation.models.values import Values, assumptions, campaign_arrays, select
from simulation.outcomes.records import Tally
from simulation.support.arrays import Floats

_CACHED_CELLS = 15_000  # ages × patches × members whose state stays in cache
_MEMBER_DAYS = 400_000  # whose curves are held at once, so that memory does not grow with days


def batch_width(setup: Setup) -> int:
    """How many runs to advance together: a multiple of the 8 doubles in a vector register."""
    most = min(_CACHED_CELLS // setup.region.residents.size, _MEMBER_DAYS // setup.scenario.days)
    return int(np.clip(most // 8 * 8, 8, 128))


class _Trunk:
    """The run without the main campaign, which every strategy equals until its start day."""

    def __init__(self, setup: Setup) -> None:
        self._engine = Engine(setup)
        self._curves = np.empty((setup.scenario.days + 1, len(READINGS), 1))
        self._engine.read(self._curves[0])

    def branch(self, day: int, curves: Floats, engine: str) -> Engine:
        """A batch that goes on from `day`, no earlier than the last one; `curves` gets its past."""
        trunk = self._engine
        others = trunk.setup.campaigns(main=False)
        while trunk.day < day:
            trunk.advance(trunk.setup.deliveries(trunk.day, others))
            trunk.read(self._curves[trunk.day])
        curves[: day + 1] = self._curves[: day + 1]
        return trunk.branch(curves.shape[-1], engine)


def run_together(
    setup: Setup, values: Values, count: int, engine: str
) -> Iterator[tuple[int, Tally]]:
    """Each member's number and tally. Members that start alike share a batch."""
    days = setup.scenario.days
    width = batch_width(setup)
    start, duration, _ = campaign_arrays(setup.scenario.campaign, values, count)
    order = np.lexsort((duration, start))
    trunk = None if assumptions(values) else _Trunk(setup)
    for first in range(0, count, width):
        members = order[first : first + width]
        part = select(values, members)
        curves = np.empty((days + 1, len(READINGS), len(members)))
        if trunk:
            batch = trunk.branch(min(int(start[members[0]]), days), curves, engine)
        else:
            batch = Engine(setup, assumptions(part), engine=engine)
            batch.read(curves[0])
        yield from zip(members.tolist(), _finish(batch, part, curves), strict=True)


def _finish(batch: Engine, values: Values, curves: Floats) -> list[Tally]:
    """Take a batch to the last day. `curves` is (day, READINGS, member)."""
    setup = batch.setup
    scenario = setup.scenario
    others = setup.campaigns(main=False)
    start, duration, coverage = campaign_arrays(scenario.campaign, values, curves.shape[-1])
    supply = coverage * setup.people
    end = start + duration
    priority = values_of(scenario, "campaign.priority", values)
    weights = setup.region.residents[..., None] * priority[:, None]
    dosing = range(int(start.min()), int(end.max())) if supply.any() else range(0)
    for day in range(batch.day, scenario.days):
        deliveries = setup.deliveries(day, others)
        if day in dosing:
            today = np.where((start <= day) & (day < end), supply / duration, 0)
            deliveries.insert(0, Delivery(today, weights, scenario.campaign.boosters))
        batch.advance(deliveries)
        batch.read(curves[day + 1])
    totals = np.column_stack([batch.infections, batch.doses_given, supply + setup.supply(others)])
    return [
        Tally(dict(zip(READINGS, own, strict=True)), infections, given, unused(planned, given))
        for own, (infections, given, planned) in zip(curves.T, totals.tolist(), strict=True)
    ]
