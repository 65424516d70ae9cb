"""Finding the cells of a delimited text file: its separator, its header and its rows."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path

from simulation.errors import InputError
from simulation.support.parsing import fold, is_date, is_number

Row = tuple[int, list[str]]  # its line in the file, and its cells

_LOOK_AHEAD = 60  # rows in which the separator and the header must show
BLANK = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—")


def heading(cell: str) -> str:
    """A header cell as it is matched: folded, and without a unit in brackets."""
    return fold(re.sub(r"(?<=\S)\s*[(\[].*[)\]]\s*$", "", cell))


def _rows(path: Path, text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            if any(cells) and not cells[0].startswith("# "):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(
            f"{path}, line {reader.line_num}: {error}; look for a quote that is not closed"
        ) from None


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def _separator(path: Path, text: str) -> str:
    for separator in "\t;|, ":
        try:
            sample = [
                cells for _, cells in itertools.islice(_rows(path, text, separator), _LOOK_AHEAD)
            ]
        except InputError:
            continue
        split = [len(cells) > 1 and any(map(_is_value, cells)) for cells in sample]
        whole = [len(cells) == 1 and _is_value(cells[0]) for cells in sample]
        if separator == " " and any(is_number(" ".join(cells)) for cells in sample if cells[1:]):
            break
        if sum(split) > sum(whole) and sum(split) >= len(sample) / 4:
            return separator
    return ","


def split(
    path: Path, text: str, known: Collection[str], width: int
) -> tuple[str, Row | None, list[Row]]:
    """The separator, the header and the data rows.

    The header is the row with most of the `known` headings, or else the row above the first that
    has a number among at least `width` cells. Whatever is above the header is a title.
    """
    text = re.sub(r'(?m)^""$', "NA", text)  # how an empty cell is saved in a lone column
    if stated := re.match(r'"?sep=(.)"?\n', text, re.I):
        separator, text = stated[1], text[stated.end() - 1 :]
        if separator in '"\n':
            raise InputError(
                f"{path}, line 1: {separator!r} cannot separate cells; remove the line"
            )
    else:
        separator = _separator(path, text)
    rows = list(_rows(path, text, separator))
    top = [cells for _, cells in rows[:_LOOK_AHEAD]]
    matches = [len({heading(cell) for cell in cells} & set(known)) for cells in top]
    if max(matches, default=0) >= min(2, width):
        at = matches.index(max(matches))
        return separator, rows[at], rows[at + 1 :]
    usual = Counter(sum(map(bool, cells)) for cells in top if any(map(_is_value, cells)))
    least = min(width, max(usual, key=usual.__getitem__, default=0))
    for at, cells in enumerate(top):
        no_report = least == 1 and (cells[0].lower() in BLANK[1:] or cells[0].endswith("!"))
        if no_report or (sum(map(bool, cells)) >= least and any(map(_is_value, cells))):
            is_header = at > 0 and sum(map(bool, top[at - 1])) >= least
            return separator, rows[at - 1] if is_header else None, rows[at:]
    raise InputError(f"{path}: has no rows of data; check that it is the right file")
