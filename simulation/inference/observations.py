"""Which reported values a fit can use."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from simulation.errors import InputError
from simulation.formats.reports import read_reports
from simulation.formats.selection import Selection
from simulation.formats.series_columns import SERIES
from simulation.scenario import MetapopScenario
from simulation.scenario.fields import Day
from simulation.support.arrays import Floats, Ints, Mask
from simulation.support.messages import problem
from simulation.support.suggestions import suggest

FITTED = ("cases", "icu", "deaths")
LARGE = 20  # a count that does not fall to zero and come back by chance
MIN_POINTS = 10


@dataclass(frozen=True)
class Observed:
    """The usable values of one series. Deaths count from their first day, so no offset matters."""

    days: Ints
    values: Floats


@dataclass(frozen=True)
class Observations:
    """What is fitted, and what was left out."""

    series: dict[str, Observed]
    missing: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_observations(
    path: Path,
    scenario: MetapopScenario,
    data_start: dt.date | str | int | None,
    series: str | None,
) -> Observations:
    """Read a file of observations and keep those that fall within the run."""
    if series is not None and series not in SERIES:
        raise InputError(f"--series: {series!r} is unknown; {suggest(series, FITTED)}")
    any_day = Day(low=-200_000, high=200_000)
    first = (
        None
        if data_start is None
        else any_day.option("--data-start", data_start, scenario.start_date)
    )
    selection = Selection(encoding=scenario.region.encoding)
    reports = read_reports(path, scenario.start_date, first, series, selection, scenario.days)
    others = " and ".join(name for name in reports.series if name not in FITTED)
    fitted = {name: values for name, values in reports.series.items() if name in FITTED}
    if not fitted:
        cause = (
            f"holds {others}, and a fit takes neither new events a day nor total cases; give "
            "active cases, ICU occupancy or total deaths"
        )
        raise InputError(problem(path, cause, "unfitted_series"))
    inside = (reports.days >= 0) & (reports.days <= scenario.days)
    if not inside.any():
        first, last = (_when(scenario, day) for day in reports.days[[0, -1]].tolist())
        run = f"{_when(scenario, 0)} to {_when(scenario, scenario.days)}"
        spans = f"its dates, {first} to {last}, are outside the run, {run}"
        cause = f"{spans}; check --data-start, start_date and days"
        raise InputError(problem(path, cause, "outside_run", spans=spans))
    found = {}
    missing = 0
    notes: list[str] = list(reports.notes)
    if others:
        notes.append(f"Left out {others}, which a fit does not take.")
    if outside := int((~inside).sum()):
        notes.append(f"Left out {outside} rows that are before day 0 or after the last day.")
    for name, values in fitted.items():
        zeros = _missing_zeros(values)
        usable = inside & ~zeros & ~np.isnan(values)
        if skipped := int((zeros & inside).sum()):
            notes.append(
                f"Skipped {skipped} zeros between large values of {name} as missing reports."
            )
            missing += skipped
        days = reports.days[usable]
        kept = values[usable]
        _check(path, name, kept, len(scenario.fit.priors))
        if name == "deaths" and kept[0] > 0:
            notes.append(
                f"Counted deaths from day {days[0]}, when {kept[0]:,.0f} had been reported."
            )
            kept = kept - kept[0]
        found[name] = Observed(days, kept)
    return Observations(found, missing, tuple(notes), reports.warnings)


def _when(scenario: MetapopScenario, day: int) -> str:
    return str(scenario.date(day)) if scenario.start_date and abs(day) < 300_000 else f"day {day}"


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


def _check(path: Path, name: str, values: Floats, parameters: int) -> None:
    needed = max(MIN_POINTS, parameters + 3)
    if len(values) < needed:
        raise InputError(
            f"{path}: too few points: {len(values)} usable values of {name} fall within the run; "
            f"a fit needs {needed} or more"
        )
    if np.ptp(values) == 0:
        raise InputError(
            f"{path}: {name} is constant at {values[0]:g}, which says nothing of the rates; "
            "give a series that rises or falls"
        )
    if name == "deaths" and values[-1] < 0.9 * values.max():
        raise InputError(
            f"{path}: deaths fall over time, so they look daily; give the running total"
        )
