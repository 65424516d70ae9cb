"""A table of observations."""

import datetime as dt
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from simulation.errors import InputError
from simulation.formats.day_column import WHEN, distinct_days
from simulation.formats.tables import Table
from simulation.support.arrays import Floats, Ints
from simulation.support.messages import problem
from simulation.support.parsing import is_date, is_number

_OBSERVED_HEADINGS = {
    "cases": ("cases", "active cases", "active", "prevalence"),
    "icu": ("icu", "in icu", "icu occupancy"),
    "deaths": ("deaths", "total deaths", "cumulative deaths"),
}


@dataclass(frozen=True)
class Reports:
    """Observed values by series, NaN where a cell is blank, in order of day."""

    days: Ints
    series: dict[str, Floats]
    warnings: tuple[str, ...]


def read_reports(
    path: Path, start_date: dt.date | None, first: int | None, series: str | None
) -> Reports:
    """Read observations. A file with no dates has one value a day from day `first`.

    `series` says what a lone column without a known heading holds, or picks among several.
    """
    table = Table(path, WHEN | _OBSERVED_HEADINGS, width=1)
    when = table.find("date")
    if when is None and len(table.rows[0]) > 1:
        when = next((n for n, cell in enumerate(table.rows[0]) if is_date(cell)), None)
    named = {
        name: column for name in _OBSERVED_HEADINGS if (column := table.find(name)) is not None
    }
    headed, warnings = bool(named), tuple[str, ...]()
    if when is None and not named:
        _as_one_column(table)
    table.check_shape()
    if not named:
        others = [n for n in range(max(map(len, table.rows))) if n != when and any(table.texts(n))]
        if len(others) != 1:
            raise InputError(
                f"{path}: which column holds the observations is unclear; head it cases, "
                "icu or deaths"
            )
        named = {series or "cases": others[0]}
        if table.header and not series:
            warnings = (_assumed_cases(table, others[0]),)
    elif series:
        named = {series: table.require(series)[0]}
    if when is not None:
        days = distinct_days(table, when, start_date)
        if first is not None:
            raise InputError(
                problem(path, "has its own dates or days; leave out --data-start", "already_dated")
            )
    elif first is None:
        raise InputError(
            problem(
                path, "has no dates; give the date of its first value with --data-start", "undated"
            )
        )
    else:
        days = list(range(first, first + len(table.rows)))
        warnings += tuple(_uncounted(table, headed))
    order = np.argsort(days)
    values = {name: table.numbers(column, blank=np.nan)[order] for name, column in named.items()}
    return Reports(np.array(days)[order], values, warnings)


def _assumed_cases(table: Table, column: int) -> str:
    place, title = f"{table.path}, line {table.header_line}", table.title(column)
    if re.search(r"new|daily|incid", title, re.I):
        raise InputError(
            f"{place}: {title!r} looks like new events a day, and a fit needs active cases, ICU "
            "occupancy or total deaths; give one of those, named by its heading or by --series"
        )
    return f"{place}: {title!r} is taken to be active cases; if it is not, say so with --series."


def _as_one_column(table: Table) -> None:
    """In a file of bare numbers, a comma is part of the number and not a separator."""
    filled = [[cell for cell in row if cell] for row in table.rows]
    if all(len(row) == 1 for row in filled):
        return
    joined = [table.separator.join(row) for row in filled]
    leading = [int(row[0]) for row in filled if row[0].isdecimal() and len(row) > 1]
    counts_days = len(leading) == len(filled) and all(np.diff(leading) > 0)
    if len(table.header) > 1 or counts_days or not all(map(is_number, joined)):
        raise InputError(
            f"{table.path}: has several columns and no known header; add one such as day,cases"
        )
    table.rows = [[cell] for cell in joined]


def _uncounted(table: Table, named: bool) -> Iterator[str]:
    """Where rows are days, a line that is passed over shifts all later ones, so say which."""
    if table.header and not named:
        yield (
            f"{table.path}, line {table.header_line}: "
            f"{table.header[0]!r} is read as a heading, not a day."
        )
    gaps = np.diff(table.lines)
    if len(set(gaps.tolist())) > 1:
        row = int(np.flatnonzero(gaps > gaps.min())[0]) + 1
        yield (
            f"{table.place(row)}: blank lines are not counted as days; "
            "write NA for a day with no report."
        )
