"""Many runs at once: strategies under one disease, or parameter values under one strategy."""

from collections.abc import Sequence

import numpy as np

from simulation.arrays import Floats
from simulation.campaign import Strategy
from simulation.metapop.course import READINGS
from simulation.metapop.doses import Delivery
from simulation.metapop.engine import Engine
from simulation.metapop.rates import Varied
from simulation.metapop.setup import Setup
from simulation.metapop.single import unused
from simulation.outcomes import Tally, Waves

_CACHED_CELLS = 15_000  # ages × patches × members whose state stays in cache


def batch_width(setup: Setup) -> int:
    """How many runs to advance together: a multiple of the 8 doubles in a vector register."""
    return int(np.clip(_CACHED_CELLS // setup.region.residents.size // 8 * 8, 8, 128))


def run_strategies(setup: Setup, strategies: Sequence[Strategy], engine: str) -> list[Tally]:
    """Run each strategy in place of the main campaign.

    A strategy equals the run without that campaign until it starts, so one trunk is advanced and
    each batch branches off it on its earliest start day.
    """
    days, width = setup.scenario.days, batch_width(setup)
    others = setup.campaigns(main=False)
    supply = setup.scenario.campaign.doses_per_head * setup.people
    all_doses = supply + setup.supply(others)
    trunk = Engine(setup)
    shared = np.empty((days + 1, len(READINGS), 1))
    _record(trunk, shared)
    order = sorted(
        range(len(strategies)), key=lambda n: (strategies[n].start, strategies[n].duration)
    )
    tallies: dict[int, Tally] = {}
    for first in range(0, len(order), width):
        numbers = order[first : first + width]
        members = [strategies[number] for number in numbers]
        while trunk.day < min(members[0].start, days):
            trunk.advance(setup.deliveries(trunk.day, others))
            _record(trunk, shared)
        batch = trunk.branch(len(members), engine)
        curves = shared.repeat(len(members), axis=2)
        start = np.array([member.start for member in members])
        duration = np.array([member.duration for member in members])
        end, daily = start + duration, supply / duration
        priority = np.array([member.priority for member in members]).T
        weights = setup.region.residents[..., None] * priority[:, None]
        last = int(end.max())
        for day in range(batch.day, days):
            deliveries = setup.deliveries(day, others)
            if day < last:
                today = daily * ((start <= day) & (day < end))
                deliveries.insert(0, Delivery(today, weights, setup.scenario.campaign.boosters))
            batch.advance(deliveries)
            _record(batch, curves)
        tallies |= zip(numbers, _tallies(batch, curves, all_doses), strict=True)
    return [tallies[number] for number in range(len(strategies))]


def run_varied(setup: Setup, varied: Varied, days: int, engine: str) -> tuple[Engine, Floats]:
    """Run the scenario under varied parameters. The curves are (day, READINGS, member)."""
    batch, campaigns = Engine(setup, varied, engine=engine), setup.campaigns()
    curves = np.empty((days + 1, len(READINGS), len(batch.infections)))
    _record(batch, curves)
    for day in range(days):
        batch.advance(setup.deliveries(day, campaigns))
        _record(batch, curves)
    return batch, curves


def tally_varied(setup: Setup, varied: Varied, engine: str) -> tuple[list[Tally], Floats]:
    """The tallies and curves of whole runs under varied parameters."""
    batch, curves = run_varied(setup, varied, setup.scenario.days, engine)
    return _tallies(batch, curves, setup.supply(setup.campaigns())), curves


def _record(engine: Engine, curves: Floats) -> None:
    np.add.reduce(engine.ledger.readings[:, :, 0], axis=1, out=curves[engine.day])


def _tallies(batch: Engine, curves: Floats, supply: float) -> list[Tally]:
    totals = zip(batch.infections.tolist(), batch.doses_given.tolist(), strict=True)
    return [
        Tally(
            Waves.of(cases),
            infections,
            given,
            unused(supply, given),
            Waves.of(icu),
            float(dead[-1]),
        )
        for (cases, icu, dead), (infections, given) in zip(curves.T.copy(), totals, strict=True)
    ]
