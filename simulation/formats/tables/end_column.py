"""When each row of a table ends, where a column says so: an end date, or a number of days."""

import datetime as dt
from dataclasses import replace

import numpy as np

from simulation.errors import InputError
from simulation.formats.tables.day_column import RowDates, read_dates
from simulation.formats.tables.delimited import BLANK
from simulation.formats.tables.headings import DAYS, words
from simulation.formats.tables.number_column import numbers
from simulation.formats.tables.separators import is_value
from simulation.formats.tables.table import InputTable
from simulation.scenario.fields import MAX_DAYS
from simulation.support.arrays import Floats, Ints
from simulation.support.parsing import is_date

DURATION = {"duration": ("duration", "duration days")}
_OPEN = (*BLANK, "ongoing", "open", "present")


def _stated_ends(table: InputTable, when: RowDates) -> tuple[int, Floats] | None:
    """The column of ends, and its days on the scale of `when`. An open end is NaN."""
    column = table.peek("end")
    if column is None or column == when.column:
        return None
    # Numbers under `to date` are a running total.
    may_be_days = not when.dated and words(table.title(column)) != "to date"
    is_end = is_value if may_be_days else is_date
    if not table.picked("end") and not any(map(is_end, table.sample(column))):
        return None
    if not when.dated:
        return column, numbers(table, column, -MAX_DAYS, blank=np.nan, quantity=DAYS)
    ordinals = read_dates(table, column, beside=when.column, open_ended=_OPEN).astype(float)
    return column, np.where(ordinals > 1, ordinals, np.nan)


def whole_days(table: InputTable, column: int, blank: float | None = None) -> Floats:
    """A column of lengths in days."""
    days = numbers(table, column, 1, MAX_DAYS, blank=blank, quantity=DAYS)
    cause = f"{table.title(column)} is not a whole number of days; round it"
    table.refuse(np.flatnonzero(days % 1 > 0), lambda _: cause)
    return days


def with_periods(table: InputTable, when: RowDates) -> RowDates:
    """The dates of a table of counts, with each row's last day and length if it states them."""
    if (column := table.find("period_days")) is not None:
        when = replace(when, lengths=whole_days(table, column).astype(np.int64))
    elif when.period > 1:
        when = replace(when, lengths=np.full(len(when.ends), when.period))
    elif found := _stated_ends(table, when):
        column, ends = found
        cause = f"{table.title(column)} is blank, or before {table.title(when.column)}; correct it"
        table.refuse(np.flatnonzero(~(ends >= when.ends)), lambda _: cause)
        last = ends.astype(np.int64)
        if (last > when.ends).all() and np.isin(last, when.ends).any():
            last = last - 1  # each period opens on the date on which the one before it ends
        when = replace(when, ends=last, lengths=last - when.ends + 1)
        text = f"each row is for the days from {table.title(when.column)} to {table.title(column)}"
        table.note(text, "periods")
    if when.lengths is not None:
        _refuse_overlaps(table, when.ends, when.lengths)
    return when


def _refuse_overlaps(table: InputTable, ends: Ints, lengths: Ints) -> None:
    _, rows = np.unique(ends * (lengths.max() + 1) + np.minimum(lengths, 10**6), return_index=True)
    if len(late := np.flatnonzero(np.diff(ends[rows]) < lengths[rows[1:]])):
        what = "weeks" if (lengths == 7).all() else "periods"
        raise InputError(
            f"{table.file_line(rows[late[0] + 1])}: its {what} overlap, here with line "
            f"{table.cells.lines[rows[late[0]]]}; give rows that cover each day once"
        )


def endings(table: InputTable, when: RowDates, groups: Ints | None = None) -> tuple[Ints, Ints]:
    """The rows of a table of measures that end before another begins, and their lengths in days.

    Rows of different `groups`, such as ages, do not follow each other.
    """
    starts = when.ends - (when.period - 1)
    groups = np.zeros(len(starts), np.int64) if groups is None else groups
    order = np.lexsort((starts, groups))
    following = np.full(len(starts), np.inf)
    following[order[:-1]] = np.where(np.diff(groups[order]), np.inf, starts[order[1:]])
    if found := _stated_ends(table, when):
        column, ends = found
        named_last = bool({"last", "through"} & set(words(table.title(column)).split()))
        shown_last = ((ends == starts) | (ends + 1 == following)).any()
        is_last = named_last or (shown_last and not (ends == following).any())
        ends = ends + is_last
        day = "the last day on which it holds" if is_last else "the first day without it"
        table.note(f"each row's {table.title(column)} is read as {day}", "ends")
    elif (duration := table.peek("duration")) is not None:
        column = duration
        ends = starts + whole_days(table, column, blank=np.nan)
    else:
        return order[:0], order[:0]
    title = table.title(column)
    table.refuse(
        np.flatnonzero(ends <= starts), lambda _: f"{title} is not after its start; fix it"
    )
    table.refuse(
        np.flatnonzero(ends > following),
        lambda _: f"by its {title}, it still holds when the next row begins; end it by then",
    )
    rows = np.flatnonzero(ends < following)
    return rows, (ends - starts)[rows].astype(np.int64)


def steps(table: InputTable, when: RowDates, start_date: dt.date | None) -> Ints:
    """The days on which a table of measures changes something. No day is repeated.

    First comes the day on which each row begins. Then come the days on which a row ends with no
    other to follow it, so that its values go back to normal.
    """
    days = when.days(table, start_date) - (when.period - 1)
    table.refuse_repeats(days.tolist(), when.column)
    ended, after = endings(table, when)
    return np.append(days, days[ended] + after)
