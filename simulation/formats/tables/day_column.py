"""The columns that date a table's rows: dates, day numbers, weeks, or a date in parts."""

import datetime as dt
import shlex
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.formats.tables import weeks
from simulation.formats.tables.headings import DAYS, heading, words
from simulation.formats.tables.number_column import numbers
from simulation.formats.tables.splits import is_release
from simulation.formats.tables.table import InputTable
from simulation.scenario.fields import MAX_DAYS
from simulation.support.arrays import Ints, Mask
from simulation.support.messages import problem
from simulation.support.parsing import (
    date_order,
    decimal_mark,
    is_date,
    is_number,
    parse_date,
    parse_number,
)

_DATING = {
    "date": ("date", "fecha"),
    "day": ("day", "time"),
    "week": ("week", "iso week", "year week", "week number", "semana"),
    "mmwr_week": ("mmwr week", "epiweek"),
    "week_ending": ("week ending", "week end", "week ending date", "week end date"),
    "week_starting": ("week starting", "week start", "week beginning", "week commencing"),
    "month": ("month",),
    "year": ("year", "iso year", "mmwr year", "epiyear"),
}
_ENDS = (
    *("end date", "end", "ends", "ended", "end day", "date end", "until", "valid until", "to"),
    *("date to", "to date", "valid to", "through", "last day", "last date", "stop", "stop date"),
    *("period end", "lifted"),
)
DATE_HEADINGS = {**_DATING, "end": _ENDS, "period_days": ("period days",)}
_MONDAY = 0
_SATURDAY = 5


@dataclass(frozen=True)
class RowDates:
    """The dates of a table's rows.

    `ends` has the last day of each row's period: a date's ordinal if `dated`, or else a day number.
    """

    ends: Ints
    dated: bool
    column: int
    period: int = 1  # days
    floating: bool = False  # weeks numbered with no year, counted from the first of them
    lengths: Ints | None = None  # of each row's period in days, if a table of counts states them

    def of_rows(self, kept: Ints) -> "RowDates":
        """The dates of the rows in `kept`."""
        lengths = None if self.lengths is None else self.lengths[kept]
        return replace(self, ends=self.ends[kept], lengths=lengths)

    def days(self, table: InputTable, start_date: dt.date | None) -> Ints:
        """The last day of each row's period, in days from `start_date`."""
        if self.floating:
            raise table.unclear("numbers its weeks, but gives no year", "year")
        if not self.dated:
            return self.ends
        if start_date is None:
            raise InputError(
                f"{table.path}: has dates, but the scenario has no start_date; set one, or give "
                "day numbers"
            )
        return self.ends - start_date.toordinal()


def require_dates(table: InputTable) -> RowDates:
    """The dates of a table's rows. Raises InputError if it has none."""
    if (when := find_dates(table)) is None:
        raise table.unclear("has no column date", "date")
    return when


def require_full_dates(table: InputTable) -> RowDates:
    """The dates of a table's rows. Raises InputError if it has none, or has weeks with no year."""
    when = require_dates(table)
    if when.floating:
        raise table.unclear("numbers its weeks, but gives no year", "year")
    return when


def find_dates(table: InputTable) -> RowDates | None:
    """The dates of a table's rows, or None if it has no column of dates, days or weeks."""
    names = [name for name in _DATING if table.picked(name)] or list(_DATING)
    found = {name: column for name in names if (column := table.peek(name)) is not None}
    if not any(map(table.picked, _DATING)):
        if _counts_weeks(table, found):
            del found["day"]
        _find_by_content(table, found)
    for name in ("date", "week_ending", "week_starting", "day", "mmwr_week", "week"):
        if name in found:
            table.check_shape()
            table.used.add(found[name])
            return _read(table, name, found[name])
    if "month" in found:
        raise table.unclear("is by month, and days or weeks are needed", "date")
    return None


def _counts_weeks(table: InputTable, found: dict[str, int]) -> bool:
    """Whether the column `day` or `time` is a running number of the weeks beside it."""
    week = found.get("mmwr_week", found.get("week"))
    if "day" not in found or week is None or not all(map(is_number, table.sample(found["day"]))):
        return False
    columns = [found["day"], week, found.get("year", week)]
    rows = set(zip(*map(table.sample, columns), strict=False))
    times = sorted({parse_number(row[0], decimal_mark(row[0]) or ".") for row in rows})
    one_a_week = len(times) == len({row[1:] for row in rows}) > 1
    return one_a_week and bool(np.diff(times).min() < 7)


