"""Importing doses, or coverage, by date and age."""

import re

import numpy as np

from simulation.errors import InputError
from simulation.formats.doses import daily_doses
from simulation.formats.importing.result import CleanTable, ImportOptions, tidy_numbers, time_column
from simulation.formats.loading import load_region
from simulation.formats.tables import running_totals
from simulation.formats.tables.age_columns import (
    AGE,
    AgeLabels,
    column_ages,
    find_age_column,
    row_ages,
)
from simulation.formats.tables.day_column import DATE_HEADINGS, RowDates, require_full_dates
from simulation.formats.tables.end_column import with_periods
from simulation.formats.tables.headings import COUNT, PER_HEAD, words
from simulation.formats.tables.number_column import numbers
from simulation.formats.tables.splits import label_columns
from simulation.formats.tables.sums import Summands, ValueKind, sum_by
from simulation.formats.tables.table import InputTable
from simulation.formats.tables.units import holds_rates, states_per_head
from simulation.scenario import MetapopScenario
from simulation.support.arrays import Floats, Ints, ratio
from simulation.support.messages import problem
from simulation.support.parsing import is_number

_DOSE_WORDS = ("doses", "first doses", "vaccinations", "vaccinated", "coverage", "uptake")
DOSE_HEADINGS = {**DATE_HEADINGS, **AGE, "doses": _DOSE_WORDS}
_NOT_DOSES = re.compile(r"\b(pop|population|people$|cases|deaths|admissions|second|booster)")
_MAX_PER_PERSON = 10  # doses


def clean_doses(table: InputTable, options: ImportOptions) -> CleanTable:
    """Clean a table of doses: a row for each day, with its new doses in the scenario's ages."""
    scenario = options.scenario
    wide = None if table.picked("doses") else column_ages(table, scenario.ages, "doses")
    age = None if wide else find_age_column(table)
    when = with_periods(table, require_full_dates(table))
    labels, columns = wide or (None, [[_dose_column(table)]])
    coverage = all(holds_rates(table, column) for each in columns for column in each)
    values = np.column_stack([_doses(table, each, coverage) for each in columns])
    codes = np.zeros(len(table), np.int64)
    if age is not None:
        labels, codes = row_ages(table, age, scenario.ages)
    names = labels.names if labels else ["doses"]
    value_kind = ValueKind(
        "date" if age is None else "date and age",
        "coverage" if coverage else None,
        records=not coverage,
    )
    rows = Summands(table, when.ends * len(names) + codes, values, value_kind)
    when, sums = _by_date(table, when.of_rows(rows.kept), rows, codes[rows.kept], values, names)
    if coverage:
        _refuse_undeclared_totals(table, sums)
        people = _people(table, labels, scenario)
        sums = sums * people.sum(axis=1)
        shares = ratio(people, people.sum(axis=1, keepdims=True))
    else:
        shares = labels.shares(table, scenario) if labels else _population_shares(table, scenario)
    days, doses = daily_doses(table, when, sums, names)
    doses = doses @ shares
    if running_totals.only_rises(doses.sum(axis=1)):
        text = "its doses only rise, so a scenario needs rollout.table_holds = new to read them"
        table.note(text, "only_rises")
    elif table.selection.cumulative is None and len(sums) > 2 and (np.diff(sums.sum(1)) > 0).all():
        table.note(
            "its doses only rise; if they are running totals, add --cumulative", "only_rises"
        )
    table.note_unused()
    by_age = dict(zip(scenario.ages, doses.T, strict=True))
    totals = {name: float(column.sum()) for name, column in by_age.items()}
    columns_out = {name: tidy_numbers(column) for name, column in by_age.items()}
    return CleanTable(
        time_column(days, when.dated) | columns_out, totals | {"doses": float(doses.sum())}
    )


