"""Tables whose rows each hold from a date on: measures, contact changes, a restriction's levels."""

from pathlib import Path

import numpy as np

from simulation.errors import InputError
from simulation.formats.tables.age_columns import age_headings
from simulation.formats.tables.day_column import (
    DATE_HEADINGS,
    in_force,
    note_if_outside,
    require_dates,
)
from simulation.formats.tables.end_column import DURATION, steps
from simulation.formats.tables.headings import SHARE
from simulation.formats.tables.number_column import numbers
from simulation.formats.tables.selection import Selection
from simulation.formats.tables.table import InputTable
from simulation.scenario import MetapopScenario, Scenario
from simulation.scenario.background import Measure
from simulation.support.arrays import Floats
from simulation.support.messages import Message

_MEASURE_HEADINGS = {
    "reduction": ("reduction", "kappa", "kappa0", "κ"),
    "permeability": ("permeability", "phi", "φ"),
    "distancing": ("distancing", "delta", "δ"),
}
FACTOR = {"factor": ("factor", "contact factor", "multiplier")}
LEVEL = {"level": ("level", "stringency", "stringency index")}
MAX_FACTOR = 10  # above this, a column is more likely in per cent


def read_measures(path: Path, scenario: MetapopScenario) -> tuple[list[Measure], list[Message]]:
    """The measures of a table, with notes. A row that has an end adds a measure that lifts it."""
    selection = Selection(encoding=scenario.region.encoding)
    table = InputTable(path, DATE_HEADINGS | DURATION | _MEASURE_HEADINGS, selection=selection)
    table.require("reduction")
    days = steps(table, require_dates(table), scenario.start_date)
    needed = in_force(days, scenario.days)
    if not scenario.confinement.hold_earlier:
        needed &= days >= 0
    rows = len(table)
    shares = {name: np.zeros(len(days)) for name in _MEASURE_HEADINGS}
    for name in _MEASURE_HEADINGS:
        if (column := table.find(name)) is None:
            shares[name][:rows] = getattr(scenario.confinement, name)
        else:
            shares[name][:rows] = numbers(table, column, 0, 1, quantity=SHARE, needed=needed[:rows])
    note_if_outside(table, days, scenario.days, scenario.start_date)
    table.note_unused()
    measures = [
        Measure.model_construct(
            None, day=int(days[row]), **{name: float(shares[name][row]) for name in shares}
        )
        for row in np.flatnonzero(~np.isnan(list(shares.values())).any(axis=0))
    ]
    return measures, table.notes


def read_contact_changes(
    path: Path, scenario: MetapopScenario
) -> tuple[dict[int, Floats], list[Message]]:
    """Factors by age for each day on which they change, in order of day; and notes.

    Of the rows before day 0 only the last is kept, since it still holds.
    """
    headings = {**DATE_HEADINGS, **DURATION, **FACTOR, **age_headings(scenario.ages)}
    table = InputTable(path, headings, selection=Selection(encoding=scenario.region.encoding))
    if any(table.peek(age) is not None for age in scenario.ages):
        columns = table.require(*scenario.ages)
    else:
        columns = table.require("factor") * len(scenario.ages)
    days = steps(table, require_dates(table), scenario.start_date)
    needed = in_force(days, scenario.days)
    rows = len(table)
    factors = np.ones((len(days), len(columns)))
    factors[:rows] = np.column_stack(
        [numbers(table, n, high=MAX_FACTOR, quantity=SHARE, needed=needed[:rows]) for n in columns]
    )
    note_if_outside(table, days, scenario.days, scenario.start_date)
    table.note_unused()
    return {int(days[row]): factors[row] for row in np.argsort(days) if needed[row]}, table.notes


def read_levels(path: Path, scenario: Scenario) -> tuple[dict[int, float], list[Message]]:
    """A restriction's levels from day 0 on, by the day from which each holds; and notes.

    The last row ends the restriction, whatever its level, unless it states an end of its own.
    """
    headings = {**DATE_HEADINGS, **DURATION, **LEVEL}
    table = InputTable(path, headings, selection=Selection(encoding=scenario.encoding))
    (column,) = table.require("level")
    days = steps(table, require_dates(table), scenario.start_date)
    levels = np.zeros(len(days))
    levels[: len(table)] = numbers(table, column, 0, 1, quantity=SHARE)
    if len(days) == 1:
        raise InputError(
            f"{path}: has one row, and the last row ends a restriction; add a row for its end"
        )
    levels[days.argmax()] = 0
    note_if_outside(table, days, scenario.days, scenario.start_date)
    table.note_unused()
    by_day = {max(int(days[row]), 0): float(levels[row]) for row in np.argsort(days)}
    before = [None, *by_day.values()]
    changed = zip(by_day.items(), before, strict=False)
    return {day: level for (day, level), earlier in changed if level != earlier}, table.notes
