"""Turning a file's reports into the observations that a fit can use, with notes and warnings."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from simulation.errors import InputError
from simulation.formats.observed.reports import Reports, read_reports
from simulation.formats.observed.series_columns import LEVELS, SERIES, TOTALS
from simulation.formats.tables.selection import EVERYTHING, Selection
from simulation.inference.likelihoods import Count, Level, Observation
from simulation.models import model_type
from simulation.scenario import Scenario
from simulation.scenario.fields import Day
from simulation.support.arrays import Floats, Ints, Mask
from simulation.support.messages import Message, problem
from simulation.support.notices import fit_notices
from simulation.support.suggestions import suggest

_LARGE_LEVEL = 20  # a level this high does not fall to zero and return at random
MIN_POINTS = 10
_FLOW_OF_TOTAL = {"total_cases": "new_cases", "deaths": "new_deaths"}
_ANY_DAY = Day(low=-200_000, high=200_000)

# For telling that the last counts of a series are incomplete. Drops are on the log scale.
_TREND_REPORTS = 5  # the reports whose growth sets what is expected next
_MAX_INCOMPLETE_DAYS = 21
_MIN_LAST_DROP = 0.5  # of the last count below its trend, which is 39%
_MIN_EXTRA_DROP = 0.25  # by which the last count must be further below than those before it
_MIN_DROP = 0.05  # of each incomplete count

DateOrDay = dt.date | str | int | None


@dataclass(frozen=True)
class Observations:
    """The observed series that fall within the run."""

    series: dict[str, Observation]
    fitted_counts: dict[str, int]  # by series; later observations are held back
    until: int | None  # the last day that is fitted
    missing: int  # the zeros that were skipped as missing reports
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    past: dict[str, Observation]  # all reports up to `until`, with those from before the run

    @property
    def fitted(self) -> dict[str, Observation]:
        """The series without the points that are held back."""
        return {name: one.first(self.fitted_counts[name]) for name, one in self.series.items()}


def read_observations(
    path: Path,
    scenario: Scenario,
    data_start: DateOrDay = None,
    series: str | None = None,
    selection: Selection = EVERYTHING,
    until: DateOrDay = None,
) -> Observations:
    """Read a file of observations and keep those that fall within the run."""
    if series is not None and series not in SERIES:
        raise InputError(f"--series: {series!r} is unknown; {suggest(series, SERIES)}")
    first = _parse_day("--data-start", data_start, scenario)
    last = _parse_day("--until", until, scenario)
    reports = read_reports(path, scenario.start_date, first, series, selection, scenario.days)
    notes: list[str] = list(reports.notes)
    inside = _within_run(path, scenario, reports.days, notes)
    found = {}
    past = {}
    missing = 0
    for name in _usable_names(path, scenario, reports, notes):
        values = reports.series[name]
        usable = ~np.isnan(values)
        if name in LEVELS:
            usable &= ~_missing_zeros(values)
            if skipped := int((_missing_zeros(values) & inside).sum()):
                notes.append(
                    f"Skipped {skipped} zeros between large values of {name} as missing reports."
                )
                missing += skipped
        # A period that begins before day 0 is not all within the run.
        whole = reports.days >= reports.periods.get(name, 0)
        found[name] = _observation(scenario, reports, name, usable & inside & whole, notes)
        if last is not None:
            past[name] = _observation(scenario, reports, name, usable & (reports.days <= last), [])
    fitted_counts = {
        name: len(one.days) if last is None else int((one.days <= last).sum())
        for name, one in found.items()
    }
    for name, one in found.items():
        _check_informative(path, name, one.first(fitted_counts[name]), scenario, last)
    if last is not None and all(
        fitted_counts[name] == len(one.days) for name, one in found.items()
    ):
        raise InputError(
            f"--until: nothing after {_day_name(scenario, last)} is both reported and within the "
            "run, so there is nothing to score; give an earlier date, or more days"
        )
    warnings = (*reports.warnings, *_incomplete_warnings(scenario, reports, found, fitted_counts))
    return Observations(found, fitted_counts, last, missing, tuple(notes), warnings, past)


def _incomplete_warnings(
    scenario: Scenario,
    reports: Reports,
    found: dict[str, Observation],
    fitted_counts: dict[str, int],
) -> Iterator[Message]:
    """A warning for each series whose last reports are fitted, and look incomplete."""
    for name, one in found.items():
        if not isinstance(one, Count) or reports.days[-1] > scenario.days:
            continue
        count = incomplete_reports(one)
        if fitted_counts[name] > len(one.days) - count:
            until = _day_name(scenario, int(one.days[-count - 1])).removeprefix("day ")
            yield fit_notices.incomplete(name, count, until)


def incomplete_reports(counts: Count) -> int:
    """How many of the last counts look incomplete, because reports come in late. Usually 0.

    Such counts fall ever further below the trend before them. An epidemic turns smoothly, whereas
    late reports take most from the very last days.
    """
    rates = np.log((np.maximum(counts.values, 0) + 0.5) / (counts.days - counts.since))
    # Against the same day of the week before, so that quiet weekends cancel out.
    lag = max(1, int((counts.days[-8:-1] >= counts.days[-1] - 7).sum()))
    growth = rates[lag:] - rates[:-lag]
    most = min(
        int((counts.days > counts.days[-1] - _MAX_INCOMPLETE_DAYS).sum()),
        len(growth) - _TREND_REPORTS,
    )
    if most < 1 or growth[-1] > -_MIN_LAST_DROP / 2:
        return 0
    earlier = growth[:-most][-60:]
    poisson_noise = np.sqrt(2 / (np.abs(counts.values[-most - _TREND_REPORTS :]).mean() + 0.5))
    noise = max(1.48 * float(np.median(np.abs(np.diff(earlier)))) / np.sqrt(2), poisson_noise)
    found = 0
    for count in range(1, most + 1):
        before = growth[-count - _TREND_REPORTS : -count]
        below = min(float(np.median(before)), before[-1] + noise) - growth[-count:]
        extra_drop = below[-1] - below[:-1].max(initial=0)
        if (
            below[-1] > max(_MIN_LAST_DROP, 5 * noise)
            and extra_drop > _MIN_EXTRA_DROP
            and (below > max(_MIN_DROP, noise)).all()
        ):
            found = count
    return found


def _parse_day(flag: str, given: DateOrDay, scenario: Scenario) -> int | None:
    return None if given is None else int(_ANY_DAY.option(flag, given, scenario.start_date))


def _day_name(scenario: Scenario, day: int) -> str:
    return str(scenario.date(day)) if scenario.start_date and abs(day) < 300_000 else f"day {day}"


def _within_run(path: Path, scenario: Scenario, days: Ints, notes: list[str]) -> Mask:
    """Which of the reported days are within the run. A note is added about any others."""
    begins = scenario.fit.from_day
    inside = (days >= begins) & (days <= scenario.days)
    if not inside.any():
        first, last = (_day_name(scenario, day) for day in days[[0, -1]].tolist())
        run = f"{_day_name(scenario, begins)} to {_day_name(scenario, scenario.days)}"
        spans = f"its dates, {first} to {last}, are outside the run, {run}"
        cause = f"{spans}; check --data-start, start_date and days"
        raise InputError(problem(path, cause, "outside_run", spans=spans))
    if outside := int((~inside).sum()):
        first = scenario.day_name(begins)
        notes.append(f"Left out {outside} rows that are before {first} or after the last day.")
    return inside


def _usable_names(path: Path, scenario: Scenario, reports: Reports, notes: list[str]) -> list[str]:
    """The reported series that the model has, without a total that repeats a count."""
    has = model_type(scenario).series
    names = [name for name in reports.series if _FLOW_OF_TOTAL.get(name, name) in has]
    if others := " and ".join(name for name in reports.series if name not in names):
        if not names:
            takes = ", ".join(name for name in SERIES if _FLOW_OF_TOTAL.get(name, name) in has)
            cause = f"holds {others}, which a {scenario.model} scenario lacks; give one of {takes}"
            raise InputError(problem(path, cause, "unfitted_series"))
        notes.append(f"Left out {others}, which a {scenario.model} scenario lacks.")
    for total, flow in _FLOW_OF_TOTAL.items():
        if total in names and flow in names:
            names.remove(total)
            notes.append(f"Left out {total}, which would count {flow} twice.")
    return names


def _in_people(scenario: Scenario, name: str, values: Floats, notes: list[str]) -> Floats:
    """The values as numbers of people, if they were given as shares of the population."""
    population = model_type(scenario).population_of_shares(scenario)
    if population is None or not len(values) or values.max() >= 1:
        return values
    notes.append(f"Took {name} as shares of the population, {population:,.0f}.")
    return values * population


def _observation(
    scenario: Scenario, reports: Reports, name: str, rows: Mask, notes: list[str]
) -> Observation:
    days = reports.days[rows]
    values = _in_people(scenario, name, reports.series[name][rows], notes)
    if name in LEVELS:
        return Level(name, days, values, scenario.fit.errors == "ar1")
    if name not in reports.periods:  # a running total
        return Count(_FLOW_OF_TOTAL[name], days[1:], np.diff(values), days[:-1])
    return Count(name, days, values, days - reports.periods[name][rows])


def _missing_zeros(values: Floats) -> Mask:
    """The zeros that stand for missing reports, since the values around them are large."""
    reported = np.flatnonzero(values > 0)
    if not len(reported):
        return np.zeros(len(values), bool)
    after = np.searchsorted(reported, np.arange(len(values)))
    before_value = values[reported[np.maximum(after - 1, 0)]]
    after_value = values[reported[np.minimum(after, len(reported) - 1)]]
    least = np.where(
        after == 0, _LARGE_LEVEL**2, _LARGE_LEVEL
    )  # the first value may follow real zeros
    return np.asarray((values == 0) & (np.minimum(before_value, after_value) >= least))


def _check_informative(
    path: Path, name: str, one: Observation, scenario: Scenario, until: int | None
) -> None:
    """Refuse a series that is too short to fit, or that is constant."""
    needed = max(MIN_POINTS, len(scenario.fit.priors) + 3)
    if len(one.values) < needed:
        within = "within the run" if until is None else f"up to {_day_name(scenario, until)}"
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
