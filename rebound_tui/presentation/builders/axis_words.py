"""The names and values of what a sweep varies and caps, beside the strategy."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import words
from simulation.models.contact_cuts import DURATION, START, STRENGTH, varies_restriction
from simulation.scenario import Scenario
from simulation.search.evaluate import CONTACT_DAYS, column_name
from simulation.search.space import NumberAxis

if TYPE_CHECKING:
    from simulation import Grid, Sweep
    from simulation.search.table import Row


def name(key: str) -> str:
    """The name of a varied field, without its section unless that is needed."""
    if key in (START, DURATION):
        return key.replace(".", " ")
    return key.partition(".")[2] or key


def value(key: str, number: float) -> str:
    """One value of a varied field."""
    return numbers.share(number) if is_share(key) else numbers.plain(number, 6)


def is_share(key: str) -> bool:
    """Whether a varied field is shown as a percentage."""
    return key.startswith(("campaign.coverage", STRENGTH))


def shown_axes(grid: Grid) -> list[NumberAxis]:
    """The axes beyond start, duration and priority that a reader needs to see."""
    return [axis for axis in grid.more if grid.vaccinates or not axis.sets_doses]


def settings(values: Mapping[str, float]) -> str:
    """Values by key: coverage 20%, waning_days 50."""
    return ", ".join(f"{name(key)} {value(key, number)}" for key, number in values.items())


def in_row(sweep: Sweep, row: Row, assumed: bool) -> str:
    """A row's assumptions, or else its choices beyond the strategy and the restriction."""
    axes = (axis for axis in shown_axes(sweep.grid) if not varies_restriction(axis.key))
    keys = [axis.key for axis in axes if axis.assumed == assumed]
    return settings({key: row[column_name(key)] for key in keys})


def unit(scenario: Scenario, outcome: str = "") -> numbers.Unit:
    """The unit of an outcome: days, people, or their share where the model counts in shares."""
    return "plain" if outcome == CONTACT_DAYS else numbers.unit_of(scenario)


def amount(scenario: Scenario, number: float, outcome: str = "") -> str:
    """A value of an outcome, in its unit."""
    return numbers.written(number, unit(scenario, outcome))


def caps(scenario: Scenario, limits: Mapping[str, float]) -> list[str]:
    """A sweep's caps in words, such as highest ICU ≤ 50k."""
    return [
        f"{words.label(scenario, one)} ≤ {amount(scenario, cap, one)}"
        for one, cap in limits.items()
    ]


def cap_flags(limits: Mapping[str, float]) -> list[str]:
    """Caps as they are typed."""
    return [f"{one}={cap:.12g}" for one, cap in limits.items()]
