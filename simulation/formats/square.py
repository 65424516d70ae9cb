"""A table that is a square matrix, with or without names for its rows and columns."""

from dataclasses import dataclass

import numpy as np

from simulation.errors import InputError
from simulation.formats.headings import Quantity, heading
from simulation.formats.number_column import numbers
from simulation.formats.tables import TOTAL_WORDS, Table
from simulation.support.arrays import Floats
from simulation.support.parsing import is_number


@dataclass(frozen=True)
class Square:
    """Values as (row, column), both in the order of `names`. It has none if the file has none."""

    names: list[str]
    values: Floats


def read_square(table: Table, quantity: Quantity, blank: float | None = None) -> Square | None:
    """The table as a matrix, or None if it does not have that shape."""
    if abs(len(table) - table.width) > 2:
        return None
    _take_header(table)
    header = table.header
    width = table.width
    if header and heading(header[-1]) in TOTAL_WORDS:
        width -= 1
    size = len(table)
    if width not in (size, size + 1):
        return None
    columns = list(range(width - size, width))
    if not all(any(map(is_number, table.sample(n)[:3] or ["0"])) for n in columns[:2]):
        return None
    table.check_shape()
    across = header[width - size : width]
    down = list(table.cells.each(0)) if width > size else []
    if across and down and _ranks(across) != _ranks(down):
        columns = _in_order_of(table, down, across, columns)
    names = down or across
    if len(set(names)) < len(names):
        raise InputError(f"{table.path}: the matrix has a name twice; give each once")
    table.taken_as_is.update(columns)
    table.used.update(range(table.width))
    values = [numbers(table, column, blank=blank, quantity=quantity) for column in columns]
    return Square(names, np.column_stack(values))


def _ranks(names: list[str]) -> list[str]:
    """Names without what R and spreadsheets do to those that are numbers: X01, V1 and 1 are one."""
    bare = [name.lstrip("XV") if name[1:].isdecimal() else name for name in names]
    return [name.lstrip("0") if name.isdecimal() else name.casefold() for name in bare]


def _take_header(table: Table) -> None:
    """A first row of names that are numbers was taken for data."""
    if table.header or len(table) < 3:
        return
    first = [table.cells.at(0, column) for column in range(table.width)]
    down = list(table.cells.each(0))[1:]
    names = first[1 : len(down) + 1]
    cornered = not is_number(first[0]) and sorted(_ranks(names)) == sorted(_ranks(down))
    numbered = len(down) == table.width and all(cell.isdecimal() for cell in first)
    if cornered or not first[0] or (numbered and len(set(first)) == len(first) > 3):
        table.header = first
        table.header_line = int(table.cells.lines[0])
        table.cells.keep(np.arange(len(table)) > 0)


def _in_order_of(table: Table, down: list[str], across: list[str], columns: list[int]) -> list[int]:
    by_name = dict(zip(_ranks(across), columns, strict=True))
    for name, rank in zip(down, _ranks(down), strict=True):
        if rank not in by_name:
            raise InputError(
                f"{table.path}: looks like a square matrix, but its row {name!r} has no column; "
                "give rows and columns the same names"
            )
    return [by_name[rank] for rank in _ranks(down)]
