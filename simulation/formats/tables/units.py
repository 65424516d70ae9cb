"""The unit of a column of numbers, whether its heading or another column states it."""

import re

import numpy as np

from simulation.errors import InputError
from simulation.formats.tables import headings
from simulation.formats.tables.headings import PER_HEAD, Quantity, heading, is_rate, words
from simulation.formats.tables.splits import names_a_measure
from simulation.formats.tables.table import InputTable
from simulation.scenario.age_bands import parse_band
from simulation.support.arrays import Floats
from simulation.support.messages import problem
from simulation.support.parsing import fold
from simulation.support.suggestions import listed

_UNIT_HEADING = re.compile(r"units?( of)?( measure(ment)?)?|uom|scale|scalar factor|unidad|einheit")
_POWER_HEADING = re.compile(r"unit mult(iplier)?")  # SDMX gives a power of ten
_MAX_UNITS = 20  # a column with more values names wards or districts


def factors(table: InputTable, column: int, quantity: Quantity) -> Floats | float:
    """The factor that converts a column's numbers to our unit, or one factor for each row."""
    factor = _from_heading(table, column, quantity)
    for stated in _unit_columns(table, column) if factor == 1 else ():
        each = _from_cells(table, column, stated, quantity)
        if each is not None:
            return each
    return factor


def holds_rates(table: InputTable, column: int) -> bool:
    """Whether a column holds rates or shares, by its heading, its cells or what its rows say."""
    if is_rate(table.title(column)) or table.cells.has(column, "%"):
        return True
    naming = [n for n in table.unused() if names_a_measure(table.title(n))]
    samples = (table.sample(n) for n in (*_unit_columns(table, column), *naming))
    return any(sample and all(map(is_rate, set(sample))) for sample in samples)


def states_per_head(table: InputTable, column: int) -> bool:
    """Whether a column of rates says how many people they are out of."""
    stated = [cell for n in _unit_columns(table, column) for cell in table.sample(n)[:1]]
    texts = (table.title(column), *stated)
    return table.cells.has(column, "%") or any(map(headings.per_head, texts))


def _unit_columns(table: InputTable, column: int) -> list[int]:
    """The columns that are headed unit, or are named after this one, as area_unit is."""
    own = f"{heading(table.title(column))}unit"
    titles = {n: words(table.header[n]) for n in table.unused() if table.header}
    return [
        n
        for n, title in titles.items()
        if _UNIT_HEADING.fullmatch(title)
        or _POWER_HEADING.fullmatch(title)
        or fold(title).removesuffix("s") == own
    ]


def _factor_of_unit(stated: str, quantity: Quantity) -> float | None:
    if quantity is PER_HEAD:
        return headings.per_head(stated)
    if fold(stated) in quantity.units:
        return quantity.units[fold(stated)]
    first = words(stated).partition(" ")[0]  # as in `thousands of people`
    return None if is_rate(stated) or len(first) < 3 else quantity.units.get(first)


def _from_heading(table: InputTable, column: int, quantity: Quantity) -> float:
    title = table.title(column)
    stated = headings.unit(title)
    if quantity is PER_HEAD:
        return headings.per_head(title) or 1
    if quantity.percent and re.search(r"percent|%", title, re.I):
        return 0.01
    if fold(stated) in quantity.units:
        return quantity.units[fold(stated)]
    is_label = parse_band(stated) or re.fullmatch(r"(19|20)\d\d", stated)
    if not stated or is_label or column in table.taken_as_is:
        return quantity.unstated
    raise InputError(
        f"{table.path}, line {table.header_line}: {title!r} has the unit {stated!r}, which is not "
        f"known here; give {quantity.wanted}, and take the unit out of the heading"
    )


def _from_cells(
    table: InputTable, column: int, stated: int, quantity: Quantity
) -> Floats | float | None:
    labels, codes = table.cells.factorize(stated)
    named = [label for label in labels if label]
    if len(labels) > _MAX_UNITS or quantity in (headings.DEGREES, headings.DAYS):
        return None
    known = [_factor_of_unit(label, quantity) if label else 1 for label in labels]
    if _POWER_HEADING.fullmatch(words(table.title(stated))) and quantity is not headings.AREA:
        pairs = zip(labels, known, strict=True)
        known = [10.0 ** int(n) if re.fullmatch(r"\d", n) else factor for n, factor in pairs]
    title = table.title(column)
    under = f"{listed(map(repr, named))} under {table.title(stated)}"
    rates = [label for label in named if is_rate(label)]
    if 0 < len(rates) < len(named):
        counts = next(label for label in named if label not in rates)
        flags = table.where_flags(stated, [counts])
        cause = f"mixes counts and rates ({under}); keep one, as with {flags}"
        raise InputError(problem(table.path, cause, "no_sum"))
    if None in known and rates and quantity is not headings.AREA and not table.is_picked(column):
        cause = f"{title} is a rate ({under}); give {quantity.wanted}"
        raise InputError(problem(table.path, cause, "unknown_unit"))
    if not rates and not all(map(headings.is_unit, named)) and None in known:
        table.note(f"does not know the unit {under}, and reads those numbers as they are", "units")
    each = np.array([factor or 1 for factor in known], float)
    if (each == 1).all():
        return None
    table.note(f"converted the numbers from the unit {under}", "units")
    return float(each[0]) if len(set(each)) == 1 else each[codes]
