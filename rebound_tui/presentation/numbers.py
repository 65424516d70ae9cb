"""One way to write each kind of number, everywhere."""

import math
from typing import Literal

from simulation.scenario import Scenario
from simulation.services.scenarios import model_type
from simulation.support.figures import count as count
from simulation.support.figures import plain as plain

Unit = Literal["count", "share", "change", "plain"]


def share(value: float) -> str:
    """A part of the population: 6.92%."""
    return f"{plain(100 * value)}%"


def change(value: float | None) -> str:
    """A change from the baseline: +14.7%."""
    if value is None or math.isnan(value):
        return "n/a"
    if abs(value) >= 10:
        return f"+{plain(100 * value, 4)}%"
    return (
        f"{value:+.1%}" if abs(value) >= 5e-4 else "0.0%" if abs(value) < 5e-5 else f"{value:+.2%}"
    )


def written(value: float, unit: Unit) -> str:
    """A value in its unit."""
    return {"count": count, "share": share, "change": change, "plain": plain}[unit](value)


def unit_of(scenario: Scenario) -> Unit:
    """What a scenario's compartments are measured in."""
    return "count" if model_type(scenario).unit == "people" else "share"


def day(scenario: Scenario, number: float) -> str:
    """day 83, or its date where the scenario has dates."""
    return scenario.day_name(number)


def duration(seconds: float) -> str:
    """A wait: 40 s, 3 min, 2.5 h."""
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
