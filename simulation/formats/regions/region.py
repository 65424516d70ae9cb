"""A region from its patch table and its trips table."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.formats.regions import patches
from simulation.formats.regions.trips import read_trips
from simulation.formats.tables.age_columns import age_headings
from simulation.formats.tables.nesting import drop_nested_places
from simulation.formats.tables.number_column import numbers
from simulation.formats.tables.selection import Selection
from simulation.formats.tables.table import InputTable
from simulation.models.metapop.region import GRAVITY_STAY, Region, gravity_trips
from simulation.scenario import age_bands
from simulation.scenario.fields import Keyed
from simulation.scenario.geography import Geography
from simulation.support.arrays import Floats
from simulation.support.messages import Message

PATCH_FILE, TRIPS_FILE = "metapopulation_data.csv", "R_mobility_matrix.csv"
BUILT_IN = Path(__file__).parents[2] / "presets" / "spain_provinces.csv"
MAX_PATCHES = 50_000
MAX_GRAVITY_PATCHES = 5_000  # every pair of patches is linked
_SPAIN_BY_AGE = np.array([12_009_992.0, 26_409_793.0, 8_906_906.0])


def region_values(folder: Path) -> dict[str, Any]:
    """The scenario fields that put a folder's two tables in place of the geography."""
    if not (folder / PATCH_FILE).is_file():
        raise InputError(
            f"{folder}: has no {PATCH_FILE}; name a folder with that table, and with "
            f"{TRIPS_FILE} unless the regions have lat and lon"
        )
    trips = folder / TRIPS_FILE
    return {
        "region.patches": folder / PATCH_FILE,
        "region.trips": trips if trips.exists() else None,
        "region.trips_keyed_by": "auto",
        "region.within": (),
    }


def patch_table(geography: Geography, ages: Sequence[str]) -> InputTable:
    """Open the patch table, to look in it for the columns of these ages."""
    return InputTable(
        geography.patches or BUILT_IN,
        {**patches.PATCH_HEADINGS, **age_headings(ages)},
        selection=Selection(encoding=geography.encoding),
    )


def read_region(
    geography: Geography,
    ages: Sequence[str],
    age_bounds: Sequence[int] = (),
    opened: InputTable | None = None,
) -> Region:
    """Read and check both tables. `opened` is their `patch_table`, if the caller has it."""
    table = patch_table(geography, ages) if opened is None else opened
    by_age = table.peek("people") is None or any(table.peek(age) is not None for age in ages)
    key, *people = table.require("id", *(ages if by_age else ["people"]))
    if len(table) > MAX_PATCHES:
        raise InputError(
            f"{table.path}: has {len(table):,} regions; the limit is {MAX_PATCHES:,}, so merge some"
        )
    name_column = table.find("name")
    patches.drop_named_totals(table, key, name_column)
    ids = patches.read_ids(table, key)
    table.refuse_repeats(ids, key)
    names = ids if name_column is None else table.texts(name_column)
    area = patches.read_area(table)
    residents = np.array([numbers(table, column, high=1e12) for column in people])
    patches.check_total_patch(table, key, ids, residents, area)
    if geography.patches:  # the built-in table has no subtotals, and the app opens on it
        drop_nested_places(table, key, name_column, residents.T, np.zeros(len(ids), np.int64))
    if by_age:
        _check_totals(table, residents)
    else:
        residents = residents * _age_mix(table, geography, ages, age_bounds)[:, None]
    if geography.round_residents:
        residents = residents.round()
    if residents.sum() < 1e-6:
        raise InputError(f"{table.path}: has no residents; give the people of each age group")
    position = patches.read_position(table, needed=geography.trips is None and len(ids) > 1)
    table.note_unused()
    notes = table.notes
    if geography.patches is None:
        notes.append(Message("The built-in Spain has estimated populations.", "source"))
    if geography.trips:
        trips, more = read_trips(geography.trips, geography, ids, residents.sum(axis=0))
        notes += more
    else:
        trips = _modelled_trips(table, position, residents)
    return Region(
        tuple(ids),
        tuple(name or key for name, key in zip(names, ids, strict=True)),
        np.full(len(ids), np.inf) if area is None else area,
        residents,
        trips,
        tuple(notes),
        *(position or (None, None)),
    )


def _age_mix(
    table: InputTable, geography: Geography, ages: Sequence[str], age_bounds: Sequence[int]
) -> Floats:
    """The share of a patch's people in each group."""
    given = geography.age_mix
    source = "region.age_mix"
    if given is not None:
        mix = np.array(list(given.values()) if isinstance(given, Keyed) else [given] * len(ages))
    elif bounds := age_bands.known_bounds(ages, age_bounds):
        spain = age_bands.from_bounds(age_bands.DEFAULT_BOUNDS)
        mix = age_bands.regroup(_SPAIN_BY_AGE, spain, age_bands.from_bounds(bounds))
        source = "Spain's age mix, as region.age_mix is blank"
    else:
        raise InputError(
            f"{table.path}: has one population for all ages; set region.age_mix to split it among "
            f"{', '.join(ages)}, or age_bounds to split it as in Spain"
        )
    if not mix.any():
        raise InputError("region.age_mix: every weight is 0; raise one")
    shares: Floats = mix / mix.sum()
    default = tuple(ages) == age_bands.DEFAULT_AGES  # letters that the user may never have seen
    names = age_bands.from_bounds(age_bounds or age_bands.DEFAULT_BOUNDS) if default else ages
    text = ", ".join(f"{age} {share:.0%}" for age, share in zip(names, shares, strict=True))
    table.note(f"its one population is split ({text}) by {source}", "age_mix")
    return shares


def _check_totals(table: InputTable, residents: Floats) -> None:
    column = table.find("total")
    if column is None and (column := table.find("people")) is None:
        return
    totals = numbers(table, column, blank=np.nan, needed=np.zeros(len(table), bool))
    off = np.flatnonzero(np.abs(totals - residents.sum(axis=0)) > 0.01 * totals + len(residents))
    if len(off):
        text = "the age groups do not add up to the total; the ages are used."
        table.notes.append(Message(f"{table.file_line(off[0])}: {text}"))


def _modelled_trips(
    table: InputTable, position: tuple[Floats, Floats] | None, residents: Floats
) -> Floats:
    if len(table) == 1:
        return np.ones((1, 1))
    if position is None:
        raise InputError(
            f"{table.path}: there is no trips table, and no lat and lon to model trips from; "
            f"add {TRIPS_FILE} (region.trips) or those two columns"
        )
    if len(table) > MAX_GRAVITY_PATCHES:
        raise InputError(
            f"{table.path}: has {len(table):,} regions, and trips are modelled for at most "
            f"{MAX_GRAVITY_PATCHES:,}; add a trips table"
        )
    rule = f"{GRAVITY_STAY:.0%} stay, the rest go by population / distance²"
    table.notes.append(Message(f"Trips come from a gravity model: {rule}.", "source"))
    return gravity_trips(*position, residents.sum(axis=0))