def _find_by_content(table: InputTable, found: dict[str, int]) -> None:
    """Find a column by its dates or weeks, where no heading names a better one."""
    if found.keys() & {"date", "week_ending", "week_starting"} or table.width == 1:
        return
    dated = [n for n in table.spare(is_date) if n not in found.values()]
    dated = [n for n in dated if not is_release(table.title(n))] or ([] if found else dated)
    dated = [n for n in dated if n != table.peek("end")] or dated
    if "day" in found and (not dated or not _within_month_or_week(table, found, dated[0])):
        return
    if len({tuple(table.sample(column)) for column in dated}) > 1:
        titles = " or ".join(map(table.title, dated))
        raise table.unclear(f"could be dated by {titles}", "date")
    if dated:
        found["week" if "week" in heading(table.title(dated[0])) else "date"] = dated[0]
    elif weekly := table.spare(weeks.is_iso_week):
        found.setdefault("week", weekly[0])


def _within_month_or_week(table: InputTable, found: dict[str, int], dates: int) -> bool:
    """Whether the column `day` only repeats a part of the dates beside it."""
    days = table.sample(found["day"])
    if "month" in found or not any(is_number(day) or is_date(day) for day in days):
        return True
    return all(
        day.isdecimal() and len(day) < 3 and day.lstrip("0") in date
        for day, date in zip(days, table.sample(dates), strict=False)
    )


def _read(table: InputTable, name: str, column: int) -> RowDates:
    if any(map(is_date, table.sample(column))):
        ends = read_dates(table, column)
        if name in ("date", "day"):
            return RowDates(ends, True, column)
        if name == "week_starting" or (
            name != "week_ending" and _are_week_starts(table, column, ends)
        ):
            ends = ends + 6
        return RowDates(ends, True, column, 7)
    if name in ("week", "mmwr_week") or any(map(weeks.is_iso_week, table.sample(column))):
        return _numbered_weeks(table, column, name == "mmwr_week" or _has_mmwr_year(table))
    if name == "day" and table.peek("month") is not None:
        return RowDates(_from_parts(table, column), True, column)
    days = _day_numbers(table, column)
    if name == "week_starting":
        days = days + 6
    return RowDates(days, False, column, 7 if name.startswith("week") else 1)


def _row_ordinals(table: InputTable, columns: list[int], read: Callable[..., Any]) -> Ints:
    """Each row's date as an ordinal. `read` is called once for each distinct set of cells."""
    coded = [table.cells.factorize(column) for column in columns]
    keys = np.zeros(len(table), np.int64)
    for cells, codes in coded:
        keys = keys * len(cells) + codes
    _, firsts, cases = np.unique(keys, return_index=True, return_inverse=True)
    ordinals = np.zeros(len(firsts), np.int64)
    causes = {}
    for case, row in enumerate(firsts.tolist()):
        try:
            ordinals[case] = read(*(cells[codes[row]] for cells, codes in coded)).toordinal()
        except (ValueError, OverflowError) as error:
            causes[case] = f"{table.title(columns[0])}: {error}"
    table.refuse(np.flatnonzero(np.isin(cases, list(causes))), lambda row: causes[cases[row]])
    table.used.update(columns)
    return ordinals[cases]


def read_dates(
    table: InputTable, column: int, beside: int | None = None, open_ended: Collection[str] = ()
) -> Ints:
    """A column's dates, as ordinals. A cell that is one of `open_ended` gives 1.

    The dates of the column `beside` it help to tell whether the day or the month comes first.
    """
    cells = [cell for cell in table.cells.factorize(column)[0] if cell.lower() not in open_ended]
    for other in {beside, table.peek("end")} - {None, column}:
        cells += filter(is_date, table.cells.factorize(other or 0)[0])
    try:
        order = date_order(cells)
    except ValueError as error:
        raise InputError(f"{table.file_line(0)}: {table.title(column)}: {error}") from None
    if order == "year first":
        table.note(f"{table.title(column)} is read with the year first", "year_first")

    def date(cell: str) -> dt.date:
        return dt.date.min if cell.lower() in open_ended else parse_date(cell, order)

    return _row_ordinals(table, [column], date)


def _from_parts(table: InputTable, day: int) -> Ints:
    month, year = table.require("month", "year")

    def date(day: str, month: str, year: str) -> dt.date:
        return parse_date("-".join(part.removesuffix(".0") for part in (year, month, day)))

    return _row_ordinals(table, [day, month, year], date)


