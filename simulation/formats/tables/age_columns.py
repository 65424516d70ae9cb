"""Values by age, whether a table gives a column or a row to each band."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simulation.errors import InputError
from simulation.formats.tables.table import TOTAL_WORDS, Headings, Table
from simulation.scenario import MetapopScenario, age_bands
from simulation.scenario.age_bands import Band, parse_band
from simulation.support.arrays import Floats, Ints
from simulation.support.messages import problem
from simulation.support.parsing import fold, is_number
from simulation.support.suggestions import listed

AGE = {"age": ("age", "age group", "age band", "ages", "age range", "age class")}


@dataclass(frozen=True)
class AgeLabels:
    """The ages that a table names. `bands` is None where they are the scenario's own groups."""

    names: list[str]
    bands: list[Band] | None

    def shares(self, table: Table, scenario: MetapopScenario) -> Floats:
        """The share of each label that goes to each of the scenario's groups."""
        if self.bands is None:
            groups = [age.casefold() for age in scenario.ages]
            return np.eye(len(groups))[[groups.index(name.casefold()) for name in self.names]]
        target = age_bands.scenario_bands(scenario)
        groups = [f"{age} ({band})" for age, band in zip(scenario.ages, target, strict=True)]
        said = f"regrouped {len(self.bands)} age bands into {', '.join(groups)}"
        if split := age_bands.straddling(self.bands, target):
            said += f", splitting {listed(map(str, split))} by years"
        table.note(said, "regrouped")
        return age_bands.shares(self.bands, target)


def age_headings(ages: Sequence[str]) -> Headings:
    """The columns of a table that has one for each age group."""
    return {age: (age,) for age in ages}


def read_labels(table: Table, names: list[str], ages: Sequence[str], mend: str) -> AgeLabels:
    """Names of ages, as the scenario's groups or as bands that do not overlap."""
    if {name.casefold() for name in names} <= {age.casefold() for age in ages}:
        return AgeLabels(names, None)
    try:
        return AgeLabels(names, age_bands.parse_bands(names))
    except ValueError as error:
        raise InputError(problem(table.path, f"{error}; {mend}", "age_bands")) from None


def _is_band(cell: str) -> bool:
    return not is_number(cell) and parse_band(cell) is not None


def find_age_column(table: Table) -> int | None:
    """The column that gives each row's age, by its heading or its bands. Totals are dropped."""
    column = table.find("age")
    if column is None and len(found := table.spare(_is_band)) == 1:
        column = found[0]
        table.used.add(column)
    if column is not None:
        labels, codes = table.cells.coded(column)
        whole = [
            n for n, name in enumerate(labels) if fold(name) in (*TOTAL_WORDS, "all", "allages")
        ]
        if 0 < len(whole) < len(labels):
            table.cells.keep(~np.isin(codes, whole))
            table.note(f"left out the rows of age {labels[whole[0]]!r}", "total_row")
    return column


def row_ages(table: Table, column: int, ages: Sequence[str]) -> tuple[AgeLabels, Ints]:
    """The ages that a column names, and which of them each row has."""
    names, codes = table.cells.coded(column)
    flag = table.selection.mend(f"--where '{table.title(column)}!=BAND'")
    return read_labels(table, names, ages, f"leave out those not wanted with {flag}"), codes


def column_ages(table: Table, ages: Sequence[str]) -> tuple[AgeLabels, list[int]] | None:
    """The columns that are each one age: the scenario's groups, or else any bands."""
    own = [table.peek(age) for age in ages]
    if None not in own:
        return AgeLabels(list(ages), None), table.require(*ages)
    columns = [n for n in table.spare() if table.header and parse_band(table.title(n))]
    if len(columns) < 2:
        if 2 * own.count(None) < len(own):  # one alone may be chance: m is also for male
            table.require(*ages)
        return None
    table.taken_as_is.update(columns)
    titles = [table.title(column) for column in columns]
    return read_labels(table, titles, ages, "remove the columns that are not wanted"), columns
