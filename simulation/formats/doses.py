"""A table of doses by day and age."""

import dataclasses
from pathlib import Path

import numpy as np

from simulation.errors import InputError
from simulation.formats.tables import running_totals
from simulation.formats.tables.age_columns import age_headings
from simulation.formats.tables.day_column import (
    DATE_HEADINGS,
    RowDates,
    note_if_outside,
    require_dates,
)
from simulation.formats.tables.end_column import with_periods
from simulation.formats.tables.headings import unit
from simulation.formats.tables.number_column import numbers
from simulation.formats.tables.selection import Selection
from simulation.formats.tables.table import InputTable
from simulation.scenario import MetapopScenario
from simulation.support.arrays import Floats, Ints
from simulation.support.messages import Message, problem
from simulation.support.suggestions import listed


def read_doses(path: Path, scenario: MetapopScenario) -> tuple[dict[int, Floats], list[Message]]:
    """The doses by age on each day that has any, from day 0 on, with notes."""
    holds = scenario.rollout.table_holds
    cumulative = {"auto": None, "new": False, "totals": True}[holds]
    selection = Selection(cumulative=cumulative, encoding=scenario.region.encoding)
    table = InputTable(path, {**DATE_HEADINGS, **age_headings(scenario.ages)}, selection=selection)
    if missing := [age for age in scenario.ages if table.peek(age) is None]:
        cause = (
            f"has no column {listed(missing)} (it has {listed(table.header, 30)}); a published "
            "table is regrouped by rebound import doses FILE, with this --scenario or its --ages"
        )
        raise InputError(problem(path, cause, "unclear_columns", names=missing, doubt=cause))
    ages = table.require(*scenario.ages)
    when = with_periods(table, require_dates(table))
    ends = when.days(table, scenario.start_date)
    table.refuse_repeats(ends.tolist(), when.column)
    if cumulative:
        table.taken_as_is.update(n for n in ages if "cum" in unit(table.title(n)).lower())
    needed = (ends >= 0) & (ends - (1 if when.lengths is None else when.lengths) < scenario.days)
    blank = np.nan if cumulative else None
    rows = np.column_stack([numbers(table, n, blank=blank, needed=needed) for n in ages])
    order = np.argsort(ends)
    in_order = dataclasses.replace(when, ends=ends).of_rows(order)
    days, doses = daily_doses(table, in_order, rows[order], list(scenario.ages))
    if isinstance(holds, Message) and running_totals.only_rises(doses.sum(axis=1)):
        table.note(
            "its doses only rise, like running totals, but a version 1 scenario takes them for "
            "each day's own; if they are totals, set rollout.table_holds to totals",
            "running_total",
        )
    given = doses.any(axis=1)
    note_if_outside(table, days, scenario.days, scenario.start_date)
    if early := int((given & (days < 0)).sum()):
        table.note(f"{early:,} rows are before day 0 and are left out", "before_day_zero")
    table.note_unused()
    kept = given & (days >= 0)
    return dict(zip(days[kept].tolist(), doses[kept], strict=True)), table.notes


def daily_doses(
    table: InputTable, when: RowDates, rows: Floats, names: list[str]
) -> tuple[Ints, Floats]:
    """Each day's own doses as (day, age), from rows in order that may be periods or totals."""
    ends, lengths = when.ends, when.lengths
    if table.selection.cumulative:
        period = 1 if lengths is None or np.ptp(lengths) else int(lengths[0])
        ends, rows = _differenced(table, ends, rows, period, names)
        lengths = np.minimum(np.diff(ends, prepend=ends[0] - period), period)
    elif table.selection.cumulative is None and running_totals.only_rises(rows.sum(axis=1)):
        hint = "set rollout.table_holds to totals if they are, and to new if they are not"
        if table.selection.has_flags:
            hint = "add --cumulative if they are, and --no-cumulative if they are not"
        cause = f"its doses only rise, so they look like running totals; {hint}"
        raise InputError(problem(table.path, cause, "running_total"))
    rows = np.nan_to_num(rows)
    if lengths is None or lengths.max() == 1:
        if len(ends) > 2 and (np.diff(ends) == 7).all():
            text = "each row's doses are given on its one day; for weeks, date them as week_ending"
            table.note(text, "weeks")
        return ends, rows
    period_name = "week" if (lengths == 7).all() else "period"
    table.note(f"each {period_name}'s doses are spread evenly over its days", "weeks")
    days = np.repeat(ends - lengths.cumsum(), lengths) + np.arange(1, lengths.sum() + 1)
    return days, np.repeat(rows / lengths[:, None], lengths, axis=0)


def _differenced(
    table: InputTable, ends: Ints, totals: Floats, period: int, names: list[str]
) -> tuple[Ints, Floats]:
    grid = running_totals.every_period(ends, period)
    added = np.column_stack(
        [
            running_totals.rises(table, name, ends, column, grid)
            for name, column in zip(names, totals.T, strict=True)
        ]
    )
    each_day = np.nansum(added, axis=1)
    if running_totals.oversized_first_increment(each_day) is not None:
        text = f"the first total, {each_day[0]:,.0f} doses, is all given on its own date"
        table.note(text, "opening_total")
    return grid, added
