"""What a batch varies: an array for each dotted key, with a row a member."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from simulation.scenario.campaign import Campaign, Strategy
from simulation.support.arrays import Floats, Ints

# Arrays are (member). A field by age is (member, age), or is keyed by age: "disease.onset_rate.O".
Values = Mapping[str, Floats]


def member_count(values: Values) -> int:
    """The number of runs in a batch. Empty values stand for the scenario's own run."""
    return max(map(len, values.values()), default=1)


def select(values: Values, members: Ints | slice) -> Values:
    """The values of some members."""
    return {key: array[members] for key, array in values.items()}


def groups(values: Values, count: int) -> Iterator[tuple[dict[str, Any], Ints]]:
    """Each distinct combination of the values, with the members that have it."""
    if not values:
        yield {}, np.arange(count)
        return
    members: dict[bytes, list[int]] = {}
    for member, row in enumerate(np.column_stack(list(values.values()))):
        members.setdefault(row.tobytes(), []).append(member)
    for alike in members.values():
        yield {key: array[alike[0]].tolist() for key, array in values.items()}, np.array(alike)


def strategy_values(strategies: Sequence[Strategy]) -> Values:
    """The values of a batch that runs these strategies."""
    rows = [strategy.fields() for strategy in strategies]
    return {f"campaign.{name}": np.array([row[name] for row in rows], float) for name in rows[0]}


def campaign_arrays(
    campaign: Campaign, values: Values, count: int
) -> tuple[Floats, Floats, Floats]:
    """The main campaign's start, duration and doses per head, each as (member)."""
    own = {
        "start": campaign.start,
        "duration": campaign.duration,
        "coverage": campaign.doses_per_head if campaign.enabled else 0.0,
    }
    start, duration, coverage = (
        values.get(f"campaign.{name}", np.full(count, float(value))) for name, value in own.items()
    )
    return start, duration, coverage


def strategies_in(values: Values) -> list[Strategy]:
    """The strategy of each member of a batch."""
    starts = values["campaign.start"].astype(int).tolist()
    durations = values["campaign.duration"].astype(int).tolist()
    priorities = values.get("campaign.priority", np.empty((len(starts), 0))).tolist()
    return list(map(Strategy, starts, durations, map(tuple, priorities)))