def _day_numbers(table: InputTable, column: int) -> Ints:
    days = numbers(table, column, -MAX_DAYS, quantity=DAYS)

    def cell(row: int) -> str:
        return f"{table.title(column)}: {table.cells.at(row, column)}"

    table.refuse(
        np.flatnonzero(days > MAX_DAYS),
        lambda row: (
            f"{cell(row)} is past day {MAX_DAYS:,}; if it is a spreadsheet's serial number, "
            "save the column as dates"
        ),
    )
    table.refuse(np.flatnonzero(days % 1), lambda row: f"{cell(row)} is not a whole day; round it")
    return days.astype(np.int64)


def _are_week_starts(table: InputTable, column: int, ordinals: Ints) -> bool:
    """Whether dates that stand for weeks are their first days. A Sunday could be either end."""
    title = table.title(column)
    weekdays = set(((ordinals - 1) % 7).tolist())
    starts = any(word in title.lower() for word in ("start", "begin", "commenc"))
    if not starts and "end" not in title.lower():
        if weekdays not in ({_MONDAY}, {_SATURDAY}):
            hint = table.selection.hint(f"--column week_ending={title}")
            cause = (
                f"{title} could be each week's first day or its last; head it week_starting or "
                f"week_ending, or use {hint} or the like"
            )
            raise InputError(problem(table.path, cause, "unclear_columns", names=("week_ending",)))
        starts = weekdays == {_MONDAY}
    table.note(f"{title} is read as each week's {'first' if starts else 'last'} day", "weeks")
    return starts


def _has_mmwr_year(table: InputTable) -> bool:
    year = table.peek("year")
    return year is not None and words(table.title(year)).startswith(("mmwr", "epi"))


def _numbered_weeks(table: InputTable, column: int, mmwr: bool) -> RowDates:
    def with_year(cell: str) -> dt.date:
        if (found := weeks.year_and_week(cell)) is None:
            raise ValueError(f"{cell!r} is not a week; write one like 2021-W05")
        year, week = found
        if not mmwr and weeks.count(year, mmwr) < week == weeks.count(year, mmwr=True):
            flag = table.selection.hint(
                shlex.join(["--column", f"mmwr_week={table.title(column)}"])
            )
            raise ValueError(
                f"{year} has no week {week} in ISO weeks, but it has in MMWR weeks; if they are "
                f"those, head the column mmwr_week, or use {flag}"
            )
        return weeks.week_end(year, week, mmwr)

    def beside_year(week: str, year: str) -> dt.date:
        return with_year(f"{year.removesuffix('.0')}-W{week.removesuffix('.0').lstrip('Ww')}")

    if any(map(weeks.year_and_week, table.sample(column))):
        ends = _row_ordinals(table, [column], with_year)
    elif (year := table.peek("year")) is not None:
        ends = _row_ordinals(table, [column, year], beside_year)
    else:
        counted = _day_numbers(table, column)
        table.refuse(
            np.flatnonzero(np.diff(counted) < 0) + 1,
            lambda _: f"{table.title(column)} goes back, and there is no year; add a column year",
        )
        return RowDates(7 * (counted - counted[0]), False, column, 7, floating=True)
    kind = "MMWR weeks, Sunday to Saturday" if mmwr else "ISO weeks, Monday to Sunday"
    table.note(f"{table.title(column)} is read as {kind}", "weeks")
    return RowDates(ends, True, column, 7)


def in_force(days: Ints, last_day: int) -> Mask:
    """The rows that apply at some time in the run, where each holds until the next."""
    latest_before = days[days <= 0].max(initial=days.min())
    return np.asarray((days >= latest_before) & (days < last_day))


def note_if_outside(
    table: InputTable, days: Ints, last_day: int, start_date: dt.date | None
) -> None:
    """Add a note if no row falls within the run, which usually means a wrong year."""
    if not ((days >= 0) & (days <= last_day)).any():
        rows = _span_text(int(days.min()), int(days.max()), start_date)
        text = f"its rows, {rows}, all lie outside the run, {_span_text(0, last_day, start_date)}"
        table.note(text, "outside_run")


def _span_text(first: int, last: int, start_date: dt.date | None) -> str:
    """A span of days in words, with dates if the scenario has a start date."""
    zero = start_date.toordinal() if start_date else None
    if zero is None or not 1 <= zero + first <= zero + last <= dt.date.max.toordinal():
        return f"day {first} to day {last}"
    return f"{dt.date.fromordinal(zero + first)} to {dt.date.fromordinal(zero + last)}"
