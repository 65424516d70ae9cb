"""Numbered weeks, as the dates on which they end."""

import datetime as dt
import re

_YEAR_AND_WEEK = re.compile(r"((?:19|20)\d\d)\s*(?:[-_/ ]?\s*w|[-_/ ]|(?=\d\d$))\s*(\d\d?)", re.I)


def year_and_week(cell: str) -> tuple[int, int] | None:
    """Read 2021-W05, 2021W5, 2021-05 or 202105."""
    found = _YEAR_AND_WEEK.fullmatch(cell)
    return (int(found[1]), int(found[2])) if found else None


def is_iso_week(cell: str) -> bool:
    """Whether a cell is a week whatever its heading, as 2021-W05 is."""
    return "w" in cell.lower() and year_and_week(cell) is not None


def _first_end(year: int, mmwr: bool) -> dt.date:
    """The last day of week 1, which is the week of 4 January in both the ISO and MMWR systems."""
    fourth = dt.date(year, 1, 4)
    last_weekday = 5 if mmwr else 6
    return fourth + dt.timedelta((last_weekday - fourth.weekday()) % 7)


def count(year: int, mmwr: bool) -> int:
    """The number of weeks in a year: 52 or 53."""
    return (_first_end(year + 1, mmwr) - _first_end(year, mmwr)).days // 7


def week_end(year: int, week: int, mmwr: bool = False) -> dt.date:
    """An ISO week's Sunday, or an MMWR week's Saturday."""
    if not 1 <= week <= count(year, mmwr):
        raise ValueError(f"{year} has no week {week}; use 1 to {count(year, mmwr)}")
    return _first_end(year, mmwr) + dt.timedelta(weeks=week - 1)
