"""The columns of a patch table."""

import numpy as np

from simulation.errors import InputError
from simulation.formats.tables.headings import AREA, DEGREES
from simulation.formats.tables.nesting import is_total
from simulation.formats.tables.number_column import numbers
from simulation.formats.tables.table import InputTable
from simulation.support.arrays import Floats, Mask
from simulation.support.suggestions import listed

ID_HEADINGS = ("id", "patch id", "patch", "code", "zone")
PATCH_HEADINGS = {
    "id": ID_HEADINGS,
    "name": ("name", "label"),
    "area": ("area", "surface"),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "lng", "long", "longitude"),
    "people": ("population", "people", "residents", "pop", "inhabitants"),
    "total": ("total",),
}
_MAX_COINCIDENTAL_ROWS = 4  # with more rows, one is not the sum of the rest by accident


def read_ids(table: InputTable, column: int) -> list[str]:
    """Each row's id."""
    ids = table.texts(column)
    table.refuse((row for row, name in enumerate(ids) if not name), lambda _: "has no id; give one")
    return ids


def drop_named_totals(table: InputTable, *columns: int | None) -> None:
    """Leave out the rows whose id or name says that they are totals."""
    for column in columns:
        if column is not None:
            names, codes = table.cells.factorize(column)
            totals = np.isin(codes, [n for n, x in enumerate(names) if is_total(x)])
            if totals.any() and not totals.all():
                lines = listed(map(str, table.cells.lines[totals].tolist()))
                rows = f"lines {lines}, rows" if totals.sum() > 1 else f"line {lines}, a row"
                table.note(f"left out {rows} of totals", "total_row")
                table.cells.keep(~totals)


def read_area(table: InputTable) -> Floats | None:
    """Areas in km², if the table has them."""
    if (column := table.find("area")) is None:
        table.note("has no areas, so contacts do not rise with density", "no_areas")
        return None
    area = numbers(table, column, quantity=AREA)
    table.refuse(np.flatnonzero(area < 1e-9), lambda _: "area is zero; give the area in km²")
    return area


def read_position(table: InputTable, needed: bool) -> tuple[Floats, Floats] | None:
    """Latitudes and longitudes, if the table has them. Bad ones are refused only if `needed`."""
    lat, lon = table.peek("lat"), table.peek("lon")
    if lat is None or lon is None:
        return None
    try:
        return (
            numbers(table, lat, -90, 90, quantity=DEGREES),
            numbers(table, lon, -180, 360, quantity=DEGREES),
        )
    except InputError as error:
        if needed:
            raise
        table.note(f"did not use lat and lon ({error.problems[0]})", "unused_columns")
        return None


def check_total_patch(
    table: InputTable, key: int, ids: list[str], people: Floats, area: Floats | None
) -> None:
    """Refuse or note a patch whose people, as (age, patch), are the sum of all the others'."""
    largest = int(people.sum(axis=0).argmax())
    if len(ids) < 3 or not people.any() or not _is_sum(people, largest).all():
        return
    text = f"the people of {ids[largest]!r} are the sum of all the other regions'"
    area_too = area is not None and _is_sum(area[None], largest).all()
    if area_too or (len(ids) > _MAX_COINCIDENTAL_ROWS and (area is None or len(people) > 1)):
        flag = table.where_flags(key, [ids[largest]], equal=False)
        raise InputError(
            f"{table.path}: {text}, so all would count twice; remove that row, or use {flag}"
        )
    table.note(f"{text}; if it is a total, remove it", "total_row")


def _is_sum(values: Floats, patch: int) -> Mask:
    own = values[:, patch]
    return np.asarray(np.abs(values.sum(axis=1) - 2 * own) <= 1e-3 * own)
