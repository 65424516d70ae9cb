"""A column of a table as numbers: its decimal mark, its unit and its bounds."""

import contextlib
import itertools
import math
import re

import numpy as np

from simulation.errors import InputError
from simulation.formats.tables.delimited import BLANK
from simulation.formats.tables.headings import COUNT, Quantity, unit
from simulation.formats.tables.table import Table
from simulation.scenario.age_bands import parse_band
from simulation.support.arrays import Floats, Mask
from simulation.support.parsing import Mark, decimal_mark, fold, parse_number

_SAMPLE = 5000  # cells that may prove a decimal mark


def numbers(
    table: Table,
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
    mark = _mark(table, column)
    factor = _factor(table, column, quantity)
    values = _clean(table, column, factor, low, high) if mark == "." else None
    if values is None:
        cells, codes = table.cells.coded(column)
        each = np.full(len(cells), np.nan)
        causes = {}
        for code, cell in enumerate(cells):
            try:
                if blank is not None and cell.lower() in BLANK:
                    each[code] = blank
                else:
                    each[code] = _number(cell, mark, quantity, factor, low, high)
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
    return values


def _clean(table: Table, column: int, factor: float, low: float, high: float) -> Floats | None:
    """A column with nothing unusual in it, at numpy's speed."""
    with contextlib.suppress(ValueError):
        parts = [np.array(cells, dtype=float) for cells in table.cells.blocks(column)]
        with np.errstate(over="ignore"):
            values = np.asarray(_scaled(np.concatenate(parts), factor))
        if ((values >= low) & (values <= high)).all():
            return values
    return None


def _scaled(values: Floats | float, factor: float) -> Floats | float:
    """Dividing gives 35% as exactly the 0.35 that would be typed, and multiplying does not."""
    return values / 100 if factor == 0.01 else values * factor


def _number(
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


def _refuse_fractions(table: Table, column: int, values: Floats) -> None:
    """A spreadsheet shows 60% and holds 0.6, whatever its heading says."""
    sizes = np.abs(values[~np.isnan(values)])
    if sizes.any() and sizes.max() <= 0.01:
        raise InputError(
            f"{table.path}: {table.title(column)} is headed as per cent, but no value is above 1; "
            "if they are fractions, take the unit out of the heading, and if not, write each with %"
        )


def _factor(table: Table, column: int, quantity: Quantity) -> float:
    title = table.title(column)
    stated = unit(title)
    if quantity.percent and re.search(r"percent|%", title, re.I):
        return 0.01
    if fold(stated) in quantity.units:
        return quantity.units[fold(stated)]
    is_label = parse_band(stated) or re.fullmatch(r"(19|20)\d\d", stated)
    if not stated or is_label or column in table.taken_as_is:
        return 1
    raise InputError(
        f"{table.path}, line {table.header_line}: {title!r} has the unit {stated!r}, which is not "
        f"known here; give {quantity.wanted}, and take the unit out of the heading"
    )


def _marked(table: Table, column: int) -> list[str]:
    if not table.cells.has(column, ".,．，"):
        return []
    cells = (cell for cell in table.cells.each(column) if not cell.isdecimal())
    return [cell for cell in itertools.islice(cells, _SAMPLE) if "." in cell or "," in cell]


def _mark(table: Table, column: int) -> Mark | None:
    """The decimal mark that a column proves, the others prove, or the separator implies."""
    marked = _marked(table, column)
    if not marked:
        return "."
    if own := next(filter(None, map(decimal_mark, marked)), None):
        return own
    if len(table.proven_marks) == 1:
        return next(iter(table.proven_marks))
    if table.separator == "," and table.width > 1:
        return "."
    # Whoever writes 900 without decimals does not write 4.100 for 4.1.
    bare = any(cell.isdecimal() for cell in table.cells.each(column))
    if bare and len(marked) > 1 and any(cell.endswith("0") for cell in marked):
        return "." if any("," in cell for cell in marked) else ","
    return None
