"""Importing observations."""

import datetime as dt

import numpy as np

from simulation.errors import InputError
from simulation.formats.importing.result import CleanTable, ImportOptions, tidy_numbers, time_column
from simulation.formats.observed.reports import OWN_PERIODS, Reports, reports_of
from simulation.formats.observed.series_columns import COUNTS, TOTALS
from simulation.formats.tables.day_column import find_dates
from simulation.formats.tables.table import InputTable
from simulation.scenario.fields import Day
from simulation.support.parsing import is_date

_ZERO = dt.date(2000, 1, 1)  # any date would do: the clean table has dates again
_ANY_DAY = Day(low=-1e6, high=3e6)


def clean(table: InputTable, options: ImportOptions) -> CleanTable:
    """Clean a table of observations: a row for each date, and a column for each series."""
    when = find_dates(table)
    start = options.data_start
    first = None if start is None else _ANY_DAY.option("--data-start", start, _ZERO)
    reports = reports_of(table, when, _ZERO, first)
    dated = is_date(str(start)) or bool(when and when.dated)
    days = reports.days + _ZERO.toordinal() if dated else reports.days
    columns = time_column(days, dated)
    totals = {}
    highest = {}
    for name, values in reports.series.items():
        if np.isnan(values).all():
            raise InputError(f"{table.path}: has no value of {name} in the rows that were kept")
        columns[name] = tidy_numbers(values)
        if name in COUNTS:
            totals[name] = float(np.nansum(values))
        elif name in TOTALS:
            totals[name] = float(np.nanmax(values))
        else:
            highest[name] = float(np.nanmax(values))
    return CleanTable(columns | _period_columns(table, reports), totals, highest)


def _period_columns(table: InputTable, reports: Reports) -> dict[str, list[int]]:
    """The columns that say how many days each count covers. None is needed for daily counts."""
    if not reports.periods:
        return {"period_days": [7] * len(reports.days)} if reports.period == 7 else {}
    own = np.array(list(reports.periods.values()))
    reported = ~np.isnan([reports.series[name] for name in reports.periods])
    was_told = table.selection.gaps or table.peek("period_days") is not None
    if own.max() == 1 and not was_told:
        return {}
    shared = np.where(reported.any(axis=0), (own * reported).max(axis=0), own.max(axis=0))
    fits = (np.diff(reports.days) >= shared[1:]).all()
    if fits and (own == shared)[reported].all():
        return {"period_days": shared.tolist()}
    return {OWN_PERIODS[name]: each.tolist() for name, each in reports.periods.items()}
