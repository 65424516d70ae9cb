"""Which reported values a fit can use."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from simulation.errors import InputError
from simulation.formats.observed.reports import Reports, read_reports
from simulation.formats.observed.series_columns import LEVELS, SERIES, TOTALS
from simulation.formats.tables.selection import EVERYTHING, Selection
from simulation.inference.late_reports import incomplete_reports
from simulation.inference.likelihoods import Count, Level, Observation
from simulation.models import model_type
from simulation.scenario import Scenario
from simulation.scenario.fields import Day
from simulation.support.arrays import Floats, Ints, Mask
from simulation.support.messages import Message, problem
from simulation.support.suggestions import suggest

LARGE = 20  # a level that does not fall to zero and come back by chance
MIN_POINTS = 10
_FLOW_OF = {"total_cases": "new_cases", "deaths": "new_deaths"}
_ANY_DAY = Day(low=-200_000, high=200_000)

When = dt.date | str | int | None


@dataclass(frozen=True)
class Observations:
    """What falls within the run, how many of each series' points are fitted, and what was said."""

    series: dict[str, Observation]
    known: dict[str, int]
    until: int | None
    missing: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def fitted(self) -> dict[str, Observation]:
        """The series without the points that are held back."""
        return {name: one.first(self.known[name]) for name, one in self.series.items()}


def read_observations(
    path: Path,
    scenario: Scenario,
    data_start: When = None,
    series: str | None = None,
    selection: Selection = EVERYTHING,
    until: When = None,
) -> Observations:
    """Read a file of observations and keep those that fall within the run."""
    if series is not None and series not in SERIES:
        raise InputError(f"--series: {series!r} is unknown; {suggest(series, SERIES)}")
    first = _day("--data-start", data_start, scenario)
    last = _day("--until", until, scenario)
    reports = read_reports(path, scenario.start_date, first, series, selection, scenario.days)
    notes: list[str] = list(reports.notes)
    inside = _inside(path, scenario, reports.days, notes)
    found = {}
    missing = 0
    for name in _usable_names(path, scenario, reports, notes):
        values = reports.series[name]
        usable = inside & ~np.isnan(values)
        if name in LEVELS and (skipped := int((_missing_zeros(values) & inside).sum())):
            notes.append(
                f"Skipped {skipped} zeros between large values of {name} as missing reports."
            )
            missing += skipped
            usable &= ~_missing_zeros(values)
        days = reports.days[usable]
        kept = _in_people(scenario, name, values[usable], notes)
        periods = reports.periods[name][usable] if name in reports.periods else None
        found[name] = _observation(scenario, name, days, kept, periods)
    known = {
        name: len(one.days) if last is None else int((one.days <= last).sum())
        for name, one in found.items()
    }
    for name, one in found.items():
        _check(path, name, one.first(known[name]), scenario, last)
    if last is not None and all(known[name] == len(one.days) for name, one in found.items()):
        raise InputError(
            f"--until: nothing after {_when(scenario, last)} is both reported and within the run, "
            "so there is nothing to score; give an earlier date, or more days"
        )
    warnings = (*reports.warnings, *_incomplete(scenario, reports, found, known))
    return Observations(found, known, last, missing, tuple(notes), warnings)


def _incomplete(
    scenario: Scenario, reports: Reports, found: dict[str, Observation], known: dict[str, int]
) -> Iterator[Message]:
    """A warning for each series whose last reports are fitted, and look incomplete."""
    for name, one in found.items():
        if not isinstance(one, Count) or reports.days[-1] > scenario.days:
            continue
        count = incomplete_reports(one)
        if known[name] > len(one.days) - count:
            until = _when(scenario, int(one.days[-count - 1])).removeprefix("day ")
            last = "count of {} falls" if count == 1 else f"{count} counts of {{}} fall"
            yield Message(
                f"The last {last.format(name)} far below the trend, so the last days look "
                f"incomplete, and the fit takes them for a real fall. To leave them out, add "
                f"--until {until}.",
                "incomplete",
                series=name,
                until=until,
            )


