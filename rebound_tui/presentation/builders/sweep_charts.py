"""The charts of a sweep."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from rebound_tui.presentation.builders import axis_words
from rebound_tui.presentation.builders.words import capitalised, label
from rebound_tui.presentation.descriptions.chart import Chart, Heat, Series
from simulation.search.evaluate import COSTS, column, column_name, objective_column
from simulation.search.space import NumberAxis

if TYPE_CHECKING:
    from simulation import Sweep
    from simulation.search.table import Row

STAR = "★"


def scatter(
    sweep: Sweep,
    objectives: Sequence[str],
    front: Sequence[Row],
    *,
    selected: Row | None = None,
    front_only: bool = False,
) -> Chart:
    """Every strategy by two objectives, under its front. Alone, the front shows types and stars."""
    across = objectives[0]
    up = objectives[min(1, len(objectives) - 1)]
    sweep = sweep.under()
    front = [row for row in front if sweep.assumed.items() <= row.items()]

    def marks(name: str, rows: Sequence[Row], role: str, mark: str) -> Series:
        x, y = ([row[objective_column(axis)] for row in rows] for axis in (across, up))
        return Series(name if rows else "", x, y, role, "marks", mark)

    if front_only:
        series = [
            marks(
                kind,
                [row for row in front if row["type"] == kind and not row["starred"]],
                role,
                kind[0],
            )
            for kind, role in (("late", "2"), ("early", "0"))
        ]
        series.append(marks("both fronts", [row for row in front if row["starred"]], "1", STAR))
    else:
        x, y = (_coordinates(sweep, name) for name in (across, up))
        starts: Any = sweep.rows[column_name(sweep.grid.start_axis.key)] if len(x) else None
        series = [
            Series("", x, y, stroke="points", ramp=starts),
            marks("front", front, "campaign", "●"),
        ]
    if selected:
        series.append(marks("selected", [selected], "pointer", "◆"))
    x_label = label(sweep.scenario, across)
    y_label = label(sweep.scenario, up)
    assuming = f", {axis_words.settings(sweep.assumed)}" if sweep.assumed else ""
    x_unit, y_unit = (axis_words.unit(sweep.scenario, name) for name in (across, up))
    return Chart(
        f"{capitalised(y_label)} ↑ against {x_label} →{assuming}",
        series,
        y_unit if up in COSTS else "change",
        x_unit if across in COSTS else "change",
        x_label=x_label if across in COSTS else f"change in {x_label}",
        y_label=y_label if up in COSTS else f"change in {y_label}",
        ramp_label="start",
        verticals=[("", 0)],
        from_zero=False,
    )


def _coordinates(sweep: Sweep, objective: str) -> Any:
    if objective in COSTS and len(sweep.rows):
        return column(sweep.rows, objective)
    return sweep.changes([objective])[:, 0]


def _peak_name(sweep: Sweep) -> str:
    return "next peak" if sweep.later_wave else "highest peak"


def best_by_start(sweep: Sweep) -> Chart:
    """The lowest next peak for each start day, coloured by that strategy's rate."""
    best = sweep.rows[sweep.best_by_start()]
    limit = sweep.flattening_limit
    peak = _peak_name(sweep)
    changes = sweep.peak_changes[sweep.best_by_start()]
    bars = (
        [Series("", best["start"], changes, stroke="bars", ramp=best["rate"])] if len(best) else []
    )
    return Chart(
        f"Best change of the {peak}, by start day",
        bars,
        "change",
        x_label="start day",
        y_label=f"change in {peak}",
        ramp_label="rate",
        ramp_values=[
            sweep.scenario.campaign.doses_per_head / days for days in sweep.grid.durations
        ],
        # The last start is the second peak's day, rounded down.
        verticals=[("peaks", int(day)) for day in sweep.baseline_peak_days[:2]],
        horizontals=[] if limit is None else [("limit", limit)],
    )


def heat_map(sweep: Sweep) -> Chart:
    """The change of the next peak by start and duration."""
    return Chart(
        f"{capitalised(_peak_name(sweep))} by duration ↑ and start day →",
        y_unit="plain",
        x_label="start day",
        y_label="duration (days)",
        heat=Heat(sweep.grid.starts, sweep.grid.durations, sweep.start_by_duration()),
        from_zero=False,
    )


def rebound_map(sweep: Sweep, axis: NumberAxis) -> Chart:
    """Where any strategy rebounds, by start and one varied field."""
    name = axis_words.name(axis.key)
    starts = sweep.grid.start_axis.values
    several = len(sweep.grid) > len(starts) * len(axis.values)
    return Chart(
        f"{'Worst next' if several else 'Next'} peak by {name} ↑ and start day →",
        y_unit="share" if axis_words.is_share(axis.key) else "plain",
        x_label="start day",
        y_label=name,
        heat=Heat(starts, axis.values, sweep.rebound_map(axis)),
        from_zero=False,
    )


def overview(sweep: Sweep) -> list[Chart]:
    """What to show of a sweep as a whole."""
    return front_charts(sweep, sweep.objectives(), sweep.front())


def front_charts(sweep: Sweep, objectives: Sequence[str], front: Sequence[Row]) -> list[Chart]:
    """What to show beside a front. A search gets no map, as it leaves the bad ground unvisited."""
    grid = sweep.grid
    if grid.search:
        return [scatter(sweep, objectives, front)]
    if not grid.priorities[0] and not grid.more:
        return [best_by_start(sweep), heat_map(sweep)]
    others = (axis for axis in grid.more if axis != grid.start_axis and len(axis.values) > 1)
    maps = [rebound_map(sweep, axis) for axis in others]
    known = [one for one in maps if one.heat and not np.isnan(one.heat.values).all()]
    return [*known, scatter(sweep, objectives, front)]
