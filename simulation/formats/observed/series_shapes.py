"""Checking that each observed series has the shape that its name implies, and correcting it."""

from typing import TypeVar

import numpy as np

from simulation.errors import InputError
from simulation.formats.observed.series_columns import (
    COUNTS,
    TOTALS,
    are_rises_of,
    is_bare,
    is_named,
)
from simulation.formats.tables import running_totals
from simulation.formats.tables.table import InputTable
from simulation.support.arrays import Floats, Ints
from simulation.support.messages import problem

T = TypeVar("T")

_MIN_TO_JUDGE = 10
_CORRECTED_SHARE = 0.03  # of its reports, past which a bare name is not believed to be a total


def checked_names(
    table: InputTable, values: dict[str, Floats], columns: dict[str, int]
) -> dict[str, Floats]:
    """The series, renamed where the values show that `cases` are new cases.

    A heading such as `cases` or `deaths` is ambiguous. It is refused if the series has the wrong
    shape for its usual meaning.
    """
    bare = [n for n, at in columns.items() if is_bare(table, at) or not is_named(table, at)]
    if table.selection.cumulative:
        return values
    if "cases" in bare and "total_cases" in values and "new_cases" not in values:  # noqa: SIM102
        if are_rises_of(values["cases"], values["total_cases"]):
            total = table.title(columns["total_cases"])
            table.note(f"cases is what {total} adds each time, so it is new_cases", "renamed")
            return checked_names(table, _cases_as_new_cases(values), _cases_as_new_cases(columns))
    if "cases" in bare:
        _check_active(table, values["cases"], table.title(columns["cases"]))
    if "deaths" in bare:
        _check_total(table, values["deaths"])
    return values


def _check_total(table: InputTable, deaths: Floats) -> None:
    known = deaths[deaths > 0]
    falls = (np.diff(known) < 0).sum()
    if falls > max(1, _CORRECTED_SHARE * len(known)) or running_totals.often_falls(deaths):
        cause = "deaths fall again and again, so they look daily, and not like a running total"
        raise _shape_error(table, cause, "deaths")
    if len(known) >= _MIN_TO_JUDGE and not _levels_off(known):
        text = (
            "deaths is read as a running total, though daily deaths rise like this too; head it "
            "total_deaths or new_deaths to say which"
        )
        table.note(text, "only_rises")


def _levels_off(values: Floats) -> bool:
    """Whether a rising series ends by rising at less than half of its fastest rate."""
    stretch = max(2, len(values) // 10)
    gains = values[stretch:] - values[:-stretch]
    return bool(gains[-1] < gains.max() / 2)


def _cases_as_new_cases(by_name: dict[str, T]) -> dict[str, T]:
    return {"new_cases" if name == "cases" else name: item for name, item in by_name.items()}


def _check_active(table: InputTable, cases: Floats, title: str) -> None:
    known = cases[cases > 0]
    if len(known) < _MIN_TO_JUDGE or not running_totals.only_rises(known):
        if table.selection.has_flags:
            text = "is read as active cases; if they are new ones, use --column new_cases=HEADING"
            table.note(f"{title} {text}", "assumed_level")
        return
    # Active cases also only rise early in a wave; but once they slow, they soon fall.
    if _levels_off(known):
        cause = f"{title} rises and levels off, like a running total and unlike active cases"
        raise _shape_error(table, cause, "cases")
    text = f"{title} only rises, and is read as active cases; head a running total total_cases"
    table.note(text, "only_rises")


def _shape_error(table: InputTable, cause: str, name: str) -> InputError:
    other = "total_cases" if name == "cases" else "new_deaths"
    exact = "active_cases" if name == "cases" else "total_deaths"
    flag = f"--column {other}=HEADING" if table.selection.has_flags else f"--series {name}"
    hint = f"head the column {other} or {exact}, or say which with {flag}"
    return InputError(problem(table.path, f"{cause}; {hint}", "unclear_columns", names=(other,)))


def as_counts(
    table: InputTable, days: Ints, values: dict[str, Floats], period: int
) -> tuple[Ints, dict[str, Floats]]:
    """Series with no negative count and no total that falls, differenced where the user asks."""
    cumulative = table.selection.cumulative
    if cumulative and "cases" in values and not values.keys() & {"new_cases", "total_cases"}:  # noqa: SIM102
        if not values.keys() & set(COUNTS) and not running_totals.often_falls(values["cases"]):
            values = _cases_as_new_cases(values)
    if cumulative and not values.keys() & {*COUNTS, *TOTALS}:
        raise InputError(
            f"{table.path}: {' and '.join(values)} cannot be running totals; leave out --cumulative"
        )
    differenced = [name for name in values if cumulative and name in COUNTS]
    grid = running_totals.every_period(days, period) if differenced else days
    clean = {}
    for name, series in values.items():
        if name in differenced:
            clean[name] = _differenced(table, name, days, series, grid)
        else:
            clean[name] = np.full(len(grid), np.nan)
            clean[name][np.searchsorted(grid, days)] = _corrected(table, name, series)
    return grid, clean


def _differenced(table: InputTable, name: str, days: Ints, totals: Floats, grid: Ints) -> Floats:
    added = running_totals.rises(table, name, days, totals, grid)
    if (first := running_totals.oversized_first_increment(added)) is not None:
        text = f"left out the first total of {name}, {added[first]:,.0f}, as it holds earlier days"
        table.note(text, "opening_total")
        added[first] = np.nan
    return added


def _check_if_rising(table: InputTable, name: str, series: Floats) -> None:
    """Refuse or note a series that is not named as a running total, but rises like one."""
    known = series[series > 0]
    if not running_totals.only_rises(known):
        return
    like_a_total = len(known) >= _MIN_TO_JUDGE and _levels_off(known)
    if like_a_total and table.selection.has_flags and table.picked(name) and name != "icu":
        cause = (
            f"{name} rises and levels off, like a running total; add --cumulative if it is one, "
            "and --no-cumulative if it is not"
        )
        raise InputError(problem(table.path, cause, "running_total"))
    if name in COUNTS:
        flag = table.selection.hint("--cumulative")
        table.note(f"{name} only rises; if it is a running total, use {flag}", "only_rises")


def _corrected(table: InputTable, name: str, series: Floats) -> Floats:
    """A series with its downward corrections absorbed: no total falls and no count is negative."""
    if name in TOTALS and table.selection.has_flags:
        return running_totals.never_falling(table, name, series)
    if table.selection.cumulative is None and name not in TOTALS:
        _check_if_rising(table, name, series)
    if name not in COUNTS or not (series < 0).any():
        return series
    totals = running_totals.corrected(table, name, np.nancumsum(np.append(0, series)))
    return np.where(np.isnan(series), np.nan, np.diff(np.maximum(totals, 0)))
