"""The one reader of users' tables: their columns by name, and the rows that were asked for."""

import functools
import itertools
import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from simulation.errors import InputError
from simulation.formats.tables.delimited import BLANK, HeaderClues, date_columns, read_layout
from simulation.formats.tables.headings import heading
from simulation.formats.tables.selection import EVERYTHING, Condition, Selection
from simulation.support.arrays import Mask
from simulation.support.messages import Message, problem
from simulation.support.notices.kinds import Details, ReadingKind
from simulation.support.parsing import Mark, decimal_mark, fold, is_date, is_number
from simulation.support.suggestions import listed, suggest

Headings = Mapping[str, Sequence[str]]  # the spellings of each wanted column, the best first

TOTAL_WORDS = ("total", "totals", "sum", "grandtotal", "totale", "gesamt", "insgesamt")
VALUE = "value"  # the heading of the numbers of a table that had a column for each date
_MAX_PROBLEMS = 5
_SAMPLE_SIZE = 200  # cells that tell what a column holds
# Pairs of functions that normalise a heading and the word that is sought, strictest first.
_NORMALISERS: tuple[tuple[Callable[[str], str], Callable[[str], str]], ...] = (
    (str, str),
    (str.casefold, str.casefold),
    (fold, fold),
    (heading, fold),
)