def _dose_column(table: InputTable) -> int:
    """The column that is headed as doses, or else the only one of numbers."""
    if table.peek("doses") is None and table.header:
        spare = [n for n in table.spare(is_number) if n not in label_columns(table)[0]]
        if len(spare) == 1 and not _NOT_DOSES.search(words(table.title(spare[0]))):
            table.note(f"took {table.title(spare[0])} as the doses", "assumed_columns")
            return spare[0]
    return table.require("doses")[0]


def _doses(table: InputTable, columns: list[int], coverage: bool) -> Floats:
    """The sum of some columns in each row, as doses or as doses a head."""
    cells = []
    for column in columns:
        title = table.title(column)
        values = numbers(table, column, blank=np.nan, quantity=PER_HEAD if coverage else COUNT)
        if np.isnan(values).all():
            raise InputError(f"{table.path}: {title} is blank on every row; give doses")
        if blanks := int(np.isnan(values).sum()):
            table.note(f"{title} is blank on {blanks:,} rows, which add nothing", "blanks")
        cells.append(_doses_per_person(table, column, values) if coverage else values)
    return np.where(np.isnan(cells).all(axis=0), np.nan, np.nansum(cells, axis=0))


def _doses_per_person(table: InputTable, column: int, values: Floats) -> Floats:
    title = table.title(column)
    if not states_per_head(table, column):
        in_per_cent = np.nanmax(values) > 1.5
        table.note(f"{title} is read as {'per cent' if in_per_cent else 'a fraction'}", "units")
        values = values / 100 if in_per_cent else values
    cause = f"{title} is over {_MAX_PER_PERSON} doses a head; put its unit in the heading"
    table.refuse(np.flatnonzero(values > _MAX_PER_PERSON), lambda _: cause)
    return values


def _by_date(
    table: InputTable, when: RowDates, rows: Summands, codes: Ints, values: Floats, names: list[str]
) -> tuple[RowDates, Floats]:
    """The dates in order, and sums as (date, age). Ages are `codes`, or columns of `values`."""
    days, firsts, dates = np.unique(when.ends, return_index=True, return_inverse=True)
    series = rows.series() if table.selection.cumulative and rows.repeats else None
    sums = []
    for column in values[rows.kept].T:
        for code in range(len(names) // values.shape[1]):
            own = codes == code
            if series is None:
                sums.append(sum_by(dates[own], column[own], len(days)))
            else:
                parts = dates[own], series[own], column[own]
                sums.append(running_totals.sum_totals(table, "doses", days, *parts))
    by_date = np.column_stack(sums)
    return when.of_rows(firsts), by_date if table.selection.cumulative else np.nan_to_num(by_date)


def _refuse_undeclared_totals(table: InputTable, coverage: Floats) -> None:
    """Refuse coverage that never falls, unless the user said whether it is a running total."""
    steps = np.diff(coverage.sum(axis=1))
    if table.selection.cumulative is None and len(steps) and (steps >= 0).all():
        cause = (
            "its coverage never falls, so it looks like a running total; add --cumulative if it "
            "is, and --no-cumulative if it is not"
        )
        raise InputError(problem(table.path, cause, "running_total"))


def _people(table: InputTable, labels: AgeLabels | None, scenario: MetapopScenario) -> Floats:
    """The people of the scenario's region as (the table's age, the scenario's group)."""
    residents = load_region(scenario).residents.sum(axis=1)
    text = f"coverage is multiplied by the people of the scenario, {residents.sum():,.0f} in all"
    table.note(f"{text}; --scenario gives another region", "coverage")
    return np.atleast_2d(residents * (labels.covered(table, scenario) if labels else 1))


def _population_shares(table: InputTable, scenario: MetapopScenario) -> Floats:
    text = (
        "has no ages, so doses are shared by each group's people; --column age=HEADING gives them"
    )
    table.note(text, "assumed_ages")
    people = load_region(scenario).residents.sum(axis=1)
    return np.asarray(people / people.sum())[None]
