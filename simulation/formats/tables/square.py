"""A table that is a square matrix, with or without names for its rows and columns."""

import re
from dataclasses import dataclass

import numpy as np

from simulation.errors import InputError
from simulation.formats.tables.headings import Quantity, heading
from simulation.formats.tables.number_column import numbers
from simulation.formats.tables.table import TOTAL_WORDS, InputTable
from simulation.support.arrays import Floats
from simulation.support.parsing import is_number

_MAX_EXTRA = 5  # columns beside the matrix: names, totals and remarks


@dataclass(frozen=True)
class SquareMatrix:
    """Values as (row, column), both in the order of `names`. It has none if the file has none."""

    names: list[str]
    values: Floats


def read_square(
    table: InputTable, quantity: Quantity, blank: float | None = None
) -> SquareMatrix | None:
    """The table as a matrix, or None if it does not have that shape."""
    if abs(len(table) - table.width) > _MAX_EXTRA:
        return None
    _promote_first_row(table)
    found = _by_names(table) or _by_position(table)
    if found is None:
        return None
    names, columns = found
    table.check_shape()
    if len(set(names)) < len(names):
        raise InputError(f"{table.path}: the matrix has a name twice; give each once")
    table.taken_as_is.update(columns)
    empty = None if blank is None else np.nan
    values = np.column_stack([numbers(table, n, blank=empty, quantity=quantity) for n in columns])
    if blank is not None and (gaps := np.isnan(values)).any():
        table.note(f"{gaps.sum():,} cells are blank, and count as {blank:g}", "blanks")
        values[gaps] = blank
    return SquareMatrix(names, values)


def _normalised_name(name: str) -> str:
    """A name without what programs add to it: X01, V1 and 1 are the same, as are 0-4 and 0_4."""
    if name[1:].isdecimal():
        name = name.lstrip("XV")
    if name.isdecimal():
        return name.lstrip("0") or "0"
    return re.sub(r"[\s_-]+", "-", name.casefold())


def _promote_first_row(table: InputTable) -> None:
    """Make the first row the header, if it holds names that are numbers and was read as data."""
    if table.header or len(table) < 3:
        return
    first = [table.cells.at(0, column) for column in range(table.width)]
    keys = set(map(_normalised_name, first))
    corners = [n for n, cell in enumerate(first) if not is_number(cell)][:_MAX_EXTRA]
    cornered = any(
        set(map(_normalised_name, table.sample(n)[1:])) <= keys
        for n in corners
        if table.sample(n)[1:]
    )
    names = [cell for cell in first if cell]
    numbered = all(map(str.isdecimal, names)) and len(set(names)) == len(table) - 1 > 3
    if cornered or numbered:
        table.header = first
        table.header_line = int(table.cells.lines[0])
        table.cells.keep(np.arange(len(table)) > 0)


def _by_names(table: InputTable) -> tuple[list[str], list[int]] | None:
    """The names and columns of a matrix whose rows are named as its columns are headed."""
    across = {_normalised_name(title): column for column, title in enumerate(table.header)}
    for column in dict.fromkeys((0, table.width - 1)):
        down = list(table.cells.each(column))
        columns = [across.get(_normalised_name(name), column) for name in down]
        if column not in columns and len(set(columns)) == len(columns):
            table.used.update((column, *columns))
            if lacking := [n for n in table.spare(is_number) if not _is_total(table, n)]:
                raise InputError(
                    f"{table.path}: looks like a square matrix, but its column "
                    f"{table.title(lacking[0])!r} has no row; add the row, or remove the column"
                )
            return down, columns
    return None


def _by_position(table: InputTable) -> tuple[list[str], list[int]] | None:
    """The names and columns of a matrix that has names along one side at most."""
    columns = [n for n in range(table.width) if not _is_total(table, n)]
    while columns and not any(map(is_number, table.sample(columns[-1])[:3])):
        columns.pop()  # remarks, or what a separator at the end of each line leaves
    if len(columns) == len(table) and any(map(is_number, table.sample(0)[:3])):
        return [table.header[n] for n in columns if table.header], columns
    if len(columns) != len(table) + 1:
        return None
    counting = [str(n + 1) for n in range(len(table))], [str(n) for n in range(len(table))]
    if table.header and not table.header[0] and table.texts(0) in counting:
        return [table.header[n] for n in columns[1:]], columns[1:]  # R and pandas number the rows
    if table.header:
        raise InputError(
            f"{table.path}: looks like a square matrix, but its rows and columns have different "
            "names; give them the same"
        )
    return table.texts(0), columns[1:]


def _is_total(table: InputTable, column: int) -> bool:
    return heading(table.title(column)) in TOTAL_WORDS
