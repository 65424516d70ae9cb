"""Finding a table in a file of delimited text or a workbook: its header and its rows."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from simulation.errors import InputError
from simulation.formats.files import read_bytes
from simulation.formats.tables import separators, workbooks
from simulation.formats.tables.cells import Cells, unescape_cell
from simulation.formats.tables.decoding import decode
from simulation.formats.tables.headings import heading
from simulation.formats.tables.selection import Selection
from simulation.formats.tables.separators import (
    LOOK_ACROSS,
    LOOK_AHEAD,
    Block,
    RegularBlock,
    is_value,
)
from simulation.formats.tables.weeks import is_iso_week
from simulation.support.messages import Message, problem
from simulation.support.parsing import fold, is_date

BLANK = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", ":")
_SPARE_COLUMNS = 6  # room for a number that its own commas have split


@dataclass
class Layout:
    """A table as it was found. The header is empty if there is none."""

    header: list[str]
    header_line: int
    cells: Cells
    separator: str = ","
    ends_mid_line: bool = False
    notes: list[Message] = field(default_factory=list)
    dates_across: bool = False  # whether it has a column for each date
    is_workbook: bool = False
    merged_numbers: dict[int, list[int]] = field(default_factory=dict)  # their lines, by column


@dataclass(frozen=True)
class HeaderClues:
    """What tells a table's header: its `known` headings, and the fewest columns that it has."""

    known: Collection[str]
    width: int
    dated: bool  # whether it may have a column for each date


def read_layout(path: Path, wanted: HeaderClues, selection: Selection) -> Layout:
    """Find the table in a file."""
    data = read_bytes(path)
    if workbooks.is_workbook(data):
        return _from_workbook(path, data, wanted, selection.sheet)
    if selection.sheet is not None:
        raise InputError(f"{path}: is not a workbook; leave out --sheet")
    text, notes = decode(path, data, selection.encoding)
    del data
    separator, blocks = separators.split(path, text)
    layout = _layout_of_rows(path, blocks, wanted)
    layout.separator = separator
    layout.ends_mid_line = not text.endswith("\n")
    layout.notes = notes
    # Unquoted, a comma in one number of every row would look the same.
    if separator != "," or text.startswith('"'):
        _add_heading_for_row_names(path, layout)
    return layout


def _add_heading_for_row_names(path: Path, layout: Layout) -> None:
    """Add a blank heading if each row starts with a name that has none, as R writes tables."""
    cells = layout.cells
    if not (layout.header and len(cells) and (cells.filled == len(layout.header) + 1).any()):
        return
    if (cells.lengths == len(layout.header) + 1).all() and len(cells.factorize(0)[0]) == len(cells):
        layout.header.insert(0, "")
        text = "each row has one cell more than the header, so the first is taken as its name"
        layout.notes.append(Message(f"{path.name}: {text}.", "row_names"))


def _from_workbook(path: Path, data: bytes, wanted: HeaderClues, name: str | None) -> Layout:
    sheets, hidden = workbooks.read_sheets(path, data, name)
    scores = {
        one.name: max(_count_known_headings(one.rows[:LOOK_AHEAD], wanted.known)) for one in sheets
    }
    best = [one for one in sheets if scores[one.name] == max(scores.values())]
    if len(best) > 1:
        cause = (
            f"the table could be on sheet {' or '.join(one.name for one in best)}; choose one with "
            "rebound import --sheet NAME"
        )
        raise InputError(problem(path, cause, "unclear_sheet"))
    (sheet,) = best
    block = separators.without_blanks(list(range(1, len(sheet.rows) + 1)), sheet.rows)
    layout = _layout_of_rows(path, iter([block]), wanted)
    layout.is_workbook = True
    layout.merged_numbers = sheet.merged_numbers
    others = [one.name for one in sheets if one is not sheet]
    if others := others + [f"{other} (hidden)" for other in hidden]:
        text = f"read the sheet {sheet.name}, and not {', '.join(others)}"
        layout.notes.append(Message(f"{path.name}: {text}.", "chosen_sheet"))
    layout.notes += [Message(f"{path.name}: {text}.", "workbook") for text in sheet.remarks]
    return layout


