"""A region from its patch table and its trips table."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.formats.delimited import heading
from simulation.formats.tables import Table
from simulation.models.metapop.region import GRAVITY_STAY, Region, gravity_trips, trips_matrix
from simulation.scenario.geography import Geography
from simulation.support.arrays import Floats, Ints
from simulation.support.messages import Message
from simulation.support.parsing import is_number, parse_number

PATCH_FILE, TRIPS_FILE = "metapopulation_data.csv", "R_mobility_matrix.csv"
BUILT_IN = Path(__file__).parents[1] / "presets" / "spain_provinces.csv"
MAX_PATCHES = 50_000
MAX_GRAVITY_PATCHES = 5_000  # every pair of patches is linked

ID_HEADINGS = ("id", "patch id", "patch", "code", "zone")
_PATCH_HEADINGS = {
    "id": ID_HEADINGS,
    "name": ("name", "label"),
    "area": ("area", "area km2", "surface"),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "lng", "long", "longitude"),
    "total": ("total",),
}


def _ends(*words: str) -> list[str]:
    return [f"{word} {suffix}" for word in words for suffix in ("idx", "index", "id", "")]


_TRIP_HEADINGS = {
    "origin": _ends("source", "origin", "from"),
    "destination": _ends("target", "destination", "dest", "to"),
    "trips": ("ratio", "trips", "count", "flow", "share", "weight", "commuters"),
}


def region_values(folder: Path) -> dict[str, Any]:
    """The scenario fields that put a folder's two tables in place of the geography."""
    if not (folder / PATCH_FILE).is_file():
        raise InputError(
            f"{folder}: has no {PATCH_FILE}; name a folder with that table, and with "
            f"{TRIPS_FILE} unless the patches have lat and lon"
        )
    trips = folder / TRIPS_FILE
    return {
        "region.patches": folder / PATCH_FILE,
        "region.trips": trips if trips.exists() else None,
        "region.trips_keyed_by": "auto",
    }


def age_headings(ages: Sequence[str]) -> dict[str, Sequence[str]]:
    """The columns of a table that has one for each age group."""
    return {age: (age,) for age in ages}


def read_region(geography: Geography, ages: Sequence[str]) -> Region:
    """Read and check both tables."""
    table = Table(geography.patches or BUILT_IN, _PATCH_HEADINGS | age_headings(ages))
    key, area_column, *age_columns = table.require("id", "area", *ages)
    if len(table.rows) > MAX_PATCHES:
        raise InputError(
            f"{table.path}: has {len(table.rows):,} patches; the limit is {MAX_PATCHES:,}, "
            "so merge some"
        )
    ids = table.texts(key)
    table.refuse((row for row, name in enumerate(ids) if not name), lambda _: "has no id; give one")
    table.refuse_repeats(ids, key)
    area = table.numbers(area_column)
    table.refuse(np.flatnonzero(area < 1e-9), lambda _: "area is zero; give the area in km²")
    residents = np.array([table.numbers(column, high=1e12) for column in age_columns])
    notes = _check_totals(table, residents)
    read = {table.find(name) for name in (*_PATCH_HEADINGS, *ages)}
    spare = [n for n, title in enumerate(table.header) if title and n not in read]
    if counts := [table.header[n] for n in spare if is_number(table.texts(n)[0])]:
        notes.append(
            f"{table.path.name}: {', '.join(counts[:8])} is not among the ages, and is not used."
        )
    if geography.round_residents:
        residents = residents.round()
    if residents.sum() < 1e-6:
        raise InputError(f"{table.path}: has no residents; give the people of each age group")
    if geography.patches is None:
        notes.append("The built-in Spain has estimated populations.")
    if geography.trips:
        trips = _read_trips(geography.trips, ids, geography.trips_keyed_by, notes)
    else:
        trips = _modelled_trips(table, residents, notes)
    name_column = table.find("name")
    names = ids if name_column is None else table.texts(name_column)
    names = [name or key for name, key in zip(names, ids, strict=True)]
    return Region(tuple(ids), tuple(names), area, residents, trips, tuple(notes))


