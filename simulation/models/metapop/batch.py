"""Many runs at once: strategies under one disease, or parameter values under one strategy."""

from collections.abc import Sequence

import numpy as np

from simulation.models.metapop.doses import Delivery
from simulation.models.metapop.engine import Engine
from simulation.models.metapop.peak_tracker import Watch
from simulation.models.metapop.progression import READINGS
from simulation.models.metapop.rates import Varied
from simulation.models.metapop.setup import Setup
from simulation.outcomes.objectives import Tally
from simulation.scenario.campaign import Strategy
from simulation.support.arrays import Floats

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
    history = Watch(trunk)
    order = sorted(
        range(len(strategies)), key=lambda n: (strategies[n].start, strategies[n].duration)
    )
    tallies: dict[int, Tally] = {}
    for first in range(0, len(order), width):
        numbers = order[first : first + width]
        members = [strategies[number] for number in numbers]
        while trunk.day < min(members[0].start, days):
            trunk.advance(setup.deliveries(trunk.day, others))
            history.record()
        batch = trunk.branch(len(members), engine)
        watch = history.branch(batch)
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
            watch.record()
        tallies |= zip(numbers, watch.tallies(all_doses), strict=True)
    return [tallies[number] for number in range(len(strategies))]


def run_varied(setup: Setup, varied: Varied, days: int, engine: str) -> Floats:
    """The scenario's curves under varied parameters, as (day, READINGS, member)."""
    return np.array(
        [_reading(batch) for batch in Engine(setup, varied, engine=engine).through(days)]
    )


def tally_varied(setup: Setup, varied: Varied, engine: str) -> tuple[list[Tally], Floats]:
    """The tallies and curves of whole runs under varied parameters."""
    batch = Engine(setup, varied, engine=engine)
    watch, curves = Watch(batch), []
    for _ in batch.through(setup.scenario.days):
        watch.record()
        curves.append(_reading(batch))
    return watch.tallies(setup.supply(setup.campaigns())), np.array(curves)


def _reading(batch: Engine) -> Floats:
    out = np.empty((len(READINGS), len(batch.infections)))
    batch.read(out)
    return out
