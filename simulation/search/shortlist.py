"""A few unlike strategies from a front, and how late each may start."""

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from simulation.errors import InputError
from simulation.outcomes.objectives import is_rise
from simulation.search.caps import excess
from simulation.search.evaluate import DOSES, Rows, points_of, strategy_model
from simulation.search.fronts import front_indices
from simulation.search.variants import Variants
from simulation.support.arrays import Floats
from simulation.support.asides import say_aside
from simulation.support.messages import Message

if TYPE_CHECKING:
    from simulation.search.table import Row, Sweep

DEFAULT_SIZE = 5
POINT = 0.01  # of a change: a start may slip until it has lost this much
LONGEST_SLIP = 60
# Most strategies lose a point within days, so the later days are run only for those that hold.
_DELAYS = (range(16), range(16, LONGEST_SLIP + 1))


def choose(sweep: "Sweep", size: int, objectives: Sequence[str]) -> list["Row"]:
    """Rows of the front, each with its `role` and what it is `best_for`. Nothing is run."""
    if size < 1:
        raise InputError(f"shortlist: {size} is out of range; use 1 or more")
    points = sweep.points(objectives)
    front = front_indices(points)
    if not len(front):
        return []
    if (giving := sweep.rows["doses_given"][front] > 0).any():
        front = front[giving]
    # Of strategies that tie on every objective, one stands for all.
    front = front[np.sort(np.unique(points[front].round(9), axis=0, return_index=True)[1])]
    points = points[front]
    scaled = _scaled(points, POINT)
    best = {
        name: int(np.lexsort((scaled.sum(axis=1), column))[0])
        for name, column in zip(objectives, points.T, strict=True)
    }
    # Where the whole front is within a point on an objective, its best is nobody's choice.
    moving = np.ptp(points, axis=0) >= POINT
    if moving.any():
        best = dict(itertools.compress(best.items(), moving))
    extremes = list(best.values())
    balanced = _balanced(points, scaled, extremes) if len(best) > 1 else extremes[0]
    wanted = [*extremes, balanced] if size >= len(extremes) else [balanced, *extremes]
    picks = list(dict.fromkeys(wanted))[:size]
    traits = np.column_stack([scaled, _traits(sweep, sweep.rows[front])])
    while len(picks) < min(size, len(front)):
        apart = np.min([np.linalg.norm(traits - traits[pick], axis=1) for pick in picks], axis=0)
        apart[is_rise(points).any(axis=1)] *= 1e-6  # one that makes something worse comes last
        apart[picks] = -1
        picks.append(int(apart.argmax()))
    rows = []
    for pick in sorted(picks, key=lambda pick: (pick != balanced, pick not in extremes, pick)):
        best_for = [name for name in best if best[name] == pick]
        role = "extreme" if best_for else "balanced" if pick == balanced else "alternative"
        rows.append(sweep.row(front[pick]) | {"role": role, "best_for": best_for})
    return rows


def _scaled(columns: Floats, least_range: float = 1) -> Floats:
    """Each column from 0 at its lowest to 1 at its highest, or less if it barely moves."""
    scaled: Floats = (columns - columns.min(axis=0)) / np.maximum(
        np.ptp(columns, axis=0), least_range
    )
    return scaled


def _balanced(points: Floats, scaled: Floats, extremes: list[int]) -> int:
    """The nearest to the best of every objective, among those that make nothing worse."""
    harmful = is_rise(points).any(axis=1)
    extreme = np.isin(np.arange(len(points)), extremes)
    return int(np.lexsort((np.linalg.norm(scaled, axis=1), extreme, harmful))[0])


def _traits(sweep: "Sweep", rows: Rows) -> Floats:
    """What makes two campaigns unlike to carry out. Outcomes count for twice as much."""
    timing = _scaled(np.column_stack([rows["start"], rows["duration"]]).astype(float))
    if not sweep.scenario.ages:
        return timing / 2
    weights = np.column_stack([rows[f"priority_{age}"] for age in sweep.scenario.ages])
    return np.column_stack([timing, weights / weights.sum(axis=1, keepdims=True)]) / 2


def with_slips(sweep: "Sweep", rows: Sequence["Row"], objectives: Sequence[str]) -> list["Row"]:
    """The rows with `slip_days`, found by running each from later starts."""
    try:
        on_time, slips = _slips(sweep, rows, objectives) if rows else ([], [])
    except InputError as error:
        text = f"How far a start can slip is unknown, as the scenario cannot be run: {error}"
        say_aside(Message(text, "no_slips"))
        return [row | {"slip_days": None} for row in rows]
    return [
        row | _missing_figures(row, rerun) | {"slip_days": slip}
        for row, rerun, slip in zip(rows, on_time, slips, strict=True)
    ]


def _slips(
    sweep: "Sweep", rows: Sequence["Row"], objectives: Sequence[str]
) -> tuple[list[Any], list[int]]:
    variants = Variants(strategy_model(sweep.scenario))
    outcomes = [name for name in objectives if name != DOSES] or [sweep.peak_objectives[0]]
    runs: list[list[Rows]] = [[] for _ in rows]
    slips = [0] * len(rows)
    for delays in _DELAYS:
        holding = [number for number, slip in enumerate(slips) if slip >= delays[0] - 1]
        if not holding:
            break
        late = [rows[n] | {"start": rows[n]["start"] + delay} for n in holding for delay in delays]
        answers = variants.evaluate(sweep.values_of(late))
        for number, answer in zip(holding, np.split(answers, len(holding)), strict=True):
            runs[number].append(answer)
            so_far = np.concatenate(runs[number])
            points = points_of(so_far, outcomes)
            holds = (points[1:] - points[0] < POINT).all(axis=1)
            holds &= excess(so_far[1:], sweep.caps) == 0
            slips[number] = int(np.append(holds, False).argmin())
    return [parts[0][0] for parts in runs], slips


def _missing_figures(row: "Row", rerun: Any) -> "Row":
    """A sweep of version 1 has no highest ICU. Its rerun gives one, if it is the same run."""
    if "highest_icu" in row or "highest_icu" not in rerun.dtype.names:
        return {}
    same = np.isclose(rerun["deaths"], row.get("deaths", np.nan), rtol=1e-8, atol=0)
    return {"highest_icu": float(rerun["highest_icu"]) if same else None}
