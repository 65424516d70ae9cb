"""Importing what happens by date and age: doses, and changes in contacts."""

import numpy as np

from simulation.errors import InputError
from simulation.formats.contact_changes import FACTOR, MAX_FACTOR
from simulation.formats.doses import daily_doses
from simulation.formats.importing.result import Clean, Request, figures, time_column
from simulation.formats.inputs import load_region
from simulation.formats.tables import running_totals
from simulation.formats.tables.age_columns import (
    AGE,
    AgeLabels,
    column_ages,
    find_age_column,
    row_ages,
)
from simulation.formats.tables.day_column import WHEN, When, require_when
from simulation.formats.tables.headings import SHARE
from simulation.formats.tables.number_column import numbers
from simulation.formats.tables.sums import check_summing, sum_by, sum_reports
from simulation.formats.tables.table import Table
from simulation.scenario import MetapopScenario, age_bands
from simulation.support.arrays import Floats, Ints

DOSE_HEADINGS = {**WHEN, **AGE, "doses": ("doses", "first doses", "vaccinations", "vaccinated")}
CHANGE_HEADINGS = {**WHEN, **AGE, **FACTOR, "change": ("change",), "reduction": ("reduction",)}


def _when(table: Table) -> When:
    when = require_when(table)
    if when.floating:
        raise table.unclear("numbers its weeks, but gives no year", "year")
    return when


def clean_doses(table: Table, request: Request) -> Clean:
    """A row for each day, with its own doses for each of the scenario's ages."""
    scenario = request.scenario
    wide = None if table.picked("doses") else column_ages(table, scenario.ages)
    age = None if wide else find_age_column(table)
    when = _when(table)
    ends, dates = np.unique(when.ends, return_inverse=True)
    labels: AgeLabels | None = None
    if wide:
        labels, columns = wide
        cells = [_doses(table, column) for column in columns]
        check_summing(table, dates, np.nansum(cells, axis=0), "date")
        sums = [_by_date(table, dates, each, len(ends)) for each in cells]
    else:
        values = _doses(table, table.require("doses")[0])
        codes = np.zeros(len(table), np.int64)
        if age is not None:
            labels, codes = row_ages(table, age, scenario.ages)
        count = int(codes.max()) + 1
        check_summing(table, dates * count + codes, values, "date and age" if labels else "date")
        sums = [
            _by_date(table, dates[codes == n], values[codes == n], len(ends)) for n in range(count)
        ]
    names = labels.names if labels else ["doses"]
    days, doses = daily_doses(table, ends, np.column_stack(sums), when.period, names)
    doses = doses @ (labels.shares(table, scenario) if labels else _per_head(table, scenario))
    if running_totals.only_rises(doses.sum(axis=1)):
        said = "its doses only rise, so a scenario needs rollout.table_holds = new to read them"
        table.note(said, "only_rises")
    table.note_unused()
    by_age = dict(zip(scenario.ages, doses.T, strict=True))
    totals = {name: float(column.sum()) for name, column in by_age.items()}
    columns_out = {name: figures(column) for name, column in by_age.items()}
    return Clean(
        time_column(days, when.dated) | columns_out, totals | {"doses": float(doses.sum())}
    )


def _doses(table: Table, column: int) -> Floats:
    values = numbers(table, column, blank=np.nan)
    if np.isnan(values).all():
        raise InputError(f"{table.path}: {table.title(column)} is blank on every row; give doses")
    if blanks := int(np.isnan(values).sum()):
        table.note(
            f"{table.title(column)} is blank on {blanks:,} rows, which add nothing", "blanks"
        )
    return values


def _by_date(table: Table, dates: Ints, values: Floats, size: int) -> Floats:
    if table.selection.cumulative:
        return sum_reports(table, "doses", dates, values, size, must_be_whole=True)
    return np.nan_to_num(sum_by(dates, values, size))


