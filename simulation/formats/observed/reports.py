"""A table of observations, as clean series by day or week."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from simulation.errors import InputError
from simulation.formats.observed.periods import WEEKLY, count_periods
from simulation.formats.observed.series_columns import (
    COUNTS,
    LEVELS,
    SERIES_HEADINGS,
    find_series,
    is_named,
)
from simulation.formats.observed.series_shapes import as_counts, checked_names
from simulation.formats.tables.cells import Cells
from simulation.formats.tables.day_column import DATE_HEADINGS, RowDates, find_dates
from simulation.formats.tables.end_column import whole_days, with_periods
from simulation.formats.tables.number_column import numbers
from simulation.formats.tables.running_totals import sum_totals
from simulation.formats.tables.selection import EVERYTHING, Selection
from simulation.formats.tables.splits import RELEASE
from simulation.formats.tables.sums import Summands, ValueKind, sum_by
from simulation.formats.tables.table import InputTable
from simulation.formats.tables.units import holds_rates
from simulation.support.arrays import Floats, Ints, Mask
from simulation.support.messages import Message, problem
from simulation.support.notices.kinds import MessageKind
from simulation.support.parsing import is_number

OWN_PERIODS = {name: f"{name}_period_days" for name in COUNTS}  # where series differ in them
REPORT_HEADINGS = {
    **DATE_HEADINGS,
    **RELEASE,
    **SERIES_HEADINGS,
    **{title: (title,) for title in OWN_PERIODS.values()},
}
_WARNING_KINDS: tuple[MessageKind, ...] = ("assumed_cases", "uncounted_line", "only_rises")


@dataclass(frozen=True)
class Reports:
    """Observed values by series, in order of day, with NaN where there is no report.

    A count covers a period that ends on its day, and `periods` has the length of each.
    """

    days: Ints
    series: dict[str, Floats]
    period: int  # 7 if the rows are weeks, and otherwise 1
    periods: dict[str, Ints]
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
    table = InputTable(path, REPORT_HEADINGS, 1, selection)
    return reports_of(table, find_dates(table), start_date, first, series, last_day)


def reports_of(
    table: InputTable,
    when: RowDates | None,
    start_date: dt.date | None,
    first: int | None,
    series: str | None = None,
    last_day: int | None = None,
) -> Reports:
    """The observations of a table that is already open."""
    if when is None and not any(table.peek(name) is not None for name in SERIES_HEADINGS):
        _as_one_column(table)
    table.check_shape()
    own_periods = {name: table.find(title) for name, title in OWN_PERIODS.items()}
    table.find("period_days")
    columns = find_series(table, series)
    if when is not None and (columns.keys() - set(LEVELS) or table.peek("end") is None):
        when = with_periods(table, when)
    user_named = series is not None or any(map(table.picked, columns))
    column = next(iter(columns.values()))
    if table.header and not user_named and not is_named(table, column):
        taken = f"{table.title(column)!r} is taken to be active cases"
        table.note(f"{taken}; if it is not, say so with --series", "assumed_cases")
    row_days = _row_days(table, when, start_date, first, user_named or is_named(table, column))
    needed = None if last_day is None else (row_days >= 0) & (row_days <= last_day)
    rows = {name: _values(table, name, column, needed) for name, column in columns.items()}
    stated = _stated_periods(table, when, own_periods)
    summands = _summands(table, when, row_days, rows, columns)
    kept = summands.kept
    days, firsts, keys = np.unique(row_days[kept], return_index=True, return_inverse=True)
    values = {name: _sums(table, name, summands, days, keys, rows[name][kept]) for name in rows}
    if not user_named:
        values = checked_names(table, values, columns)
    stated = {name: lengths[kept][firsts] for name, lengths in stated.items()}
    grid, values = as_counts(table, days, values, _spacing(days, stated.get("new_cases")))
    periods = {
        name: _periods(table, name, grid, values[name], stated.get(name))
        for name in values
        if name in COUNTS
    }
    period = 7 if _spacing(days, stated.get("new_cases")) == 7 else 1
    table.note_unused()
    notes = tuple(note for note in table.notes if note.kind not in _WARNING_KINDS)
    warnings = tuple(note for note in table.notes if note.kind in _WARNING_KINDS)
    return Reports(grid, values, period, periods, notes, warnings)


def _values(table: InputTable, name: str, column: int, needed: Mask | None) -> Floats:
    # A count below zero takes back earlier ones.
    low = -1e15 if name in COUNTS and not table.selection.cumulative else 0
    return numbers(table, column, low, blank=np.nan, needed=needed)


def _row_days(
    table: InputTable,
    when: RowDates | None,
    start_date: dt.date | None,
    first: int | None,
    named: bool,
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
    table.notes += _uncounted_line_warnings(table, named)
    return np.arange(first, first + len(table))


def _summands(
    table: InputTable,
    when: RowDates | None,
    days: Ints,
    rows: dict[str, Floats],
    columns: dict[str, int],
) -> Summands:
    rates = [table.title(column) for column in columns.values() if holds_rates(table, column)]
    value_kind = ValueKind("date", rate="rates" if rates else None)
    summands = Summands(table, days, np.column_stack(list(rows.values())), value_kind)
    if (
        when
        and summands.repeats
        and (table.selection.assumes_cases or not table.selection.has_flags)
    ):
        hint = "keep one, pick rows with --where, or sum them with rebound import observations"
        table.refuse_repeats(days[summands.kept].tolist(), when.column, hint)
    for title in rates:
        text = f"{title} holds rates, which are read as numbers of people; counts would fit better"
        table.note(text, "rates")
    return summands


def _sums(
    table: InputTable, name: str, summands: Summands, days: Ints, dates: Ints, values: Floats
) -> Floats:
    """One series, summed by date.

    On a date when a place does not report, a count is kept with a note. A level would dip, so it is
    taken as no report.
    """
    is_total = name not in LEVELS and (name not in COUNTS or table.selection.cumulative)
    if summands.repeats and (is_total or (name == "cases" and table.selection.cumulative)):
        return sum_totals(table, name, days, dates, summands.series(), values)
    sums = sum_by(dates, values, len(days))
    reporting = np.bincount(dates[~np.isnan(values)], minlength=len(days))
    expected = np.maximum.accumulate(reporting)
    if name in COUNTS:
        expected = np.maximum(expected, np.bincount(dates, minlength=len(days)))
    if (short := (reporting > 0) & (reporting < expected)).any():
        text = f"on {short.sum():,} dates, some rows of {name} are blank or missing"
        if name in LEVELS:
            sums[short] = np.nan
        outcome = "are taken as no report" if name in LEVELS else "may be too low"
        table.note(f"{text}; those sums {outcome}", "partial_sums")
    return sums


def _stated_periods(
    table: InputTable, when: RowDates | None, own: dict[str, int | None]
) -> dict[str, Ints]:
    """The days that each row covers, for each kind of count whose table says."""
    lengths = when.lengths if when else None
    if when is None and (shared := table.peek("period_days")) is not None:
        lengths = whole_days(table, shared).astype(np.int64)
    stated = {} if lengths is None else dict.fromkeys(COUNTS, lengths)
    for name, column in own.items():
        if column is not None:
            stated[name] = whole_days(table, column, blank=1).astype(np.int64)
    return stated


def _spacing(days: Ints, stated: Ints | None) -> int:
    """The days between rows, if those are regular but for missing rows. Otherwise 1."""
    gaps = np.diff(days)
    if stated is not None:
        return 1 if np.ptp(stated) else int(stated[0])
    return int(gaps.min()) if len(gaps) > 1 and not (gaps % gaps.min()).any() else 1


def _periods(table: InputTable, name: str, days: Ints, counts: Floats, stated: Ints | None) -> Ints:
    if table.selection.cumulative:  # the rises were spread over any dates with no report
        gaps = np.diff(days, prepend=days[0] - _spacing(days, stated))
        if (gaps == 7).all() and stated is None:
            table.note(WEEKLY, "weeks")
        return gaps
    if stated is not None:
        return stated
    reported = ~np.isnan(counts)
    periods = np.ones(len(days), np.int64)
    periods[reported] = count_periods(table, name, days[reported], counts[reported])
    if _spacing(days, None) > 1:
        periods[~reported] = _spacing(days, None)
    return periods


def _as_one_column(table: InputTable) -> None:
    """Join the cells of each row again, in a file of bare numbers that were split at commas."""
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


def _uncounted_line_warnings(table: InputTable, named: bool) -> Iterator[Message]:
    """Warn of skipped lines in a file with no dates, since each shifts all the later days."""
    if table.header and not named:
        text = f"{table.header[0]!r} is read as a heading, not a day."
        yield Message(f"{table.path}, line {table.header_line}: {text}", "uncounted_line")
    gaps = np.diff(table.cells.lines)
    if len(set(gaps.tolist())) > 1 and not table.selection.where:
        row = int(np.flatnonzero(gaps > gaps.min())[0]) + 1
        text = "blank lines are not counted as days; write NA for a day with no report."
        yield Message(f"{table.file_line(row)}: {text}", "uncounted_line")
