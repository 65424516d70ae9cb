"""A published contact matrix, as contacts a day between a scenario's age groups."""

import itertools
import math
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from simulation.errors import InputError
from simulation.formats.regions.patches import PATCH_HEADINGS
from simulation.formats.tables.age_columns import AGE, AgeLabels, read_labels
from simulation.formats.tables.headings import COUNT
from simulation.formats.tables.number_column import numbers
from simulation.formats.tables.selection import Selection
from simulation.formats.tables.square import SquareMatrix, read_square
from simulation.formats.tables.sums import Summands, ValueKind
from simulation.formats.tables.table import InputTable
from simulation.scenario import MetapopScenario, age_bands
from simulation.scenario.age_bands import AgeBand
from simulation.support.arrays import Floats
from simulation.support.parsing import is_number

MATRIX_HEADINGS = {
    "age": (*AGE["age"], "participant age", "age of participant", "age group participant"),
    "contact_age": ("contact age", "age of contact", "age contact", "age group contact"),
    "contacts": ("contacts", "mean contacts", "contacts per day", "mean number of contacts"),
}
_FIVE_YEAR_SIZES = range(15, 22)  # up to 70+, or as far as 100+
_ONE_YEAR_SIZES = range(70, 122)
_MAX_BANDS = 130
_MIN_A_DAY = 0.05  # of the age that has most
# A person's contacts add up over where they happen and who they are with, and over nothing else.
_CONTACTS = ValueKind(
    "pair of ages",
    rate="contacts a day of different people",
    adds_across=re.compile(
        r"\b(setting|layer|context|home|household|work|school|leisure|physical|contact|cnt)\b"
    ),
)


def read_contacts(
    table: InputTable,
    scenario: MetapopScenario,
    people_file: Path | None,
    residents: Callable[[], Floats],
) -> Floats:
    """Reciprocal contacts a day as (own group, other's group).

    `residents` gives the region's people by group, for a matrix that comes without its own.
    """
    square = _matrix(table)
    if np.allclose(square.values.sum(axis=1), 1, atol=0.005):
        raise InputError(
            f"{table.path}: every row sums to 1, so it holds shares and not contacts a day; "
            "multiply each row by its contacts a day, or give it as contacts.matrix"
        )
    if 0 < (most := square.values.sum(axis=1).max()) < _MIN_A_DAY:
        raise InputError(
            f"{table.path}: gives at most {most:.2g} contacts a day, so it looks like a matrix per "
            "capita; multiply each column by the people of its band"
        )
    listed, people = _read_people(table, people_file) if people_file else ([], None)
    if people is not None and len(people) != len(square.values):
        raise InputError(
            f"{people_file}: has {len(people)} rows, and the matrix has {len(square.values)} "
            "bands; give the people of each band"
        )
    labels = _labels(
        table,
        _informative_names(square.names) or _informative_names(listed),
        len(square.values),
        scenario,
    )
    if people is not None and _informative_names(square.names) and _informative_names(listed):
        people = _in_order(table, people, listed, labels, scenario)
    split = labels.shares(table, scenario)
    if not split.any(axis=0).all():
        missing = scenario.ages[int(split.any(axis=0).argmin())]
        raise InputError(f"{table.path}: has no contacts for the age group {missing}; add them")
    if people is None:
        people = _people_of_region(table, labels, split, scenario, residents())
    symmetric = age_bands.reciprocal(square.values, people)
    if not np.allclose(symmetric, square.values, rtol=1e-3):
        meetings = people @ square.values.sum(axis=1)
        moved = people @ np.abs(symmetric - square.values).sum(axis=1) / meetings
        table.note(f"made it reciprocal, which moved {moved:.1%} of its contacts", "reciprocal")
    merged = age_bands.merge_by_shares(symmetric, people, split)
    if merged.sum(axis=1).max() > 1000:
        raise InputError(
            f"{table.path}: gives over 1,000 contacts a day; give each person's contacts, and not "
            "those of a whole band"
        )
    return merged


def _matrix(table: InputTable) -> SquareMatrix:
    is_list = table.peek("contact_age") is not None or table.selection.columns
    if not is_list and (square := read_square(table, COUNT)):
        return square
    if not is_list:
        cause = (
            f"has {len(table)} rows and {table.width} columns, so it is neither a square matrix "
            "nor a list of age, contact_age and contacts"
        )
        raise table.unclear(cause, *MATRIX_HEADINGS)
    own, other, count = table.require(*MATRIX_HEADINGS)
    pairs = list(zip(table.texts(own), table.texts(other), strict=True))
    names = list(dict.fromkeys(itertools.chain.from_iterable(pairs)))
    if len(names) > _MAX_BANDS:
        raise InputError(f"{table.path}: names {len(names):,} ages; check the columns")
    place = {name: n for n, name in enumerate(names)}
    cells = np.array([place[a] * len(names) + place[b] for a, b in pairs])
    if len(set(pairs)) < len(names) ** 2:
        raise InputError(
            f"{table.path}: has {len(set(pairs))} of the {len(names) ** 2} pairs of its age bands; "
            "give every pair, with 0 where there is no contact"
        )
    values = numbers(table, count)
    kept = Summands(table, cells, values, _CONTACTS).kept
    table.note_unused()
    sums = np.bincount(cells[kept], values[kept]).astype(float)
    return SquareMatrix(names, sums.reshape(len(names), -1))


