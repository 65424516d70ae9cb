"""Importing a region: its patches, and the trips between them."""

from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.formats.importing.result import CleanTable, ImportOptions, tidy_numbers
from simulation.formats.regions import patches
from simulation.formats.regions.region import MAX_PATCHES
from simulation.formats.regions.trips import read_links
from simulation.formats.tables.age_columns import (
    AGE,
    AgeLabels,
    column_ages,
    find_age_column,
    row_ages,
)
from simulation.formats.tables.nesting import drop_nested_places
from simulation.formats.tables.number_column import numbers
from simulation.formats.tables.sums import Summands, ValueKind, sum_by
from simulation.formats.tables.table import InputTable
from simulation.formats.tables.units import holds_rates
from simulation.scenario.age_bands import uncovered
from simulation.support.arrays import Floats, Ints
from simulation.support.suggestions import listed

HEADINGS = {**patches.PATCH_HEADINGS, **AGE}
_TRIP_ENDS = {
    "id": ("source_id", "target_id"),
    "index": ("source_idx", "target_idx"),
    "": ("origin", "destination"),
}


def clean_patches(table: InputTable, options: ImportOptions) -> CleanTable:
    """Clean a table of regions: a row for each patch, with its people in the scenario's ages."""
    ages = options.scenario.ages
    name = table.find("name")
    key = name if name is not None and table.peek("id") is None else table.require("id")[0]
    table.check_shape()
    patches.drop_named_totals(table, key, name)
    wide = None if table.picked("people") else column_ages(table, ages, "people")
    age = None if wide else find_age_column(table)
    patches.read_ids(table, key)
    labels, columns = wide or (None, [table.require("people")])
    values = np.column_stack([sum(_people(table, n) for n in each) for each in columns])
    codes = np.zeros(len(table), np.int64)
    if age is not None:
        labels, codes = row_ages(table, age, ages)
    count = int(codes.max()) + 1
    if wide:
        table.find("total")
    # These describe a patch, and do not split it.
    table.used.update(n for n in map(table.peek, ("area", "lat", "lon")) if n is not None)
    value_kind = ValueKind("region" if age is None else "region and age")
    kept = Summands(table, table.cells.factorize(key)[1] * count + codes, values, value_kind).kept
    codes, values = codes[kept], values[kept]
    places = drop_nested_places(table, key, name, values, codes)
    codes, values = codes[places], values[places]
    ids, patch = table.cells.factorize(key)
    if len(ids) > MAX_PATCHES:
        raise InputError(
            f"{table.path}: has {len(ids):,} regions; the limit is {MAX_PATCHES:,}, so take a "
            "coarser id with --column id=HEADING"
        )
    attributes = _patch_attributes(table, name, patch)
    sums = [sum_by(codes * len(ids) + patch, each, count * len(ids)) for each in values.T]
    people = np.reshape(sums, (-1, len(ids)))
    if labels:
        _note_missing_ages(table, ids, labels, people)
        people = labels.shares(table, options.scenario).T @ np.nan_to_num(people)
    area = np.array(attributes["area"], float) if "area" in attributes else None
    patches.check_total_patch(table, key, ids, people, area)
    table.note_unused()
    named = dict(zip(ages if labels else ["population"], people, strict=True))
    totals = {title: float(each.sum()) for title, each in named.items()}
    counts = {title: tidy_numbers(each) for title, each in named.items()}
    return CleanTable(
        {"id": ids, **attributes, **counts}, totals | {"population": float(people.sum())}
    )


def _people(table: InputTable, column: int) -> Floats:
    values = numbers(table, column)
    if holds_rates(table, column):
        raise InputError(
            f"{table.path}: {table.title(column)} holds rates or shares; name the column that "
            "counts people, with --column people=HEADING"
        )
    return values


def _patch_attributes(table: InputTable, name: int | None, patch: Ints) -> dict[str, list[Any]]:
    """The name, area and position of each patch, on which all its rows must agree."""
    firsts = np.unique(patch, return_index=True)[1]
    found: dict[str, list[Any]] = {}
    if name is not None:
        names = table.texts(name)
        found["name"] = [names[row] for row in firsts]
    measured = {}
    if (area := patches.read_area(table)) is not None:
        measured["area"] = area
    if position := patches.read_position(table, table.picked("lat") or table.picked("lon")):
        measured["lat"], measured["lon"] = position
    elif table.picked("lat") or table.picked("lon"):
        table.require("lat", "lon")
    for title, values in measured.items():
        cause = f"its {title} differs from that on the region's first row; give each region one"
        differing = np.flatnonzero(values != values[firsts][patch])
        table.refuse(differing, lambda _: cause)  # noqa: B023
        found[title] = tidy_numbers(values[firsts])
    return found


def _note_missing_ages(
    table: InputTable, ids: list[str], labels: AgeLabels, people: Floats
) -> None:
    gaps = np.isnan(people)
    if gaps.any():
        places = listed(ids[n] for n in np.flatnonzero(gaps.any(axis=0)))
        bands = listed(labels.names[n] for n in np.flatnonzero(gaps.any(axis=1)))
        table.note(f"region {places} has no row for {bands}, so those count as 0", "missing_ages")
    if labels.bands and (holes := uncovered(labels.bands)):
        table.note(f"has nobody aged {listed(map(str, holes))}", "missing_ages")


def clean_trips(table: InputTable, _: ImportOptions) -> CleanTable:
    """Clean a table of trips: a row for each pair of patches that has any."""
    links = read_links(table)
    keys = links.ends[0] * len(links.names) + links.ends[1]
    table.note_unused()
    pairs, which = np.unique(keys, return_inverse=True)
    amount = np.bincount(which, links.amount, len(pairs)).astype(float)
    names = np.array(links.names, object)
    origin, destination = _TRIP_ENDS[links.hint]
    columns = {
        origin: names[pairs // len(names)].tolist(),
        destination: names[pairs % len(names)].tolist(),
        "share" if links.is_share else "trips": tidy_numbers(amount),
    }
    return CleanTable(
        columns,
        {
            "trips": float(amount.sum()),
            "patches": len(np.unique(links.ends)) if not links.square else len(names),
        },
    )
