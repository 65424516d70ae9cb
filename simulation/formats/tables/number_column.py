"""A column of a table as numbers: its decimal mark, its unit and its bounds."""

import contextlib
import itertools
import math
import re

import numpy as np

from simulation.errors import InputError
from simulation.formats.tables import units
from simulation.formats.tables.delimited import BLANK
from simulation.formats.tables.headings import COUNT, COUNT_OR_SHARE, Quantity
from simulation.formats.tables.table import InputTable
from simulation.support.arrays import Floats, Mask
from simulation.support.parsing import Mark, decimal_mark, parse_number

_SAMPLE_SIZE = 5000  # cells that may prove a decimal mark
_FLAG = re.compile(r"(?<=[\d:]) +[bcdefnprsuz]{1,3}$")  # Eurostat's: p is provisional, e estimated


def numbers(
    table: InputTable,
    column: int,
    low: float = 0,
    high: float = 1e15,
    *,
    blank: float | None = None,
    quantity: Quantity = COUNT,
    needed: Mask | None = None,
) -> Floats:
    """A column of numbers within bounds, in our unit.

    Blank cells become `blank`, or else are refused. Outside the `needed` rows, a cell that would
    be refused is NaN.
    """
    table.used.add(column)
    stated = units.factors(table, column, quantity)
    factor = 1.0 if isinstance(stated, np.ndarray) else stated
    mark = _decimal_mark_of(table, column, counts=quantity is COUNT and factor == 1)
    if quantity in (COUNT, COUNT_OR_SHARE):
        _refuse_merged(table, column)
    values = _parse_plain_column(table, column, factor, low, high) if mark == "." else None
    if values is None:
        cells, codes = table.cells.factorize(column)
        cells = _without_flags(table, column, cells)
        each = np.full(len(cells), np.nan)
        causes = {}
        for code, cell in enumerate(cells):
            try:
                if blank is not None and cell.lower() in BLANK:
                    each[code] = blank
                else:
                    each[code] = _parse_cell(cell, mark, quantity, factor, low, high)
            except ValueError as error:
                causes[code] = f"{table.title(column)}: {error}"
        wrong = np.isin(codes, list(causes))
        table.refuse(
            np.flatnonzero(wrong if needed is None else wrong & needed),
            lambda row: causes[codes[row]],
        )
        values = each[codes]
    if factor == 0.01 and quantity.percent and not table.cells.has(column, "%"):
        _refuse_fractions(table, column, values)
    return values * stated if isinstance(stated, np.ndarray) else values


def _refuse_merged(table: InputTable, column: int) -> None:
    if lines := table.merged_numbers.get(column):
        table.refuse(
            np.flatnonzero(np.isin(table.cells.lines, lines)),
            lambda _: (
                f"{table.title(column)}: is part of a merged cell, so its number may be for each "
                "cell or for all of them; unmerge it, and give each cell its own"
            ),
        )


def _without_flags(table: InputTable, column: int, cells: list[str]) -> list[str]:
    if not table.cells.has(column, " "):
        return cells
    bare = [_FLAG.sub("", cell) for cell in cells]
    if flagged := next((cell for cell, own in zip(cells, bare, strict=True) if cell != own), None):
        text = f"read {table.title(column)} without the flags after its numbers, as in {flagged!r}"
        table.note(text, "flags")
    return bare


def _parse_plain_column(
    table: InputTable, column: int, factor: float, low: float, high: float
) -> Floats | None:
    """Parse a whole column with numpy, which is fast. None if any cell needs a closer look."""
    with contextlib.suppress(ValueError):
        parts = [np.array(cells, dtype=float) for cells in table.cells.blocks(column)]
        with np.errstate(over="ignore"):
            values = np.asarray(_scaled(np.concatenate(parts), factor))
        if ((values >= low) & (values <= high)).all():
            return values
    return None


def _scaled(values: Floats | float, factor: float) -> Floats | float:
    """Multiply by a factor. Percentages are divided, so that 35% is exactly the float 0.35."""
    return values / 100 if factor == 0.01 else values * factor


def _parse_cell(
    cell: str, mark: Mark | None, quantity: Quantity, factor: float, low: float, high: float
) -> float:
    if not cell:
        raise ValueError("is empty; give a number, or copy the file again if it is cut short")
    value = parse_number(cell, mark)
    if not cell.endswith(("%", "％")):
        value = float(_scaled(value, factor))
    elif not quantity.percent:
        raise ValueError(f"{cell} is a percentage; give {quantity.wanted}")
    if not math.isfinite(value):
        raise ValueError(f"{cell!r} is not finite; give a number")
    if value < low:
        raise ValueError(f"{cell} is {'negative' if low == 0 else 'too low'}; use {low:g} or more")
    if value > high:
        hint = ", or put (%) in the heading" if quantity.percent and factor == 1 else ""
        raise ValueError(f"{cell} is too high; use {low:g} to {high:g}{hint}")
    return value


def _refuse_fractions(table: InputTable, column: int, values: Floats) -> None:
    """Refuse fractions under a heading in per cent, as a spreadsheet shows 60% and saves 0.6."""
    sizes = np.abs(values[~np.isnan(values)])
    if sizes.any() and sizes.max() <= 0.01:
        raise InputError(
            f"{table.path}: {table.title(column)} is headed as per cent, but no value is above 1; "
            "if they are fractions, take the unit out of the heading, and if not, write each with %"
        )


def _cells_with_marks(table: InputTable, column: int) -> list[str]:
    if not table.cells.has(column, ".,．，"):
        return []
    cells = (cell for cell in table.cells.each(column) if not cell.isdecimal())
    marked = (cell for cell in itertools.islice(cells, _SAMPLE_SIZE) if "." in cell or "," in cell)
    return [_FLAG.sub("", cell) for cell in marked]


def _decimal_mark_of(table: InputTable, column: int, counts: bool) -> Mark | None:
    """A column's decimal mark, from its own cells, the other columns or the separator."""
    marked = _cells_with_marks(table, column)
    if not marked:
        return "."
    if own := next(filter(None, map(decimal_mark, marked)), None):
        return own
    points = not any("," in cell for cell in marked)
    # Whoever writes 900 without decimals does not write 4.100 for 4.1.
    bare = {cell for cell in table.cells.each(column) if cell.isdecimal()}
    grouped = bool(bare) and len(marked) > 1 and any(cell.endswith("0") for cell in marked)
    if counts and points and grouped and bare != {"0"}:
        table.note(f"read the points in {table.title(column)} as marks of thousands", "thousands")
        return ","
    if counts and points and table.is_workbook:
        return None  # these cells are text, so the sheet's own numbers say nothing of them
    if len(table.proven_marks) == 1:
        return next(iter(table.proven_marks))
    if table.separator == "," and table.width > 1:
        return "."
    return ("," if points else ".") if grouped else None