def _per_head(table: Table, scenario: MetapopScenario) -> Floats:
    said = (
        "has no ages, so doses are shared by each group's people; --column age=HEADING gives them"
    )
    table.note(said, "assumed_ages")
    people = load_region(scenario).residents.sum(axis=1)
    return np.asarray(people / people.sum())[None]


def clean_changes(table: Table, request: Request) -> Clean:
    """A row for each date, with the factor on contacts from then on: one, or one for each age."""
    scenario = request.scenario
    forms = ("factor", "change", "reduction")
    picked = [form for form in forms if table.picked(form)]
    wide = None if picked else column_ages(table, scenario.ages)
    age = None if wide else find_age_column(table)
    when = _when(table)
    days, dates = np.unique(when.ends - (when.period - 1), return_inverse=True)
    mend = "factors cannot be summed, so keep one place or setting with --where"
    labels: AgeLabels | None = None
    if wide:
        labels, columns = wide
        table.refuse_repeats(dates.tolist(), when.column, mend)
        factors = np.column_stack([_factors(table, "factor", column) for column in columns])
        factors = factors[np.argsort(dates)]
    else:
        found = picked or [form for form in forms if table.peek(form) is not None]
        if len(found) != 1:
            raise table.unclear("needs one column factor, change or reduction", "factor")
        values = _factors(table, found[0], table.require(found[0])[0])
        codes = np.zeros(len(table), np.int64)
        if age is not None:
            labels, codes = row_ages(table, age, scenario.ages)
        table.refuse_repeats((codes * len(days) + dates).tolist(), when.column, mend)
        factors = np.full((len(days), int(codes.max()) + 1), np.nan)
        factors[dates, codes] = values
    factors = _held(table, factors)
    if labels:
        factors = _for_groups(table, factors, labels, scenario)
    table.note_unused()
    named = dict(zip(scenario.ages if labels else ["factor"], factors.T, strict=True))
    return Clean(
        time_column(days, when.dated) | {name: figures(each) for name, each in named.items()},
        highest={name: float(each.max()) for name, each in named.items()},
    )


def _factors(table: Table, form: str, column: int) -> Floats:
    if form == "factor":
        return numbers(table, column, high=MAX_FACTOR, blank=np.nan, quantity=SHARE)
    if form == "reduction":
        table.note(f"the factor is 1 - {table.title(column)}", "converted")
        return 1 - numbers(table, column, 1 - MAX_FACTOR, 1, blank=np.nan, quantity=SHARE)
    table.note(f"the factor is 1 + {table.title(column)}", "converted")
    return 1 + numbers(table, column, -1, MAX_FACTOR - 1, blank=np.nan, quantity=SHARE)


def _held(table: Table, factors: Floats) -> Floats:
    """Factors as (date, age), with each gap filled by the one before it, or by 1."""
    gaps = np.isnan(factors)
    if gaps.all():
        raise InputError(f"{table.path}: has no factor in the rows that were kept")
    if gaps.any():
        table.note(f"{gaps.sum():,} factors are missing, and those before them hold", "blanks")
    held = factors.copy()
    before = np.ones(factors.shape[1])
    for row, missing in zip(held, gaps, strict=True):
        row[missing] = before[missing]
        before = row
    return held


def _for_groups(
    table: Table, factors: Floats, labels: AgeLabels, scenario: MetapopScenario
) -> Floats:
    """Each group's mean factor over its years. Ages that the table leaves out keep theirs at 1."""
    weights = labels.shares(table, scenario)
    if labels.bands is not None:
        groups = age_bands.scenario_bands(scenario)
        both = [*labels.bands, *groups]
        years = age_bands.shared_years(both, groups)
        weights = years[: len(labels.bands)] / years[len(labels.bands) :].sum(axis=0)
    left_out = 1 - weights.sum(axis=0)
    if (left_out > 1e-9).any():
        table.note("the ages that it leaves out keep a factor of 1", "assumed_ages")
    return np.asarray(factors @ weights + left_out)
