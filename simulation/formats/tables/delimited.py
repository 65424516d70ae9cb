"""Finding a table in a file of delimited text or a workbook: its header and its rows."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from simulation.errors import InputError
from simulation.formats.files import read_bytes
from simulation.formats.tables import separators, workbooks
from simulation.formats.tables.cells import Cells, unguarded
from simulation.formats.tables.decoding import decode
from simulation.formats.tables.headings import heading
from simulation.formats.tables.selection import Selection
from simulation.formats.tables.separators import LOOK_ACROSS, LOOK_AHEAD, Block, Plain, is_value
from simulation.support.messages import Message, problem
from simulation.support.parsing import fold, is_date

BLANK = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—")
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


def read_layout(path: Path, known: Collection[str], width: int, selection: Selection) -> Layout:
    """Read a table that has at least `width` columns, and perhaps some `known` headings."""
    data = read_bytes(path)
    if workbooks.is_workbook(data):
        return _from_workbook(path, data, known, width, selection.sheet)
    if selection.sheet is not None:
        raise InputError(f"{path}: is not a workbook; leave out --sheet")
    text, notes = decode(path, data, selection.encoding)
    del data
    separator, blocks = separators.split(path, text)
    layout = _arrange(path, blocks, known, width)
    layout.separator = separator
    layout.ends_mid_line = not text.endswith("\n")
    layout.notes = notes
    # Unquoted, a comma in one number of every row would look the same.
    if separator != "," or text.startswith('"'):
        _head_row_names(path, layout)
    return layout


def _head_row_names(path: Path, layout: Layout) -> None:
    """R writes each row's name before its cells, and no heading for them."""
    cells = layout.cells
    if not (layout.header and len(cells) and (cells.filled == len(layout.header) + 1).any()):
        return
    if (cells.lengths == len(layout.header) + 1).all() and len(cells.coded(0)[0]) == len(cells):
        layout.header.insert(0, "")
        said = "each row has one cell more than the header, so the first is taken as its name"
        layout.notes.append(Message(f"{path.name}: {said}.", "row_names"))


def _from_workbook(
    path: Path, data: bytes, known: Collection[str], width: int, sheet: str | None
) -> Layout:
    sheets = workbooks.read_sheets(path, data, sheet)
    if not sheets:
        raise InputError(f"{path}: has no rows of data; check that it is the right file")
    scores = {name: max(_matches(rows[:LOOK_AHEAD], known)) for name, rows in sheets.items()}
    best = [name for name in sheets if scores[name] == max(scores.values())]
    if len(best) > 1:
        cause = (
            f"the table could be on sheet {' or '.join(best)}; choose one with "
            "rebound import --sheet NAME"
        )
        raise InputError(problem(path, cause, "unclear_sheet"))
    rows = sheets[best[0]]
    block = separators.without_blanks(list(range(1, len(rows) + 1)), rows)
    layout = _arrange(path, iter([block]), known, width)
    if others := [name for name in sheets if name != best[0]]:
        said = f"read the sheet {best[0]}, and not {', '.join(others)}"
        layout.notes.append(Message(f"{path.name}: {said}.", "chosen_sheet"))
    return layout


def _arrange(
    path: Path, blocks: Iterator[Block | Plain], known: Collection[str], width: int
) -> Layout:
    lines: list[int] = []
    rows: list[list[str]] = []
    for block in blocks:
        assert not isinstance(block, Plain)  # those come only after the rows looked at here
        lines += block[0]
        rows += block[1]
        if len(rows) >= LOOK_AHEAD:
            break
    top = [[cell.strip() for cell in row[:LOOK_ACROSS]] for row in rows[:LOOK_AHEAD]]
    first, headed = _first_row(path, top, known, width)
    header = [unguarded(cell.strip()) for cell in rows[first - 1]] if headed else []
    most = max(map(len, [header, *rows[first : first + 1]])) + _SPARE_COLUMNS
    cells = Cells(itertools.chain([(lines[first:], rows[first:])], blocks), most)
    return Layout(header, lines[first - 1] if headed else 0, cells)


def _matches(rows: list[list[str]], known: Collection[str]) -> list[int]:
    """How many known headings each row has. One with a date in it is data, whatever it says."""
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
    matches = _matches(top, known)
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
            return (at + 1, True) if matches[at] else (at, False)
    raise InputError(f"{path}: has no rows of data; check that it is the right file")
