"""What a sweep tried: in words, and as the command that would try it again."""

from __future__ import annotations

import math
import shlex
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import axis_words

if TYPE_CHECKING:
    from simulation import Grid, Sweep


def tried(sweep: Sweep) -> str:
    """The ranges of a sweep's axes, as a sentence."""
    grid = sweep.grid
    scenario = sweep.scenario
    parts = [
        "starts " + _ends([numbers.day(scenario, day) for day in grid.starts]),
        f"lengths {_ends(list(map(str, grid.durations)))} days",
    ]
    if grid.search and grid.search.free_priority:
        parts.append("any priority by age")
    elif len(grid.priorities) > 1:
        parts.append(f"{len(grid.priorities):,} priorities by age")
    parts *= grid.vaccinates
    for axis in axis_words.shown_axes(grid):
        values = [axis_words.value(axis.key, value) for value in axis.values]
        parts.append(f"{axis_words.name(axis.key)} {_ends(values)}")
    if not any(axis.sets_doses for axis in grid.more):
        parts.append(f"doses for {numbers.share(scenario.campaign.doses_per_head)} of the people")
    return f"{'Searched' if grid.search else 'Tried'}: {'; '.join(parts)}."


def _ends(values: Sequence[str]) -> str:
    return values[0] if len(values) == 1 else f"{values[0]} to {values[-1]}"


def sweep_command(sweep: Sweep, scenario_file: str) -> str | None:
    """The command that repeats a sweep. None for listed priorities, which no flag can give."""
    grid = sweep.grid
    priorities = _priority_flags(grid)
    if priorities is None or sweep.folder is None:
        return None
    words = ["rebound", "sweep", scenario_file]
    if grid.vaccinates:
        words += ["--starts", _days(grid.starts), "--durations", _days(grid.durations), *priorities]
    else:
        words += ["--coverage", "0"]
    for axis in axis_words.shown_axes(grid):
        words += ["--vary", f"{axis.key}={_listed(axis.values)}"]
    if search := grid.search:
        words += ["--budget", str(len(grid)), "--seed", str(search.seed)]
        if search.objectives:
            words += ["--objectives", ",".join(search.objectives)]
        for cap in axis_words.cap_flags(dict(search.caps)):
            words += ["--cap", cap]
    return shlex.join([*words, "--out", str(sweep.folder)])


def _listed(values: Sequence[float]) -> str:
    return ",".join(repr(float(value)).removesuffix(".0") for value in values)


def _days(days: Sequence[int]) -> str:
    if len(days) > 3:
        step = days[1] - days[0]
        if tuple(days) == tuple(range(days[0], days[-1] + 1, step)):
            return f"{days[0]}:{days[-1]}:{step}"
    return _listed(days)


def _priority_flags(grid: Grid) -> list[str] | None:
    first = grid.priorities[0]
    if not first or (grid.search and grid.search.free_priority):
        return []
    if len(grid.priorities) == 1:
        return ["--priority", _listed(first)]
    if min(first) < 1e-4:
        return None
    parts = round(1 / min(first))
    on_steps = all(
        math.isclose(sum(weights), 1) and all(_is_step(weight * parts) for weight in weights)
        for weights in grid.priorities
    )
    if on_steps and len(grid.priorities) == math.comb(parts - 1, len(first) - 1):
        return ["--priority-step", f"1/{parts}"]
    return None


def _is_step(value: float) -> bool:
    return value > 0.5 and math.isclose(value, round(value))
