"""The one reader of tables."""

import contextlib
import datetime as dt
import functools
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.formats import delimited
from simulation.formats.files import read_text
from simulation.scenario.fields import MAX_DAYS
from simulation.support.arrays import Floats
from simulation.support.parsing import (
    Mark,
    date_order,
    decimal_mark,
    is_date,
    parse_date,
    parse_number,
)

_MOST_PROBLEMS = 5


class Table:
    """A table's cells as text, read into numbers or dates a column at a time."""

    def __init__(self, path: Path, headings: Mapping[str, Sequence[str]], width: int = 2) -> None:
        """`headings` gives each wanted column its spellings, the preferred one first."""
        self.path = path
        self._headings = {
            name: [*map(delimited.heading, words)] for name, words in headings.items()
        }
        known = {word for words in self._headings.values() for word in words}
        text = read_text(path)
        self.separator, header, rows = delimited.split(path, text, known, width)
        if len(rows) > 1 and delimited.heading(rows[-1][1][0]) in ("total", "totals", "sum"):
            rows.pop()
        self.header_line, self.header = header or (0, [])
        self.lines, self.rows = [line for line, _ in rows], [cells for _, cells in rows]
        if not self.rows:
            raise InputError(f"{path}: has a header but no rows; it may be cut short")
        self._ends_mid_line = not text.endswith("\n")

    def check_shape(self) -> None:
        """Refuse rows that overflow the header, and a last row that stops short."""
        width = len(self.header or self.rows[0])
        self.refuse(
            (
                row
                for row, cells in enumerate(self.rows)
                if len(cells) > width and any(cells[width:])
            ),
            lambda row: (
                f"has {len(self.rows[row])} cells where {width} are expected; put quotes "
                f"around any value with {self.separator!r} in it"
            ),
        )
        full = all(len(cells) >= width for cells in self.rows[:-1])
        if self._ends_mid_line and full and len(self.rows[-1]) < width:
            raise InputError(
                f"{self.place(-1)}: stops short; the file is cut off, so copy it again"
            )

    def place(self, row: int) -> str:
        """The file and line of a row."""
        return f"{self.path}, line {self.lines[row]}"

    def refuse(self, rows: Iterable[Any], cause: Any) -> None:
        """Raise for the given rows, if any. `cause` takes a row and says what is wrong."""
        wrong = list(rows)
        problems = [f"{self.place(row)}: {cause(row)}" for row in wrong[:_MOST_PROBLEMS]]
        if len(wrong) > _MOST_PROBLEMS:
            problems.append(f"{self.path}: and {len(wrong) - _MOST_PROBLEMS:,} more like these")
        if problems:
            raise InputError(*problems)

    def find(self, name: str) -> int | None:
        """The position of a wanted column, if it is there."""
        header = [delimited.heading(cell) for cell in self.header]
        for word in self._headings[name]:
            if header.count(word) > 1:
                raise InputError(
                    f"{self.path}, line {self.header_line}: has two columns named "
                    f"{self.header[header.index(word)]!r}; remove or rename one"
                )
            if word in header:
                return header.index(word)
        return None

    def require(self, *names: str) -> list[int]:
        """The positions of columns that must be there."""
        found = {name: self.find(name) for name in names}
        if missing := [name for name, column in found.items() if column is None]:
            seen = ", ".join(self.header[:12]) or "no header"
            raise InputError(
                f"{self.path}, line {self.header_line or 1}: has no column {', '.join(missing)} "
                f"(it has {seen}); add or rename it"
            )
        self.check_shape()
        return [column for column in found.values() if column is not None]

    def title(self, column: int) -> str:
        """What to call a column in a message."""
        return self.header[column] if column < len(self.header) else f"column {column + 1}"

    def texts(self, column: int) -> list[str]:
        """A column as text, without the marks that keep it text in a spreadsheet."""
        cells = [row[column] if column < len(row) else "" for row in self.rows]
        return [_unguard(cell) if cell.startswith(("'", "=")) else cell for cell in cells]

    @functools.cached_property
    def _proven_marks(self) -> set[Mark]:
        return {mark for row in self.rows[:5000] for cell in row if (mark := decimal_mark(cell))}

    def _mark(self, cells: list[str]) -> Mark | None:
        """The decimal mark that a column proves, the others prove, or the separator implies."""
        marked = [cell for cell in cells if "." in cell or "," in cell]
        if own := next(filter(None, map(decimal_mark, marked)), None):
            return own
        if not marked:
            return "."
        if len(self._proven_marks) == 1:
            return next(iter(self._proven_marks))
        points_only = not any("," in cell for cell in marked)
        if self.separator == "," and len(self.rows[0]) > 1:
            return "."
        # Whoever writes 900 without decimals does not write 4.100 for 4.1.
        bare = any(cell.isdecimal() for cell in cells)
        if bare and len(marked) > 1 and any(cell.endswith("0") for cell in marked):
            return "," if points_only else "."
        return None

    def numbers(
        self, column: int, low: float = 0, high: float = 1e15, blank: float | None = None
    ) -> Floats:
        """A column of numbers within bounds. Blank cells become `blank`, or else are refused."""
        cells, title = self.texts(column), self.title(column)
        mark, causes = self._mark(cells), {}
        if mark == ".":
            with contextlib.suppress(ValueError):  # a clean column, at numpy's speed
                clean = np.array(cells, dtype=float)
                if ((clean >= low) & (clean <= high)).all():
                    return clean
        values = np.empty(len(cells))
        for row, cell in enumerate(cells):
            if blank is not None and cell.lower() in delimited.BLANK:
                values[row] = blank
                continue
            try:
                values[row] = value = _number(cell, mark)
                if not math.isfinite(value):
                    raise ValueError(f"{cell!r} is not finite; give a number")
                if value < low:
                    cause = "negative" if low == 0 else "too low"
                    raise ValueError(f"{cell} is {cause}; use {low:g} or more")
                if value > high:
                    raise ValueError(f"{cell} is too high; use {low:g} to {high:g}")
            except ValueError as error:
                causes[row] = f"{title}: {error}"
        self.refuse(causes, causes.get)
        return values

    def days(self, column: int, start_date: dt.date | None) -> list[int]:
        """A column of dates or day numbers, as days from `start_date`."""
        cells, title = self.texts(column), self.title(column)
        if not any(map(is_date, cells)):
            days = self.numbers(column, -MAX_DAYS)
            self.refuse(
                np.flatnonzero(days > MAX_DAYS),
                lambda r: (
                    f"{title}: {cells[r]} is past day {MAX_DAYS:,}; if it is a "
                    "spreadsheet's serial number, save the column as dates"
                ),
            )
            self.refuse(
                np.flatnonzero(days % 1),
                lambda r: f"{title}: {cells[r]} is not a whole day; round it",
            )
            return [int(day) for day in days]
        if start_date is None:
            raise InputError(
                f"{self.path}: has dates, but the scenario has no start_date; set one, or give "
                "day numbers"
            )
        order, found, causes = date_order(cells), [], {}
        for row, cell in enumerate(cells):
            try:
                found.append((parse_date(cell, order) - start_date).days)
            except ValueError as error:
                causes[row] = f"{title}: {error}"
        self.refuse(causes, causes.get)
        return found

    def refuse_repeats(self, values: Sequence[Any], column: int) -> None:
        """Refuse a value that an earlier row has."""
        first: dict[Any, int] = {}
        self.refuse(
            (row for row, value in enumerate(values) if first.setdefault(value, row) != row),
            lambda row: (
                f"duplicate {self.title(column)} {self.rows[row][column]!r}, as on line "
                f"{self.lines[first[values[row]]]}; keep one"
            ),
        )


def _number(cell: str, mark: Mark | None) -> float:
    if not cell:
        raise ValueError("is empty; give a number, or copy the file again if it is cut short")
    return parse_number(cell, mark)


def _unguard(cell: str) -> str:
    quoted = re.fullmatch(r'="(.*)"', cell)
    return quoted[1] if quoted else re.sub(r"^'(?=[\d=+\-@])", "", cell)