def _day(flag: str, given: When, scenario: Scenario) -> int | None:
    return None if given is None else int(_ANY_DAY.option(flag, given, scenario.start_date))


def _when(scenario: Scenario, day: int) -> str:
    return str(scenario.date(day)) if scenario.start_date and abs(day) < 300_000 else f"day {day}"


def _inside(path: Path, scenario: Scenario, days: Ints, notes: list[str]) -> Mask:
    begins = scenario.fit.from_day
    inside = (days >= begins) & (days <= scenario.days)
    if not inside.any():
        first, last = (_when(scenario, day) for day in days[[0, -1]].tolist())
        run = f"{_when(scenario, begins)} to {_when(scenario, scenario.days)}"
        spans = f"its dates, {first} to {last}, are outside the run, {run}"
        cause = f"{spans}; check --data-start, start_date and days"
        raise InputError(problem(path, cause, "outside_run", spans=spans))
    if outside := int((~inside).sum()):
        first = scenario.day_name(begins)
        notes.append(f"Left out {outside} rows that are before {first} or after the last day.")
    return inside


def _usable_names(path: Path, scenario: Scenario, reports: Reports, notes: list[str]) -> list[str]:
    has = model_type(scenario).series
    names = [name for name in reports.series if _FLOW_OF.get(name, name) in has]
    if others := " and ".join(name for name in reports.series if name not in names):
        if not names:
            takes = ", ".join(name for name in SERIES if _FLOW_OF.get(name, name) in has)
            cause = f"holds {others}, which a {scenario.model} scenario lacks; give one of {takes}"
            raise InputError(problem(path, cause, "unfitted_series"))
        notes.append(f"Left out {others}, which a {scenario.model} scenario lacks.")
    for total, flow in _FLOW_OF.items():
        if total in names and flow in names:
            names.remove(total)
            notes.append(f"Left out {total}, which would count {flow} twice.")
    return names


def _in_people(scenario: Scenario, name: str, values: Floats, notes: list[str]) -> Floats:
    population = model_type(scenario).population_of_shares(scenario)
    if population is None or not len(values) or values.max() >= 1:
        return values
    notes.append(f"Took {name} as shares of the population, {population:,.0f}.")
    return values * population


def _observation(
    scenario: Scenario, name: str, days: Ints, values: Floats, periods: Ints | None
) -> Observation:
    if name in LEVELS:
        return Level(name, days, values, scenario.fit.errors == "ar1")
    if periods is None:  # a running total
        return Count(_FLOW_OF[name], days[1:], np.diff(values), days[:-1])
    whole = days >= periods  # a period that begins before day 0 is not all within the run
    return Count(name, days[whole], values[whole], (days - periods)[whole])


def _missing_zeros(values: Floats) -> Mask:
    """Zeros whose nearest other values are large. Zeros before the first case are real."""
    reported = np.flatnonzero(values > 0)
    if not len(reported):
        return np.zeros(len(values), bool)
    after = np.searchsorted(reported, np.arange(len(values)))
    before_value = values[reported[np.maximum(after - 1, 0)]]
    after_value = values[reported[np.minimum(after, len(reported) - 1)]]
    least = np.where(after == 0, LARGE**2, LARGE)  # a series may open with a jump, but not a leap
    return np.asarray((values == 0) & (np.minimum(before_value, after_value) >= least))


def _check(path: Path, name: str, one: Observation, scenario: Scenario, until: int | None) -> None:
    needed = max(MIN_POINTS, len(scenario.fit.priors) + 3)
    if len(one.values) < needed:
        within = "within the run" if until is None else f"up to {_when(scenario, until)}"
        raise InputError(
            f"{path}: too few points: {len(one.values)} usable values of {name} fall {within}; "
            f"a fit needs {needed} or more"
        )
    if np.ptp(one.values) == 0:
        what = f"the rise of {name}" if name in TOTALS else name
        raise InputError(
            f"{path}: {what} is constant at {one.values[0]:g}, which says nothing of the rates; "
            "give a series that rises or falls"
        )
