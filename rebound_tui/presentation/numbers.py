"""One way to write each kind of number, everywhere."""

from typing import Literal

from simulation.models import model_type
from simulation.scenario import Scenario
from simulation.support.figures import change as change
from simulation.support.figures import count as count
from simulation.support.figures import plain as plain

Unit = Literal["count", "share", "change", "plain"]


def share(value: float) -> str:
    """A share of the population, as a percentage: 6.92%."""
    return f"{plain(100 * value)}%"


def written(value: float, unit: Unit) -> str:
    """A value as text, in the form that its unit takes."""
    return {"count": count, "share": share, "change": change, "plain": plain}[unit](value)


def unit_of(scenario: Scenario) -> Unit:
    """What a scenario's compartments are measured in."""
    return "count" if model_type(scenario).unit == "people" else "share"


def in_people(scenario: Scenario, value: float) -> float:
    """A figure as a number of people, even where the model counts in shares."""
    return value * (model_type(scenario).population_of_shares(scenario) or 1)


def people(scenario: Scenario, value: float) -> str:
    """A figure in whole people: 97k, 12, under 1."""
    number = in_people(scenario, value)
    if number >= 100:  # `count` gives whole people here, and rounding twice would change a digit
        return count(number)
    return "under 1" if 0 < number < 1 else count(round(number))


def period(days: int) -> str:
    """The length of a run: 600 days, 5 years."""
    years = round(days / 365.25)
    return f"{years} years" if years > 1 and abs(days - 365.25 * years) < 5 else f"{days:,} days"


def day(scenario: Scenario, number: float) -> str:
    """A day's name: "day 83", or its date where the scenario has dates."""
    return scenario.day_name(number)


def duration(seconds: float) -> str:
    """A time to wait, in words: 40 s, 3 min, 2.5 h."""
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