def _check_totals(table: Table, residents: Floats) -> list[str]:
    if (column := table.find("total")) is None:
        return []
    totals = table.numbers(column, blank=np.nan)
    off = np.flatnonzero(np.abs(totals - residents.sum(axis=0)) > 0.01 * totals + len(residents))
    if not len(off):
        return []
    return [f"{table.place(off[0])}: the age groups do not add up to the total; the ages are used."]


def _modelled_trips(table: Table, residents: Floats, notes: list[str]) -> Floats:
    patches, lat, lon = len(table.rows), table.find("lat"), table.find("lon")
    if patches == 1:
        return np.ones((1, 1))
    if lat is None or lon is None:
        raise InputError(
            f"{table.path}: there is no trips table, and no lat and lon to model trips from; "
            f"add {TRIPS_FILE} (region.trips) or those two columns"
        )
    if patches > MAX_GRAVITY_PATCHES:
        raise InputError(
            f"{table.path}: has {patches:,} patches, and trips are modelled for at most "
            f"{MAX_GRAVITY_PATCHES:,}; add a trips table"
        )
    rule = f"{GRAVITY_STAY:.0%} stay, the rest go by population / distance²"
    notes.append(Message(f"Trips come from a gravity model: {rule}.", "modelled_trips"))
    position = table.numbers(lat, -90, 90), table.numbers(lon, -180, 360)
    return gravity_trips(*position, residents.sum(axis=0))


def _read_trips(path: Path, ids: list[str], keyed_by: str, notes: list[str]) -> Any:
    table = Table(path, _TRIP_HEADINGS, width=3)
    columns = [column for name in _TRIP_HEADINGS if (column := table.find(name)) is not None]
    if len(columns) < 3:
        columns = [0, 1, 2]
        if (
            len(ids) > 2
            and len(table.rows[-1]) > max(3, len(ids) - 1)
            and len(table.rows) <= len(ids) + 1
        ):
            raise InputError(
                f"{path}: looks like a square matrix; list it in three columns: origin, "
                "destination, trips"
            )
    table.check_shape()
    amount = table.numbers(columns[2])
    origin, destination = patch_positions(table, columns[:2], ids, keyed_by)
    if idle := len(ids) - len(np.unique(origin[amount > 0])):
        notes.append(
            f"{path.name}: {idle:,} of the patches have no trips, so their people stay home."
        )
    return trips_matrix(len(ids), origin, destination, amount)


def patch_positions(table: Table, columns: list[int], ids: Sequence[str], keyed_by: str) -> Ints:
    """Columns that name patches by id or by number from 1, as (column, row) positions from 0."""
    cells = [table.texts(column) for column in columns]
    used = set().union(*cells)
    by_id = {name: position for position, name in enumerate(ids)}
    by_index = {cell: n - 1 for cell in used if 1 <= (n := _whole(cell)) <= len(ids)}
    title = heading(table.title(columns[0]))
    if keyed_by == "auto" and title.endswith(("idx", "index")):
        keyed_by = "index"
    if keyed_by == "auto":
        known = len(used & by_id.keys())
        keyed_by = "id" if known >= len(by_index) else "index"
        clash = known == len(by_index) == len(used) and any(by_id[c] != by_index[c] for c in used)
        if clash and not title.endswith("id"):
            raise InputError(
                f"{table.path}: its numbers could be patch ids or row numbers; set "
                "region.trips_keyed_by, or head the columns source_id or source_idx and so on"
            )
    lookup = by_id if keyed_by == "id" else by_index
    mend = "an id from the patch table" if keyed_by == "id" else f"a number from 1 to {len(ids)}"
    positions = np.array([[lookup.get(cell, -1) for cell in column] for column in cells])
    table.refuse(
        np.flatnonzero((positions < 0).any(axis=0)),
        lambda row: f"unknown patch {cells[positions[:, row].argmin()][row]!r}; use {mend}",
    )
    return positions


def _whole(cell: str) -> int:
    """A cell's whole number, or 0. A row number has no decimals, so 1.234 is over a thousand."""
    if not is_number(cell):
        return 0
    try:
        value = parse_number(cell)
    except ValueError:
        value = parse_number(cell.replace(",", "").replace(".", ""))
    return int(value) if value.is_integer() else 0
