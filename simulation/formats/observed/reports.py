"""A table of observations, as clean series by day or week."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from simulation.errors import InputError
from simulation.formats.observed.series_columns import (
    COUNTS,
    SERIES_HEADINGS,
    find_series,
    is_named,
)
from simulation.formats.observed.series_shapes import as_counts, checked_names
from simulation.formats.tables.cells import Cells
from simulation.formats.tables.day_column import WHEN, When, find_when
from simulation.formats.tables.number_column import numbers
from simulation.formats.tables.selection import EVERYTHING, Selection
from simulation.formats.tables.sums import check_summing, sum_reports
from simulation.formats.tables.table import Table
from simulation.support.arrays import Floats, Ints, Mask
from simulation.support.messages import Message, problem
from simulation.support.parsing import is_number

REPORT_HEADINGS = WHEN | SERIES_HEADINGS | {"period_days": ("period days",)}
_WARNINGS = ("assumed_cases", "uncounted_line", "only_rises")


@dataclass(frozen=True)
class Reports:
    """Observed values by series, NaN where there is no report, in order of day.

    A count is for the `period` days that end on its day.
    """

    days: Ints
    series: dict[str, Floats]
    period: int
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]


def read_reports(
    path: Path,
    start_date: dt.date | None,
    first: int | None,
    series: str | None,
    selection: Selection = EVERYTHING,
    last_day: int | None = None,
) -> Reports:
    """Read observations. A file with no dates has one value a day from day `first`.

    `series` says what a lone column holds, or picks among several. Given the run's `last_day`, a
    bad value outside the run is taken as no report.
    """
    table = Table(path, REPORT_HEADINGS, 1, selection)
    return reports_of(table, find_when(table), start_date, first, series, last_day)


def reports_of(
    table: Table,
    when: When | None,
    start_date: dt.date | None,
    first: int | None,
    series: str | None = None,
    last_day: int | None = None,
) -> Reports:
    """The observations of a table that is already open."""
    if when is None and not any(table.peek(name) is not None for name in SERIES_HEADINGS):
        _as_one_column(table)
    table.check_shape()
    stated_period = table.find("period_days")
    columns = find_series(table, series)
    said = series is not None or any(map(table.picked, columns))
    column = next(iter(columns.values()))
    if table.header and not said and not is_named(table, column):
        taken = f"{table.title(column)!r} is taken to be active cases"
        table.note(f"{taken}; if it is not, say so with --series", "assumed_cases")
    row_days = _row_days(table, when, start_date, first, said or is_named(table, column))
    needed = None if last_day is None else (row_days >= 0) & (row_days <= last_day)
    rows = {name: _values(table, name, column, needed) for name, column in columns.items()}
    days, keys = np.unique(row_days, return_inverse=True)
    if when is not None and len(days) < len(keys):
        if table.selection.assumes or not table.selection.flags:
            mend = "keep one, pick rows with --where, or sum them with rebound import observations"
            table.refuse_repeats(row_days.tolist(), when.column, mend)
        check_summing(table, keys, next(iter(rows.values())), "date")
    values = {}
    for name, cells in rows.items():
        whole = name not in COUNTS or bool(table.selection.cumulative)
        values[name] = sum_reports(table, name, keys, cells, len(days), must_be_whole=whole)
    if not said:
        values = checked_names(table, values, columns)
    period = _period(table, when, days, stated_period, values)
    days, values = as_counts(table, days, values, period)
    table.note_unused()
    notes = tuple(note for note in table.notes if note.kind not in _WARNINGS)
    warnings = tuple(note for note in table.notes if note.kind in _WARNINGS)
    return Reports(days, values, period, notes, warnings)


def _values(table: Table, name: str, column: int, needed: Mask | None) -> Floats:
    # A count below zero takes back earlier ones.
    low = -1e15 if name in COUNTS and not table.selection.cumulative else 0
    return numbers(table, column, low, blank=np.nan, needed=needed)


def _row_days(
    table: Table, when: When | None, start_date: dt.date | None, first: int | None, named: bool
) -> Ints:
    if when is not None and not when.floating:
        if first is not None:
            cause = "has its own dates or days; leave out --data-start"
            raise InputError(problem(table.path, cause, "already_dated"))
        return when.days(table, start_date)
    if first is None:
        cause = "has no dates; give the date of its first value with --data-start"
        raise InputError(problem(table.path, cause, "undated"))
    if when is not None:
        table.note("its rows are weeks, the first of which ends on the date given", "weeks")
        return when.ends + first
    table.notes += _uncounted(table, named)
    return np.arange(first, first + len(table))


def _period(
    table: Table, when: When | None, days: Ints, stated: int | None, values: dict[str, Floats]
) -> int:
    gaps = np.diff(days)
    period = when.period if when else 1
    if stated is not None:
        periods = set(numbers(table, stated).tolist())
        if periods not in ({1}, {7}):
            raise InputError(f"{table.path}: period_days must be 1 on every row, or 7; mend it")
        period = int(periods.pop())
    elif period == 1 and len(gaps) > 1 and gaps.min() == 7 and not (gaps % 7).any():
        period = 7
        if values.keys() & set(COUNTS) or table.selection.cumulative:
            said = "its dates are a week apart, so a count is for the week that ends on its date"
            table.note(said, "weeks")
    if (gaps < period).any():
        raise InputError(f"{table.path}: its weeks overlap; give dates that are 7 days apart")
    return period


def _as_one_column(table: Table) -> None:
    """In a file of bare numbers, a comma is part of the number and not a separator."""
    width = min(int(table.cells.filled.max()), table.width + 5)
    rows = zip(*(table.cells.each(column) for column in range(width)), strict=True)
    filled = [[cell for cell in row if cell] for row in rows]
    joined = [table.separator.join(row) for row in filled]
    if any(len(row) > 1 for row in filled):
        leading = [float(row[0]) for row in filled if row[0].isdecimal() and len(row) > 1]
        counts_days = len(leading) == len(filled) and all(np.diff(leading) > 0)
        if len(table.header) > 1 or counts_days or not all(map(is_number, joined)):
            cause = "has several columns and no known header, such as day,cases"
            raise table.unclear(cause, "date", "cases")
    table.cells = Cells([(table.cells.lines.tolist(), [[cell or "NA"] for cell in joined])], 1)
    table.header = [title for title in table.header if title][:1]
    table.width = 1


def _uncounted(table: Table, named: bool) -> Iterator[Message]:
    """Where rows are days, a line that is passed over shifts all later ones, so say which."""
    if table.header and not named:
        said = f"{table.header[0]!r} is read as a heading, not a day."
        yield Message(f"{table.path}, line {table.header_line}: {said}", "uncounted_line")
    gaps = np.diff(table.cells.lines)
    if len(set(gaps.tolist())) > 1 and not table.selection.where:
        row = int(np.flatnonzero(gaps > gaps.min())[0]) + 1
        said = "blank lines are not counted as days; write NA for a day with no report."
        yield Message(f"{table.place(row)}: {said}", "uncounted_line")
