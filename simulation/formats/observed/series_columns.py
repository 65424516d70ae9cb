"""Which column of a table holds which series of observations."""

import re

import numpy as np

from simulation.errors import InputError
from simulation.formats.tables.headings import heading, unit
from simulation.formats.tables.table import InputTable
from simulation.support.arrays import Floats
from simulation.support.parsing import fold, is_number

LEVELS = ("cases", "icu")  # prevalence: the number of people on that day
COUNTS = ("new_cases", "admissions", "new_deaths")  # incidence: events in the period up to that day
TOTALS = ("total_cases", "deaths")  # running totals: all events up to that day

SERIES_HEADINGS = {
    "cases": ("active cases", "active", "prevalence", "cases"),
    "icu": ("icu", "in icu", "icu occupancy"),
    "new_cases": ("new cases", "daily cases", "weekly cases", "cases new", "incidence"),
    "admissions": ("admissions", "new admissions", "hospital admissions", "weekly admissions"),
    "new_deaths": ("new deaths", "daily deaths", "weekly deaths", "deaths new"),
    "total_cases": ("total cases", "cumulative cases", "cum cases", "cases total"),
    "deaths": ("total deaths", "cumulative deaths", "cum deaths", "deaths total", "deaths"),
}
SERIES = tuple(SERIES_HEADINGS)

_SAYS_NEW = re.compile(r"new|daily|weekly|incid|(per|a|/) ?(day|week)", re.I)
_SAYS_TOTAL = re.compile(r"total|cum|to date|running", re.I)
_SAYS_LEVEL = re.compile(r"active|current|preval|occup|beds", re.I)
_SAYS_RATE = re.compile(r"rate|%|per ?(\d|cent|capita|million|thousand)|/ ?\d|100", re.I)
_AS_NEW = {"cases": "new_cases", "deaths": "new_deaths", "icu": "admissions"}


def find_series(table: InputTable, series: str | None) -> dict[str, int]:
    """The column of each series. `series` picks one, or says what a lone column holds."""
    if picked := [name for name in SERIES if table.picked(name)]:
        found = dict(zip(picked, table.require(*picked), strict=True))
    else:
        found = _columns_by_heading(table)
    if series in found:
        return {series: found[series]}
    if found and series:
        bare = [column for column in found.values() if is_bare(table, column)]
        if len(found) > 1 or not bare or heading(table.title(bare[0])) not in series:
            raise table.unclear(f"has no column {series}", series)
        return {series: bare[0]}
    return found or _lone_column(table, series)


def is_bare(table: InputTable, column: int) -> bool:
    """Whether a heading does not say if its cases or deaths are new, current or cumulative."""
    title = table.title(column)
    stated = unit(title)
    says = _SAYS_NEW.search(stated) or _SAYS_TOTAL.search(stated) or _SAYS_LEVEL.search(stated)
    return heading(title) in ("cases", "deaths") and not says


def _columns_by_heading(table: InputTable) -> dict[str, int]:
    """The column of each series that a heading names. `cases (new per day)` is new_cases."""
    found: dict[str, int] = {}
    for name in SERIES:
        if (column := table.peek(name)) is None:
            continue
        stated = unit(table.title(column))
        meant = name
        if _SAYS_RATE.search(stated):
            pass  # refused as a unit, when it is read
        elif _SAYS_NEW.search(stated):
            meant = _AS_NEW.get(name, name)
            table.taken_as_is.add(column)
        elif _SAYS_TOTAL.search(stated) and name in ("cases", *TOTALS):
            meant = "total_cases" if name == "cases" else name
            table.taken_as_is.add(column)
        elif _SAYS_LEVEL.search(stated) and name in LEVELS:
            table.taken_as_is.add(column)
        found[meant] = column
    return found


def _lone_column(table: InputTable, series: str | None) -> dict[str, int]:
    others = table.spare(is_number) if table.width > 1 else [0]
    if len(others) != 1:
        cause = f"which column holds the observations is unclear; they may be {', '.join(SERIES)}"
        raise table.unclear(cause, "new_cases")
    title = table.title(others[0])
    if series:
        table.taken_as_is.add(others[0])
    elif table.selection.has_flags and not table.selection.assumes_cases and table.header:
        raise table.unclear(f"{title!r} could be any of {', '.join(SERIES)}", "new_cases")
    elif table.header and _SAYS_NEW.search(title):
        raise InputError(
            f"{table.path}, line {table.header_line}: {title!r} looks like new events a day; say "
            "what it holds by its heading or by --series"
        )
    return {series or "cases": others[0]}


def is_named(table: InputTable, column: int) -> bool:
    """Whether a column's heading is one of those that name a series."""
    words = {fold(word) for spellings in SERIES_HEADINGS.values() for word in spellings}
    return heading(table.title(column)) in words


def are_rises_of(counts: Floats, totals: Floats) -> bool:
    """Whether `counts` nearly always equal the increments of `totals`."""
    own = counts[1:]
    judged = own > 0
    return bool(judged.sum() > 2 and (own == np.diff(totals))[judged].mean() > 0.9)
