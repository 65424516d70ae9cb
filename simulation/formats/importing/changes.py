"""Importing changes in contacts, by date and age."""

import numpy as np

from simulation.errors import InputError
from simulation.formats.importing.result import CleanTable, ImportOptions, tidy_numbers, time_column
from simulation.formats.step_tables import FACTOR, MAX_FACTOR
from simulation.formats.tables.age_columns import (
    AGE,
    AgeLabels,
    column_ages,
    find_age_column,
    row_ages,
)
from simulation.formats.tables.day_column import DATE_HEADINGS, require_full_dates
from simulation.formats.tables.end_column import DURATION, endings
from simulation.formats.tables.headings import PER_CENT, SHARE, Quantity
from simulation.formats.tables.number_column import numbers
from simulation.formats.tables.sums import Summands, ValueKind
from simulation.formats.tables.table import InputTable
from simulation.scenario import MetapopScenario
from simulation.support.arrays import Floats

_FORMS = {**FACTOR, "change": ("change",), "reduction": ("reduction",)}
CHANGE_HEADINGS = {**DATE_HEADINGS, **DURATION, **AGE, **_FORMS}


def clean_changes(table: InputTable, options: ImportOptions) -> CleanTable:
    """Clean a table of changes in contacts: a row for each date, with the factors from then on."""
    scenario = options.scenario
    picked = [form for form in _FORMS if table.picked(form)]
    wide = None if picked else column_ages(table, scenario.ages)
    age = None if wide else find_age_column(table)
    when = require_full_dates(table)
    labels: AgeLabels | None = None
    codes = np.zeros(len(table), np.int64)
    if wide:
        labels, columns = wide
        values = np.column_stack([_factors(table, "factor", column) for (column,) in columns])
    else:
        found = picked or [form for form in _FORMS if table.peek(form) is not None]
        if len(found) != 1:
            raise table.unclear("needs one column factor, change or reduction", "factor")
        values = _factors(table, found[0], table.require(found[0])[0])[:, None]
        if age is not None:
            labels, codes = row_ages(table, age, scenario.ages)
    count = int(codes.max()) + 1
    table.find("end")  # an end belongs to its row, and does not tell rows apart
    value_kind = ValueKind("date" if age is None else "date and age", rate="factors")
    kept = Summands(table, when.ends * count + codes, values, value_kind).kept
    when, codes, values = when.of_rows(kept), codes[kept], values[kept]
    starts = when.ends - (when.period - 1)
    table.refuse_repeats((starts * count + codes).tolist(), when.column, "factors have no sum")
    ended, after = endings(table, when, codes)
    days, dates = np.unique(np.append(starts, starts[ended] + after), return_inverse=True)
    by_code = np.full((len(days), count, values.shape[1]), np.nan)
    by_code[dates, np.append(codes, codes[ended])] = np.vstack(
        [values, np.ones_like(values[ended])]
    )
    factors = by_code.reshape(len(days), -1)
    factors = _forward_filled(table, factors)
    if labels:
        factors = _for_groups(table, factors, labels, scenario)
    table.note_unused()
    named = dict(zip(scenario.ages if labels else ["factor"], factors.T, strict=True))
    return CleanTable(
        time_column(days, when.dated) | {name: tidy_numbers(each) for name, each in named.items()},
        highest={name: float(each.max()) for name, each in named.items()},
    )


def _factors(table: InputTable, form: str, column: int) -> Floats:
    if form == "factor":
        return numbers(table, column, high=MAX_FACTOR, blank=np.nan, quantity=SHARE)
    quantity = _unit_of_change(table, form, column)
    if form == "reduction":
        table.note(f"the factor is 1 - {table.title(column)}", "converted")
        return 1 - numbers(table, column, 1 - MAX_FACTOR, 1, blank=np.nan, quantity=quantity)
    table.note(f"the factor is 1 + {table.title(column)}", "converted")
    return 1 + numbers(table, column, -1, MAX_FACTOR - 1, blank=np.nan, quantity=quantity)


def _unit_of_change(table: InputTable, form: str, column: int) -> Quantity:
    """Fractions or per cent. A column that often loses over all contacts must be in per cent."""
    values = numbers(table, column, -1e15, blank=np.nan, quantity=SHARE)
    lost = values if form == "reduction" else -values
    if 2 * (lost > 1).sum() <= (lost > 0).sum() or table.cells.has(column, "%"):
        return SHARE
    table.note(f"{table.title(column)} is read as per cent", "units")
    return PER_CENT


def _forward_filled(table: InputTable, factors: Floats) -> Floats:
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
    table: InputTable, factors: Floats, labels: AgeLabels, scenario: MetapopScenario
) -> Floats:
    """Each scenario group's factor, as the mean over its years. Ages that are left out have 1."""
    weights = labels.covered(table, scenario)
    left_out = 1 - weights.sum(axis=0)
    if (left_out > 1e-9).any():
        table.note("the ages that it leaves out keep a factor of 1", "assumed_ages")
    return np.asarray(factors @ weights + left_out)
