"""Values by age, whether a table gives a column or a row to each band."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simulation.errors import InputError
from simulation.formats.tables.banded_headings import banded_columns
from simulation.formats.tables.nesting import is_all_ages, overlap_hint
from simulation.formats.tables.table import Headings, InputTable
from simulation.scenario import MetapopScenario, age_bands
from simulation.scenario.age_bands import AgeBand, parse_band
from simulation.support.arrays import Floats, Ints
from simulation.support.messages import problem
from simulation.support.parsing import is_number
from simulation.support.suggestions import listed

AGE = {"age": ("age", "age group", "age band", "ages", "age range", "age class")}


@dataclass(frozen=True)
class AgeLabels:
    """The ages that a table names. `bands` is None where they are the scenario's own groups."""

    names: list[str]
    bands: list[AgeBand] | None

    def shares(self, table: InputTable, scenario: MetapopScenario) -> Floats:
        """The share of each label's people that is in each scenario group, as (label, group)."""
        if self.bands is None:
            groups = [age.casefold() for age in scenario.ages]
            return np.eye(len(groups))[[groups.index(name.casefold()) for name in self.names]]
        target = scenario.age_bands()
        groups = [f"{age} ({band})" for age, band in zip(scenario.ages, target, strict=True)]
        text = f"regrouped {len(self.bands)} age bands into {', '.join(groups)}"
        if split := age_bands.straddling(self.bands, target):
            text += f", splitting {listed(map(str, split))} by years"
        table.note(text, "regrouped")
        return age_bands.shares(self.bands, target)

    def covered(self, table: InputTable, scenario: MetapopScenario) -> Floats:
        """The share of each of the scenario's groups that has each label, as (label, group)."""
        shares = self.shares(table, scenario)
        if self.bands is None:
            return shares
        groups = scenario.age_bands()
        years = age_bands.shared_years([*self.bands, *groups], groups)
        return np.asarray(years[: len(self.bands)] / years[len(self.bands) :].sum(axis=0))


def age_headings(ages: Sequence[str]) -> Headings:
    """The columns of a table that has one for each age group."""
    return {age: (age,) for age in ages}


def read_labels(table: InputTable, names: list[str], ages: Sequence[str], hint: str) -> AgeLabels:
    """Names of ages, as the scenario's groups or as bands that do not overlap."""
    if {name.casefold() for name in names} <= {age.casefold() for age in ages}:
        return AgeLabels(names, None)
    try:
        return AgeLabels(names, age_bands.parse_bands(names))
    except ValueError as error:
        raise InputError(problem(table.path, f"{error}; {hint}", "age_bands")) from None


def _is_band(cell: str) -> bool:
    return not is_number(cell) and parse_band(cell) is not None


def find_age_column(table: InputTable) -> int | None:
    """The column that gives each row's age, by its heading or its bands. Totals are dropped."""
    column = table.find("age")
    if column is None and len(found := table.spare(_is_band)) == 1:
        column = found[0]
        table.used.add(column)
    if column is not None:
        labels, codes = table.cells.factorize(column)
        whole = [n for n, name in enumerate(labels) if is_all_ages(name)]
        if 0 < len(whole) < len(labels):
            table.cells.keep(~np.isin(codes, whole))
            table.note(f"left out the rows of age {labels[whole[0]]!r}", "total_row")
    return column


def row_ages(table: InputTable, column: int, ages: Sequence[str]) -> tuple[AgeLabels, Ints]:
    """For a table with rows by age: the ages that a column names, and the index of each row's."""
    names, codes = table.cells.factorize(column)
    return read_labels(table, names, ages, overlap_hint(table, column, names)), codes


def column_ages(
    table: InputTable, ages: Sequence[str], name: str | None = None
) -> tuple[AgeLabels, list[list[int]]] | None:
    """For a table with columns by age: the ages, and the columns of each. Otherwise None.

    The columns are headed by the scenario's groups, or by any bands. If `name` is given, a band may
    stand among other words in a heading, and `name` is what --column calls the values. A band then
    has several columns if they are to be added, as those of men and women are.
    """
    own = [table.peek(age) for age in ages]
    if None not in own and not table.patterns:
        return AgeLabels(list(ages), None), [[column] for column in table.require(*ages)]
    bands = [(table.title(n), [n]) for n in table.spare() if table.header]
    bands = [(title, column) for title, column in bands if parse_band(title)]
    if name and (table.patterns or (len(bands) < 2 and table.peek(name) is None)):
        bands = list(banded_columns(table, name).items())
    if len(bands) < 2:
        if 2 * own.count(None) < len(own):  # one match may be a coincidence: m is also for male
            table.require(*ages)
        return None
    if sum(not is_all_ages(title) for title, _ in bands) > 1:
        bands = [(title, columns) for title, columns in bands if not is_all_ages(title)]
    table.taken_as_is.update(column for _, columns in bands for column in columns)
    titles = [title for title, _ in bands]
    labels = read_labels(table, titles, ages, "remove the columns that are not wanted")
    return labels, [columns for _, columns in bands]
