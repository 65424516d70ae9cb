"""The charts of a sweep."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from rebound_tui.presentation.builders.words import capitalised, label
from rebound_tui.presentation.descriptions.chart import Chart, Heat, Series

if TYPE_CHECKING:
    from simulation import Sweep
    from simulation.services.searches import Row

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
    across, up = objectives[0], objectives[min(1, len(objectives) - 1)]

    def marks(name: str, rows: Sequence[Row], role: str, mark: str) -> Series:
        x, y = ([row[f"{axis}_change"] for row in rows] for axis in (across, up))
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
        x, y = (sweep.points([name])[:, 0] for name in (across, up))
        starts: Any = sweep.rows["start"] if len(x) else None
        series = [Series("", x, y, stroke="points", ramp=starts), marks("front", front, "bad", "●")]
    if selected:
        series.append(marks("selected", [selected], "warn", "◆"))
    x_label = label(sweep.scenario, across)
    y_label = label(sweep.scenario, up)
    return Chart(
        f"{capitalised(y_label)} ↑ against {x_label} →",
        series,
        "change",
        "change",
        x_label=f"change in {x_label}",
        y_label=f"change in {y_label}",
        ramp_label="start",
        verticals=[("", 0)],
        from_zero=False,
    )


def _peak_name(sweep: Sweep) -> str:
    return "next peak" if sweep.later_wave else "highest peak"


def best_by_start(sweep: Sweep) -> Chart:
    """The lowest next peak for each start day, coloured by that strategy's rate."""
    best = sweep.rows[sweep.best_by_start()]
    limit = sweep.flattening_limit
    peak = _peak_name(sweep)
    changes = sweep.points()[sweep.best_by_start(), 0]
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


def overview(sweep: Sweep) -> list[Chart]:
    """What to show of a sweep as a whole."""
    if not sweep.grid.priorities[0]:
        return [best_by_start(sweep), heat_map(sweep)]
    return [scatter(sweep, sweep.objectives(), sweep.front())]


def front_charts(sweep: Sweep, objectives: Sequence[str], front: Sequence[Row]) -> list[Chart]:
    """What to show beside a front."""
    return [scatter(sweep, objectives, front)] if sweep.grid.priorities[0] else overview(sweep)
