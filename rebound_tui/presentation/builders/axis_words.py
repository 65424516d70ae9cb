"""The names and values of what a sweep varies and caps, beside the strategy."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import words
from simulation.scenario import Scenario
from simulation.search.evaluate import column_name

if TYPE_CHECKING:
    from simulation import Sweep
    from simulation.search.table import Row


def name(key: str) -> str:
    """The name of a varied field, without its section."""
    return key.partition(".")[2] or key


def value(key: str, number: float) -> str:
    """One value of a varied field."""
    return numbers.share(number) if key == "campaign.coverage" else numbers.plain(number, 6)


def settings(values: Mapping[str, float]) -> str:
    """Values by key: coverage 20%, waning_days 50."""
    return ", ".join(f"{name(key)} {value(key, number)}" for key, number in values.items())


def in_row(sweep: Sweep, row: Row, assumed: bool) -> str:
    """A row's assumptions, or else its choices beyond start, duration and priority."""
    keys = [axis.key for axis in sweep.grid.more if axis.assumed == assumed]
    return settings({key: row[column_name(key)] for key in keys})


def amount(scenario: Scenario, number: float) -> str:
    """People, or their share where the model counts in shares."""
    return numbers.written(number, numbers.unit_of(scenario))


def caps(scenario: Scenario, limits: Mapping[str, float]) -> list[str]:
    """A sweep's caps in words, such as highest ICU ≤ 50k."""
    return [
        f"{words.label(scenario, one)} ≤ {amount(scenario, cap)}" for one, cap in limits.items()
    ]


def cap_flags(limits: Mapping[str, float]) -> list[str]:
    """Caps as they are typed."""
    return [f"{one}={cap:.12g}" for one, cap in limits.items()]
