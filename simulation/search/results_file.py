"""Reading a finished sweep's results.csv."""

from pathlib import Path

import numpy as np

from simulation.errors import InputError
from simulation.formats.tables import Table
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
    table = Table(path, {name: (name,) for name in needed + later})
    table.require(*needed)
    found = {column: name for name in needed + later if (column := table.find(name)) is not None}
    if len(table.rows) != len(grid):
        raise InputError(
            f"{path}: has {len(table.rows):,} rows for {len(grid):,} strategies; copy it again, "
            "or delete it and run the sweep again"
        )
    rows = np.empty(len(grid), row_type(scenario, [found[column] for column in sorted(found)]))
    for column, name in found.items():
        kind = rows.dtype[name].kind
        if kind in "Ub":
            cells = table.texts(column)
            rows[name] = cells if kind == "U" else [cell.lower() == "true" for cell in cells]
        else:
            undefined = np.nan if name.endswith("_change") else None
            rows[name] = table.numbers(column, -1, 1e308 if kind == "f" else 1e6, undefined)
    off_grid = ~np.isin(rows["start"], grid.starts) | ~np.isin(rows["duration"], grid.durations)
    table.refuse(
        np.flatnonzero(off_grid), lambda _: "is not on the sweep's grid; copy the file again"
    )
    return rows