class InputTable:
    """A table's cells as text. `notes` gathers what was assumed or left out in reading them."""

    def __init__(
        self, path: Path, headings: Headings, width: int = 2, selection: Selection = EVERYTHING
    ) -> None:
        """Open a file, and keep the rows that `selection` asks for.

        `headings` names the columns that the caller may look for, and `width` is the fewest columns
        that such a table can have.
        """
        self.path = path
        self.selection = selection
        self._headings = headings
        self._picked = _by_our_names(selection.columns, headings)
        words = [word for spellings in headings.values() for word in spellings]
        words += [title for title in self._picked.values() if not title.isdecimal() or title[3:]]
        words += [condition.heading for condition in selection.where]
        wanted = HeaderClues(set(map(fold, words)), width, dated="date" in headings)
        layout = read_layout(path, wanted, selection)
        self.header = layout.header
        self.header_line = layout.header_line
        self.cells = layout.cells
        self.separator = layout.separator
        self.notes = layout.notes
        self.is_workbook = layout.is_workbook
        self.merged_numbers = layout.merged_numbers
        self._ends_mid_line = layout.ends_mid_line
        self.used: set[int] = set()
        self.taken_as_is: set[int] = set()  # columns whose brackets are not an unknown unit
        if not len(self):
            raise InputError(f"{path}: has a header but no rows; it may be cut short")
        self.width = len(self.header) or int(self.cells.lengths[0])
        self.rows_in_file = len(self)
        if len(self) > 1 and heading(self.cells.at(-1, 0)) in TOTAL_WORDS:
            self.note(f"left out line {self.cells.lines[-1]}, a row of totals", "total_row")
            self.cells.keep(np.arange(len(self)) < len(self) - 1)
        conditions: Sequence[Condition] = selection.where
        self._stacked = layout.dates_across
        if self._stacked:
            conditions = self._stack_dates(conditions)
        self.patterns = {
            name: title
            for name, title in self._picked.items()
            if "*" in title and title not in self.header and name in ("doses", "people")
        }
        self._picked = {n: title for n, title in self._picked.items() if n not in self.patterns}
        self._picked_at = {name: self.locate(title) for name, title in self._picked.items()}
        self.taken_as_is.update(self._picked_at.values())
        self._filter(conditions)

    def _stack_dates(self, conditions: Sequence[Condition]) -> list[Condition]:
        """Reshape a column for each date into a row for each.

        Return the conditions not yet applied.
        """
        self.check_shape()
        later = [one for one in conditions if fold(one.heading) in ("date", VALUE)]
        self._filter([one for one in conditions if one not in later])  # first, to save memory
        dated = date_columns(self.header)
        others = sorted(set(range(self.width)) - set(dated))
        titles = [self.header[column].removeprefix("X") for column in dated]
        self.cells.stack(dated, titles, others)
        taken = ("date", VALUE)
        kept = [self.header[n] + "_1" * (fold(self.header[n]) in taken) for n in others]
        self.header = [*kept, "date" if is_date(titles[0]) else "week", VALUE]
        self.width = len(self.header)
        self.rows_in_file *= len(dated)
        merged = [line for column in dated for line in self.merged_numbers.get(column, ())]
        self.merged_numbers = {self.width - 1: merged}
        self.note(
            f"has a column for each date, and their numbers are called {VALUE}", "dates_across"
        )
        return later

    def __len__(self) -> int:
        return len(self.cells)

    def note(self, text: str, kind: ReadingKind, **fields: Unpack[Details]) -> None:
        """Record what was assumed or left out."""
        self.notes.append(Message(f"{self.path.name}: {text}.", kind, **fields))

    def file_line(self, row: int) -> str:
        """The file and line of a row."""
        return f"{self.path}, line {self.cells.lines[row]}"

    def title(self, column: int) -> str:
        """What to call a column in a message."""
        return (self.header[column] if column < len(self.header) else "") or f"column {column + 1}"

    def refuse(self, rows: Iterable[Any], cause: Callable[[Any], str]) -> None:
        """Raise InputError for the given rows, if any. `cause` says what is wrong with a row."""
        wrong = list(rows)
        problems = [f"{self.file_line(row)}: {cause(row)}" for row in wrong[:_MAX_PROBLEMS]]
        if len(wrong) > _MAX_PROBLEMS:
            problems.append(f"{self.path}: and {len(wrong) - _MAX_PROBLEMS:,} more like these")
        if problems:
            raise InputError(*problems)

    def unclear(self, cause: str, *names: str) -> InputError:
        """The error for a table whose columns are ambiguous, with the flag that would name them."""
        seen = listed(filter(None, self.header), 30) or f"no header, and {self.width} columns"
        which = "HEADING" if self.header else "NUMBER"
        if self._stacked and len(names) == 1 and names[0] != "date":
            which = VALUE
        flags = self.selection.hint(" ".join(f"--column {name}={which}" for name in names))
        place = f"{self.path}, line {self.header_line or 1}"
        text = f"{cause} (it has {seen}); rename the columns, or use {flags}"
        return InputError(problem(place, text, "unclear_columns", names=names, doubt=cause))

    def where_flags(self, column: int, labels: Iterable[str], equal: bool = True) -> str:
        """The flags that keep or drop the rows with these labels, ready to paste into a shell."""
        title = self.title(column)
        if self.header.count(title) != 1 or "=" in title:
            title = str(column + 1)
        conditions = (f"{title}{'=' if equal else '!='}{label}" for label in labels)
        quoted = (text.replace("'", "'\"'\"'") for text in conditions)
        return self.selection.hint(" ".join(f"--where '{text}'" for text in quoted))

    def import_flag(self, flag: str, value: str) -> str:
        """A flag of the import command, ready to paste into a shell."""
        return ("" if self.selection.is_import else "rebound import ") + shlex.join([flag, value])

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
                f"{self.file_line(-1)}: stops short; the file is cut off, so copy it again"
            )

    def locate(self, title: str) -> int:
        """The column that a user names, by its heading or its number from 1."""
        if (column := self._match_heading([title], ())) is not None:
            return column
        if title.isdecimal() and len(title) < 9 and 1 <= int(title) <= self.width:
            return int(title) - 1
        hint = f"use a number from 1 to {self.width}"
        if self.header:
            hint = f"use one of {listed(filter(None, self.header), 30)}"
        raise InputError(f"{self.path}: has no column {title!r}; {hint}")

    def picked(self, name: str) -> bool:
        """Whether the user chose the column for one of our names, with --column."""
        return name in self._picked

    def is_picked(self, column: int) -> bool:
        """Whether the user chose the column at this position, with --column."""
        return column in self._picked_at.values()

    def find(self, name: str) -> int | None:
        """The position of a wanted column, if it is there. It then counts as used."""
        column = self.peek(name)
        if column is not None:
            self.used.add(column)
        return column

    def peek(self, name: str) -> int | None:
        """The position of a wanted column, if it is there, without counting it as used."""
        if name in self._picked:
            return self._picked_at[name]
        column = self._match_heading(self._headings[name], self._picked_at.values())
        if column is not None and fold(self.header[column]) in map(fold, self._headings[name]):
            self.taken_as_is.add(column)
        return column

    def _match_heading(self, words: Sequence[str], taken: Iterable[int]) -> int | None:
        """The column headed by one of `words`: exactly, or else but for case, spacing or a unit."""
        others = set(taken)
        for word, (theirs, ours) in itertools.product(words, _NORMALISERS):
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
        cells = itertools.islice(self.cells.each(column), 100 * _SAMPLE_SIZE)
        return list(itertools.islice((c for c in cells if c.lower() not in BLANK), _SAMPLE_SIZE))

    def unused(self) -> list[int]:
        """The columns not used so far."""
        taken = self.used | set(self._picked_at.values())
        return [n for n in range(self.width) if n not in taken and not self._is_row_index(n)]

    def spare(self, holds: Callable[[str], object] = bool) -> list[int]:
        """The columns not used so far, most of whose cells pass a test."""
        samples = {column: self.sample(column)[:25] for column in self.unused()}
        return [
            column
            for column, cells in samples.items()
            if 2 * sum(bool(holds(cell)) for cell in cells) > len(cells)
        ]

    def _is_row_index(self, column: int) -> bool:
        """Whether this is the unheaded first column that R and pandas write."""
        if column or not self.header or self.header[0] not in ("", "Unnamed: 0"):
            return False
        return all(cell.isdecimal() for cell in self.sample(0))

    def note_unused(self) -> None:
        """Add a note that names every column of numbers or dates that was not read."""
        for what, holds in (("numbers", is_number), ("dates", is_date)):
            if titles := [self.title(column) for column in self.spare(holds)]:
                text = f"did not use the {what} under {listed(titles, 40)}"
                self.note(text, "unused_columns", columns=titles)

    @functools.cached_property
    def proven_marks(self) -> set[Mark]:
        """The decimal marks that the first cells of any column prove."""
        columns = [n for n in range(self.width) if self.cells.has(n, ".,")]
        cells = (itertools.islice(self.cells.each(n), 50_000 // len(columns)) for n in columns)
        return {mark for cell in itertools.chain(*cells) if (mark := decimal_mark(cell))}

    def refuse_repeats(self, values: Sequence[Any], column: int, hint: str = "keep one") -> None:
        """Refuse a value that an earlier row has."""
        first: dict[Any, int] = {}
        self.refuse(
            (row for row, value in enumerate(values) if first.setdefault(value, row) != row),
            lambda row: (
                f"duplicate {self.title(column)} {self.cells.at(row, column)!r}, as on line "
                f"{self.cells.lines[first[values[row]]]}; {hint}"
            ),
        )

    def _filter(self, conditions: Sequence[Condition]) -> None:
        if not conditions:
            return
        self.check_shape()
        kept = np.logical_and.reduce([self._rows_meeting(condition) for condition in conditions])
        if not kept.any():
            text = " and ".join(map(str, conditions))
            raise InputError(f"{self.path}: no row has {text}; loosen --where")
        self.cells.keep(kept)

    def _rows_meeting(self, condition: Condition) -> Mask:
        column = self.locate(condition.heading)
        cells, codes = self.cells.factorize(column)
        matched = []
        for value in condition.values:
            same = [n for n, cell in enumerate(cells) if cell == value]
            same = same or [
                n for n, cell in enumerate(cells) if _normalised(cell) == _normalised(value)
            ]
            if not same and condition.equal:
                raise InputError(
                    f"{self.path}: no row has {self.title(column)} {value!r}; "
                    f"{suggest(value, cells[:5000])}"
                )
            if not same:
                self.note(f"no row has {self.title(column)} {value!r} to leave out", "no_match")
            matched += same
        meets = np.isin(codes, matched)
        if "" in cells and "" not in condition.values and meets.sum() == len(matched):
            self._note_blanks_below(column, meets, codes == cells.index(""))
        return meets if condition.equal else ~meets

    def _note_blanks_below(self, column: int, labelled: Mask, blank: Mask) -> None:
        """A label that is written once may be meant for the rows below it, as if merged."""
        if (labelled[:-1] & blank[1:]).any():
            text = (
                f"--where does not take a blank {self.title(column)} to repeat the one above it; "
                "if it does, fill those cells in"
            )
            self.note(text, "blanks")


def _normalised(cell: str) -> str:
    """Text without its case, and a whole number without its padding: 06, 6 and 6.0 are one."""
    whole = cell.removesuffix(".0")
    return (whole.lstrip("0") or "0") if whole.isdecimal() else cell.casefold()


def _by_our_names(columns: Mapping[str, str], headings: Headings) -> dict[str, str]:
    """The headings that the user chose, keyed by our own names for those columns."""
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
