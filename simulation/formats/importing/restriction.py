"""Importing the levels of a restriction, such as a published stringency index."""

import numpy as np

from simulation.errors import InputError
from simulation.formats.importing.result import CleanTable, ImportOptions, tidy_numbers, time_column
from simulation.formats.step_tables import LEVEL
from simulation.formats.tables.day_column import DATE_HEADINGS, require_full_dates
from simulation.formats.tables.end_column import DURATION, endings
from simulation.formats.tables.headings import SHARE
from simulation.formats.tables.number_column import numbers
from simulation.formats.tables.sums import Summands, ValueKind
from simulation.formats.tables.table import VALUE, InputTable

LEVEL_HEADINGS = {**DATE_HEADINGS, **DURATION, "level": (*LEVEL["level"], VALUE)}


def clean_levels(table: InputTable, _: ImportOptions) -> CleanTable:
    """Clean a table of a restriction: a row for each date, with the level from then on."""
    when = require_full_dates(table)
    (column,) = table.require("level")
    levels = numbers(table, column, 0, 100, blank=np.nan, quantity=SHARE)
    table.find("end")  # an end belongs to its row, and does not tell rows apart
    kept = Summands(table, when.ends, levels, ValueKind("date", rate="levels")).kept
    when, levels = when.of_rows(kept), levels[kept]
    starts = when.ends - (when.period - 1)
    table.refuse_repeats(starts.tolist(), when.column, "levels have no sum")
    if (blanks := np.isnan(levels)).all():
        raise InputError(f"{table.path}: has no level in the rows that were kept")
    if np.nanmax(levels) > 1:
        table.note(f"{table.title(column)} is read as per cent", "units")
        levels = levels / 100
    if blanks.any():
        table.note(f"{blanks.sum():,} rows have no level, and are left out", "blanks")
    ended, after = endings(table, when)
    days = np.append(starts[~blanks], starts[ended] + after)
    order = np.argsort(days)
    levels = np.append(levels[~blanks], np.zeros(len(ended)))[order]
    columns = time_column(days[order], when.dated)
    if levels[-1]:
        (last,) = (values[-1] for values in columns.values())
        text = f"the last row, {last}, has a level of {levels[-1]:.3g}; a run lifts it on that day"
        table.note(text, "ends")
    table.note_unused()
    return CleanTable(columns | {"level": tidy_numbers(levels)}, highest={"level": levels.max()})
