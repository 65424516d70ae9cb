"""The age groups of a patch table, and regrouping them into those of a scenario."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.formats.regions.built_tables import build_table
from simulation.formats.regions.patches import PATCH_HEADINGS
from simulation.formats.regions.region import BUILT_IN, patch_table, read_region
from simulation.formats.tables.table import InputTable
from simulation.models.metapop.region import Region
from simulation.scenario import MetapopScenario, age_bands
from simulation.scenario.geography import Geography
from simulation.scenario.regrouping import AgeGroups, hinted_bounds
from simulation.support.messages import Message, problem
from simulation.support.parsing import is_number


def other_ages(table: InputTable, ages: Sequence[str]) -> AgeGroups | None:
    """The age groups that head a patch table's columns, or None if it suits `ages` already."""
    named = [table.peek(age) is not None for age in ages]
    if all(named):
        return None
    known = {table.peek(name) for name in PATCH_HEADINGS}
    titles = [
        title
        for column, title in enumerate(table.header)
        if title and column not in known and any(map(is_number, table.texts(column)[:50]))
    ]
    bands = [title for title in titles if age_bands.parse_band(title)]
    if len(bands) > 1:
        return _banded(table, bands)
    if set(age_bands.DEFAULT_AGES) <= set(titles):
        return AgeGroups.of(age_bands.DEFAULT_AGES)
    if any(named):  # one is missing or misspelled, which the reader will say
        return None
    if table.peek("people") is not None and not (len(titles) > 1 and hinted_bounds(titles)):
        return None
    if not titles:
        cause = (
            f"has no people (its columns are {', '.join(table.header[:12]) or 'not named'}); add "
            "a population column, or one for each age band, like 0-19, 20-64 and 65+"
        )
        raise InputError(problem(table.path, cause, "no_people"))
    return AgeGroups.of(titles)


def _banded(table: InputTable, titles: list[str]) -> AgeGroups:
    try:
        ordered = sorted(zip(age_bands.parse_bands(titles), titles, strict=True))
    except ValueError as error:
        cause = f"{error}; remove the columns that are not wanted"
        raise InputError(problem(table.path, cause, "age_bands")) from None
    return AgeGroups.of([title for _, title in ordered])


def headed_by_bands(scenario: MetapopScenario) -> dict[str, Path]:
    """The field that replaces the patch table by a copy headed with age bands, if one is needed.

    Only `age_bounds` gives the ages of columns such as child and adult, and regrouping changes it.
    """
    geography, ages, bounds = scenario.region, scenario.ages, scenario.age_bounds
    if not (geography.patches and bounds) or age_bands.known_bounds(ages) == bounds:
        return {}
    table = patch_table(geography, ages)
    columns = [table.peek(age) for age in ages]
    if None in columns:
        return {}
    region = read_region(geography, ages, bounds, table)
    described = {"area": region.area, "lat": region.latitude, "lon": region.longitude}
    copy: dict[str, Any] = {"id": region.ids, "name": region.names}
    for title, values in described.items():
        if values is not None and np.isfinite(values).all():
            copy[title] = values
    copy |= dict(zip(map(str, age_bands.from_bounds(bounds)), region.residents, strict=True))
    return {"region.patches": build_table(f"{geography.patches.stem}-by-age.csv", copy)}


def read_in_ages(geography: Geography, ages: Sequence[str], age_bounds: Sequence[int]) -> Region:
    """Read a region, and regroup its people if its table has other age bands."""
    table = patch_table(geography, ages)
    own = other_ages(table, ages)
    if own is None:
        return read_region(geography, ages, age_bounds, table)
    path = geography.patches or BUILT_IN
    bounds = age_bands.known_bounds(ages, age_bounds)
    if own.guessed:
        cause = (
            f"has the columns {', '.join(own.names)}, which are not the scenario's age groups and "
            "do not tell their ages; set ages to those names, or head them like 0-19 and 65+"
        )
        raise InputError(problem(path, cause, "age_bands"))
    if bounds is None:
        cause = (
            f"has no columns {', '.join(ages)}; add them, or give the lowest age of each, like "
            "age_bounds = [0, 20, 65], to regroup its people"
        )
        raise InputError(problem(path, cause, "no_age_bounds"))
    region = read_region(geography, own.names, own.bounds)
    target = age_bands.from_bounds(bounds)
    residents = age_bands.regroup(region.residents, own.bands, target)
    notes = list(region.notes)
    if own.bounds != bounds:
        text = f"{path.name}: its people are regrouped into {', '.join(map(str, target))}"
        if split := age_bands.straddling(own.bands, target):
            text += f", splitting {', '.join(map(str, split))} evenly by years"
        notes.append(Message(f"{text}.", "regrouped"))
    if geography.round_residents:
        residents = residents.round()
    return dataclasses.replace(region, residents=residents, notes=tuple(notes))