def date_columns(header: Sequence[str]) -> list[int]:
    """The columns that are headed by a date or a week. R writes an X before each."""
    titles = (title.strip().removeprefix("X") for title in header)
    return [n for n, title in enumerate(titles) if is_date(title) or is_iso_week(title)]


def _row_of_dates(top: list[list[str]]) -> int | None:
    """The row that heads a column for each date, if it comes before any row of values."""
    for at, (cells, below) in enumerate(itertools.pairwise(top)):
        dated = date_columns(cells)
        under = [below[n] for n in dated if n < len(below)]
        if len({cells[n] for n in dated}) == len(dated) > 1 and not date_columns(under):
            return at if sum(map(is_value, cells)) <= len(dated) else None
        if sum(map(bool, cells)) > 2 and any(map(is_value, cells)):
            break
    return None


def _layout_of_rows(
    path: Path, blocks: Iterator[Block | RegularBlock], wanted: HeaderClues
) -> Layout:
    """Find the header among the first rows, and store the rows below it."""
    lines: list[int] = []
    rows: list[list[str]] = []
    for block in blocks:
        assert not isinstance(block, RegularBlock)  # those come only after the rows looked at here
        lines += block[0]
        rows += block[1]
        if len(rows) >= LOOK_AHEAD:
            break
    top = [[cell.strip() for cell in row[:LOOK_ACROSS]] for row in rows[:LOOK_AHEAD]]
    across = _row_of_dates(top) if wanted.dated else None
    if across is not None and max(_count_known_headings(top[:across], wanted.known), default=0) > 1:
        across = None
    if across is None:
        first, headed = _first_row(path, top, wanted.known, wanted.width)
    else:
        first, headed = across + 1, True
    header = [unescape_cell(cell.strip()) for cell in rows[first - 1]] if headed else []
    max_columns = max(map(len, [header, *rows[first : first + 1]])) + _SPARE_COLUMNS
    cells = Cells(itertools.chain([(lines[first:], rows[first:])], blocks), max_columns)
    return Layout(header, lines[first - 1] if headed else 0, cells, dates_across=across is not None)


def _count_known_headings(rows: list[list[str]], known: Collection[str]) -> list[int]:
    """How many known headings each row has. A row with a date in it is data, and has none."""
    counts = []
    for row in rows:
        cells = row[:LOOK_ACROSS]
        found = {word for cell in cells for word in (fold(cell), heading(cell)) if word in known}
        dated = found and any(is_date(cell) and fold(cell) not in known for cell in cells[:3])
        counts.append(0 if dated else len(found))
    return counts


def _first_row(
    path: Path, top: list[list[str]], known: Collection[str], width: int
) -> tuple[int, bool]:
    """Where the data start, and whether the row above is a header.

    The header is the row with most of the `known` headings, or else the row above the first that
    has a number among at least `width` cells. Whatever is above the header is a title.
    """
    matches = _count_known_headings(top, known)
    if max(matches, default=0) >= min(2, width):
        return matches.index(max(matches)) + 1, True
    usual = Counter(sum(map(bool, cells)) for cells in top if any(map(is_value, cells)))
    least = min(width, max(usual, key=usual.__getitem__, default=0))
    for at, cells in enumerate(top):
        no_report = least == 1 and (cells[0].lower() in BLANK[1:] or cells[0].endswith("!"))
        if no_report or (sum(map(bool, cells)) >= least and any(map(is_value, cells))):
            above = top[at - 1] if at else []
            blank_corner = len(above) == len(cells) > 1 and all(above[1:])
            if above and (blank_corner or sum(map(bool, above)) >= least):
                return at, True
            # The first rows under a header may lack their numbers.
            full = [n for n in range(at) if sum(map(bool, top[n])) >= max(least, 2)]
            headers = [n for n in (*full, at) if matches[n]]
            return (headers[-1] + 1, True) if headers else (at, False)
    raise InputError(f"{path}: has no rows of data; check that it is the right file")