def _informative_names(names: list[str]) -> list[str]:
    """The names, or none if they only number the rows, as 0, 1, 2 and V1, V2, V3 do."""
    bare = [re.sub(r"^[VX]|[.,]0*$", "", name) for name in names]
    counting = ([str(n + first) for n in range(len(names))] for first in (0, 1))
    return [] if bare in counting else names


def _labels(table: InputTable, names: list[str], size: int, scenario: MetapopScenario) -> AgeLabels:
    if names:
        labels = read_labels(table, names, scenario.ages, "head it with bands that do not")
        return (
            labels
            if labels.bands is None
            else AgeLabels(names, _covering_all_ages(table, labels.bands))
        )
    if size == len(scenario.ages):
        table.note(f"has no headings, and is read as {', '.join(scenario.ages)}", "assumed_bands")
        return AgeLabels(list(scenario.ages), None)
    if size not in _FIVE_YEAR_SIZES and size not in _ONE_YEAR_SIZES:
        raise InputError(
            f"{table.path}: does not say which ages its {size} bands are; head its columns with "
            "bands like 0-17 and 65+"
        )
    years = 5 if size in _FIVE_YEAR_SIZES else 1
    bands = age_bands.from_bounds(range(0, years * size, years))
    text = f"has no headings, and is read as {years}-year bands from {bands[0]} to {bands[-1]}"
    table.note(text, "assumed_bands")
    return AgeLabels(list(map(str, bands)), bands)


def _covering_all_ages(table: InputTable, bands: list[AgeBand]) -> list[AgeBand]:
    """The bands with the oldest made open-ended. Raises InputError if they leave an age out."""
    if holes := age_bands.uncovered(bands):
        raise InputError(f"{table.path}: has no band for the ages {holes[0]}; add one")
    return [AgeBand(band.low, math.inf) if band == max(bands) else band for band in bands]


def _read_people(matrix: InputTable, path: Path) -> tuple[list[str], Floats]:
    """The names of a table's bands, if it has any, and their people."""
    headings = {**AGE, "people": PATCH_HEADINGS["people"]}
    table = InputTable(path, headings, 1, Selection(encoding=matrix.selection.encoding))
    table.check_shape()
    age = table.find("age")
    if age is None and table.width == 2 and table.peek("people") != 0:
        age = 0
    names = [] if age is None else table.texts(age)
    count = table.find("people")
    if count is None:
        if len(spare := table.spare(is_number)) != 1:
            raise InputError(f"{path}: which column holds the people is unclear; head it people")
        count = spare[0]
    people = numbers(table, count)
    table.refuse(np.flatnonzero(people == 0), lambda _: "has nobody; give the band's people")
    table.note_unused()
    matrix.notes += table.notes
    return names, people


def _in_order(
    table: InputTable,
    people: Floats,
    names: list[str],
    labels: AgeLabels,
    scenario: MetapopScenario,
) -> Floats:
    """The people of each band, reordered from their own table's `names` to match the matrix."""

    def keys(ages: AgeLabels) -> list[object]:
        if ages.bands is None:
            return [name.casefold() for name in ages.names]
        return [band.low for band in ages.bands]

    theirs = keys(read_labels(table, names, scenario.ages, "fix the table of its people"))
    if set(theirs) != set(keys(labels)):
        raise InputError(f"{table.path}: its bands are not those of its people; use the same")
    return people[[theirs.index(key) for key in keys(labels)]]


def _people_of_region(
    table: InputTable,
    labels: AgeLabels,
    split: Floats,
    scenario: MetapopScenario,
    residents: Floats,
) -> Floats:
    if not residents.all():
        raise InputError(
            f"{table.path}: the region has nobody of age {scenario.ages[residents.argmin()]} to "
            "weigh it by; give the people of its bands in contacts.matrix_people"
        )
    if labels.bands is None:
        return split @ residents
    flag = "--people" if table.selection.has_flags else "contacts.matrix_people"
    text = f"its bands are weighed by the region's people, even within a group; {flag} does better"
    table.note(text, "assumed_people")
    return age_bands.regroup(residents, scenario.age_bands(), labels.bands)
