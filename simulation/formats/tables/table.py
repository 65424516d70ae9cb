"""The one reader of users' tables: their columns by name, and the rows that were asked for."""

import functools
import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.formats.tables.delimited import BLANK, read_layout
from simulation.formats.tables.headings import heading
from simulation.formats.tables.selection import EVERYTHING, Condition, Selection
from simulation.support.arrays import Mask
from simulation.support.messages import Message, problem
from simulation.support.parsing import Mark, decimal_mark, fold, is_number
from simulation.support.suggestions import listed, suggest

Headings = Mapping[str, Sequence[str]]  # the spellings of each wanted column, the best first

TOTAL_WORDS = ("total", "totals", "sum", "grandtotal", "totale", "gesamt", "insgesamt")
_MOST_PROBLEMS = 5
_SAMPLE = 200  # cells that tell what a column holds
# How a heading, and the word that is sought, are put before they are compared.
_FORMS: tuple[tuple[Callable[[str], str], Callable[[str], str]], ...] = (
    (str, str),
    (str.casefold, str.casefold),
    (fold, fold),
    (heading, fold),
)


class Table:
    """A table's cells as text. `notes` gathers what was assumed or left out in reading them."""

    def __init__(
        self, path: Path, headings: Headings, width: int = 2, selection: Selection = EVERYTHING
    ) -> None:
        """`width` is the fewest columns that such a table has."""
        self.path = path
        self.selection = selection
        self._headings = headings
        self._picked = _by_our_names(selection.columns, headings)
        words = [word for spellings in headings.values() for word in spellings]
        words += [title for title in self._picked.values() if not title.isdecimal() or title[3:]]
        words += [condition.heading for condition in selection.where]
        layout = read_layout(path, set(map(fold, words)), width, selection)
        self.header = layout.header
        self.header_line = layout.header_line
        self.cells = layout.cells
        self.separator = layout.separator
        self.notes = layout.notes
        self._ends_mid_line = layout.ends_mid_line
        self.used: set[int] = set()
        self.taken_as_is: set[int] = set()  # columns whose brackets are not an unknown unit
        if not len(self):
            raise InputError(f"{path}: has a header but no rows; it may be cut short")
        self.width = len(self.header) or int(self.cells.lengths[0])
        self.rows_in_file = len(self)
        self._picked_at = {name: self.locate(title) for name, title in self._picked.items()}
        self.taken_as_is.update(self._picked_at.values())
        if len(self) > 1 and heading(self.cells.at(-1, 0)) in TOTAL_WORDS:
            self.note(f"left out line {self.cells.lines[-1]}, a row of totals", "total_row")
            self.cells.keep(np.arange(len(self)) < len(self) - 1)
        if selection.where:
            self.check_shape()
            self._filter(selection.where)

    def __len__(self) -> int:
        return len(self.cells)

    def note(self, text: str, kind: str, **fields: Any) -> None:
        """Record what was assumed or left out."""
        self.notes.append(Message(f"{self.path.name}: {text}.", kind, **fields))

    def place(self, row: int) -> str:
        """The file and line of a row."""
        return f"{self.path}, line {self.cells.lines[row]}"

    def title(self, column: int) -> str:
        """What to call a column in a message."""
        return (self.header[column] if column < len(self.header) else "") or f"column {column + 1}"

    def refuse(self, rows: Iterable[Any], cause: Callable[[Any], str]) -> None:
        """Raise for the given rows, if any. `cause` takes a row and says what is wrong."""
        wrong = list(rows)
        problems = [f"{self.place(row)}: {cause(row)}" for row in wrong[:_MOST_PROBLEMS]]
        if len(wrong) > _MOST_PROBLEMS:
            problems.append(f"{self.path}: and {len(wrong) - _MOST_PROBLEMS:,} more like these")
        if problems:
            raise InputError(*problems)

    def unclear(self, cause: str, *names: str) -> InputError:
        """The refusal of a table whose columns are in doubt, with the flag that would settle it."""
        seen = listed(filter(None, self.header), 30) or f"no header, and {self.width} columns"
        which = "HEADING" if self.header else "NUMBER"
        flags = self.selection.mend(" ".join(f"--column {name}={which}" for name in names))
        place = f"{self.path}, line {self.header_line or 1}"
        said = f"{cause} (it has {seen}); rename the columns, or use {flags}"
        return InputError(problem(place, said, "unclear_columns", names=names, doubt=cause))

    def check_shape(self) -> None:
        """Refuse rows that overflow the header, and a last row that stops short."""
        lengths = self.cells.lengths
        self.refuse(
            np.flatnonzero(self.cells.filled > self.width),
            lambda row: (
                f"has {lengths[row]} cells where {self.width} are expected; put quotes "
                f"around any value with {self.separator!r} in it"
            ),
        )
        if self._ends_mid_line and (lengths[:-1] >= self.width).all() and lengths[-1] < self.width:
            raise InputError(
                f"{self.place(-1)}: stops short; the file is cut off, so copy it again"
            )

    def locate(self, title: str) -> int:
        """The column that a user names, by its heading or its number from 1."""
        if (column := self._headed([title], ())) is not None:
            return column
        if title.isdecimal() and len(title) < 9 and 1 <= int(title) <= self.width:
            return int(title) - 1
        mend = f"use a number from 1 to {self.width}"
        if self.header:
            mend = f"use one of {listed(filter(None, self.header), 30)}"
        raise InputError(f"{self.path}: has no column {title!r}; {mend}")

    def picked(self, name: str) -> bool:
        """Whether the user said which column this is."""
        return name in self._picked

    def find(self, name: str) -> int | None:
        """The position of a wanted column, if it is there. It then counts as used."""
        column = self.peek(name)
        if column is not None:
            self.used.add(column)
        return column

    def peek(self, name: str) -> int | None:
        """The position of a wanted column, which may yet be left unused."""
        if name in self._picked:
            return self._picked_at[name]
        column = self._headed(self._headings[name], self._picked_at.values())
        if column is not None and fold(self.header[column]) in map(fold, self._headings[name]):
            self.taken_as_is.add(column)
        return column

    def _headed(self, words: Sequence[str], taken: Iterable[int]) -> int | None:
        """Exact headings come first, then those that differ in spacing, then those with a unit."""
        others = set(taken)
        for word, (theirs, ours) in itertools.product(words, _FORMS):
            wanted = ours(word)
            found = [
                column
                for column, cell in enumerate(self.header)
                if column not in others and theirs(cell) == wanted
            ]
            if len(found) > 1:
                titles = " and ".join(dict.fromkeys(repr(self.header[n]) for n in found[:2]))
                raise InputError(
                    f"{self.path}, line {self.header_line}: has two columns named {titles}; "
                    "remove or rename one"
                )
            if found:
                return found[0]
        return None

    def require(self, *names: str) -> list[int]:
        """The positions of columns that must be there."""
        found = {name: self.find(name) for name in names}
        if missing := [name for name, column in found.items() if column is None]:
            raise self.unclear(f"has no column {', '.join(missing)}", *missing[:3])
        self.check_shape()
        return [column for column in found.values() if column is not None]

    def texts(self, column: int) -> list[str]:
        """A column as text."""
        self.used.add(column)
        return list(self.cells.each(column))

    def sample(self, column: int) -> list[str]:
        """The first cells of a column that are not blank."""
        cells = itertools.islice(self.cells.each(column), 100 * _SAMPLE)
        return list(itertools.islice((c for c in cells if c.lower() not in BLANK), _SAMPLE))

    def spare(self, holds: Callable[[str], object] = bool) -> list[int]:
        """The columns not used so far, most of whose cells pass a test."""
        taken = self.used | set(self._picked_at.values())
        samples = {n: self.sample(n)[:25] for n in range(self.width) if n not in taken}
        return [
            column
            for column, cells in samples.items()
            if 2 * sum(bool(holds(cell)) for cell in cells) > len(cells)
            and not self._numbers_rows(column)
        ]

    def _numbers_rows(self, column: int) -> bool:
        """Whether this is the unheaded first column that R and pandas write."""
        if column or not self.header or self.header[0] not in ("", "Unnamed: 0"):
            return False
        return all(cell.isdecimal() for cell in self.sample(0))

    def note_unused(self) -> None:
        """Name every column of numbers that was not read."""
        if titles := [self.title(column) for column in self.spare(is_number)]:
            said = f"did not use the numbers under {listed(titles, 40)}"
            self.note(said, "unused_columns", columns=titles)

    @functools.cached_property
    def proven_marks(self) -> set[Mark]:
        """The decimal marks that the first cells of any column prove."""
        columns = [n for n in range(self.width) if self.cells.has(n, ".,")]
        cells = (itertools.islice(self.cells.each(n), 50_000 // len(columns)) for n in columns)
        return {mark for cell in itertools.chain(*cells) if (mark := decimal_mark(cell))}

    def refuse_repeats(self, values: Sequence[Any], column: int, mend: str = "keep one") -> None:
        """Refuse a value that an earlier row has."""
        first: dict[Any, int] = {}
        self.refuse(
            (row for row, value in enumerate(values) if first.setdefault(value, row) != row),
            lambda row: (
                f"duplicate {self.title(column)} {self.cells.at(row, column)!r}, as on line "
                f"{self.cells.lines[first[values[row]]]}; {mend}"
            ),
        )

    def _filter(self, conditions: Sequence[Condition]) -> None:
        kept = np.logical_and.reduce([self._meets(condition) for condition in conditions])
        if not kept.any():
            said = " and ".join(map(str, conditions))
            raise InputError(f"{self.path}: no row has {said}; loosen --where")
        self.cells.keep(kept)

    def _meets(self, condition: Condition) -> Mask:
        column = self.locate(condition.heading)
        cells, codes = self.cells.coded(column)
        matched = []
        for value in condition.values:
            same = [n for n, cell in enumerate(cells) if cell == value]
            same = same or [n for n, cell in enumerate(cells) if _loose(cell) == _loose(value)]
            if not same and condition.equal:
                raise InputError(
                    f"{self.path}: no row has {self.title(column)} {value!r}; "
                    f"{suggest(value, cells[:5000])}"
                )
            if not same:
                self.note(f"no row has {self.title(column)} {value!r} to leave out", "no_match")
            matched += same
        return np.isin(codes, matched, invert=not condition.equal)


def _loose(cell: str) -> str:
    """Text without its case, and a whole number without its padding: 06, 6 and 6.0 are one."""
    whole = cell.removesuffix(".0")
    return (whole.lstrip("0") or "0") if whole.isdecimal() else cell.casefold()


def _by_our_names(columns: Mapping[str, str], headings: Headings) -> dict[str, str]:
    """What the user picked, under our names or any of their spellings."""
    names = {fold(word): name for name, words in headings.items() for word in words}
    names |= {fold(name): name for name in headings}
    picked = {}
    for given, title in columns.items():
        if given not in headings and fold(given) not in names:
            raise InputError(
                f"--column {given}={title}: {given!r} is not a name in this kind of table; "
                f"{suggest(given, headings)}"
            )
        picked[given if given in headings else names[fold(given)]] = title
    return picked
