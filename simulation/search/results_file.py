"""Reading a finished sweep's results.csv."""

from pathlib import Path

import numpy as np

from simulation.errors import InputError
from simulation.formats.stored.own_csv import OwnTable
from simulation.models import model_type
from simulation.outcomes.objectives import OBJECTIVES
from simulation.scenario import Scenario
from simulation.search.evaluate import Rows, column_name, row_type
from simulation.search.grid import Grid


def read_results(path: Path, scenario: Scenario, grid: Grid) -> Rows:
    """The rows of a finished sweep."""
    needed = ["start", "duration", "next_peak_change", "infections_change", "next_peak_censored"]
    needed += ["doses_given", "doses_unused", "rate", "next_peak"]
    objectives = model_type(scenario).objectives()
    needed += [f"{name}_change" for name in ("deaths", "icu_next_peak") if name in objectives]
    if grid.priorities[0]:
        needed += ["target", *(f"priority_{age}" for age in scenario.ages)]
    needed += [column_name(axis.key) for axis in grid.more]
    later = [
        *(f"{name}{end}" for name in OBJECTIVES for end in ("_change", "")),
        "icu_next_peak_censored",
        "next_peak_day",
        "verdict",
        "days_above_capacity",
    ]
    table = OwnTable(path, *needed)
    if len(table) != len(grid):
        raise InputError(
            f"{path}: has {len(table):,} rows for {len(grid):,} strategies; copy it again, "
            "or delete it and run the sweep again"
        )
    off_grid = ~np.isin(table.numbers("start"), grid.starts)
    off_grid |= ~np.isin(table.numbers("duration"), grid.durations)
    for axis in grid.more:
        off_grid |= ~np.isin(table.numbers(column_name(axis.key)), axis.values)
    if off_grid.any():
        raise InputError(
            f"{path}, line {off_grid.argmax() + 2}: is not on the sweep's grid; copy the file again"
        )
    names = [name for name in dict.fromkeys(table.header) if name in needed + later]
    rows = np.empty(len(grid), row_type(scenario, names))
    for name in names:
        kind = rows.dtype[name].kind
        if kind == "U":
            rows[name] = table.texts(name)
        elif kind == "b":
            rows[name] = table.flags(name)
        else:
            rows[name] = table.numbers(name, blanks=name.endswith("_change"))
    return rows
