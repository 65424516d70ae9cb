"""The best campaign on one outcome, by the evolution that an adaptive sweep uses."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from threading import Event
from typing import Any

import numpy as np

from simulation.compare import has_later_wave, simulate
from simulation.errors import InputError
from simulation.models import Model
from simulation.models.values import strategies_in
from simulation.outcomes.results import Result
from simulation.scenario import Scenario
from simulation.scenario.campaign import Strategy
from simulation.scenario.fields import Number, Whole
from simulation.search.adaptive import generation_sizes
from simulation.search.caps import Caps, excess, read_caps
from simulation.search.evaluate import (
    Rows,
    check_goals,
    evaluate,
    require_doses,
    strategy_model,
    undecided,
)
from simulation.search.evolution import Evolution, Standing
from simulation.search.grid import timing_axes
from simulation.search.grid_making import MAX_STRATEGIES, Days, default_starts, read_days
from simulation.search.space import PriorityAxis, Space
from simulation.support.arrays import Floats
from simulation.support.progress import Meter, OnProgress, stop_if_cancelled

UNUSED = "doses_unused"  # has no baseline, so it counts as a share of the supply
DEFAULT_DURATIONS = "30:120"
_UNDECIDED = 1e4  # so that any strategy whose wave is seen beats any whose run is too short
_PATIENCE = 12  # generations that gain less than _GAIN in all end the search
_GAIN = 1e-4


@dataclass(frozen=True)
class Optimum:
    """The best strategy that a search found.

    Attributes:
        strategy: Its start, duration and priority.
        result: Its `Result`.
        feasible: Whether it meets the limits and caps. If not, it is the nearest miss.
        runs: How many strategies were tried.

    Example:
        >>> sirs = simulation.load_scenario("sirs").with_values(days=300)
        >>> simulation.optimize(sirs, starts="77", durations="90").strategy.duration
        90
    """

    strategy: Strategy
    result: Result
    goal: str
    limits: Mapping[str, float]
    feasible: bool
    runs: int
    notes: tuple[str, ...] = ()
    caps: Mapping[str, float] = field(default_factory=dict)

    def to_json(self) -> dict[str, Any]:
        """The document that `rebound optimize --json` prints."""
        strategy = self.strategy
        ages = self.result.scenario.ages
        return {
            "feasible": self.feasible,
            "minimize": self.goal,
            "limits": dict(self.limits),
            "caps": dict(self.caps),
            "runs": self.runs,
            "start": strategy.start,
            "duration": strategy.duration,
            "priority": dict(zip(ages, strategy.priority, strict=True)),
            **self.result.to_json(),
            "notes": [*self.result.notes, *self.notes],
        }


def optimize(
    scenario: Scenario,
    minimize: str | None = None,
    limits: Mapping[str, float | str] | None = None,
    *,
    starts: Days | None = None,
    durations: Days = DEFAULT_DURATIONS,
    keep_priority: bool = False,
    seed: int = 0,
    progress: OnProgress | None = None,
    cancel: Event | None = None,
    caps: Caps | None = None,
    budget: int | None = None,
) -> Optimum:
    """Search start, duration and priorities for the lowest value of an outcome.

    Args:
        scenario: Gives the rest, and the coverage.
        minimize: By default deaths, or next_peak for SIRS, or highest where there is no later wave.
        limits: The most that outcomes may change: {"next_peak": -0.05} asks for a cut of 5%.
        caps: The most people allowed: {"highest_icu": 50_000}.
        starts: The search keeps between the lowest and the highest of these.
        durations: The same.
        keep_priority: Whether to hold the scenario's own.
        budget: The most runs. The search ends sooner once it has stopped gaining.
        seed: Drives the search.
        progress: Is called with a `Progress` as runs finish.
        cancel: Setting it raises Cancelled.

    Returns:
        The best strategy found, or the nearest miss.

    Example:
        >>> sirs = simulation.load_scenario("sirs").with_values(days=400)
        >>> found = simulation.optimize(sirs, starts="70:80", durations="90")
        >>> found.result.change["next_peak"] < -0.7
        True
    """
    from threadpoolctl import threadpool_limits

    require_doses(scenario)
    model = strategy_model(scenario, "auto")
    goal = minimize or default_goal(model)
    changes = _checked(model, goal, limits or {})
    people = read_caps(scenario, caps or {})
    space = _space(scenario, starts, durations, keep_priority)
    width, generations = model.search_effort
    most = Whole(low=1, high=MAX_STRATEGIES).option(
        "budget", width * generations if budget is None else budget
    )
    total = min(most, space.count)
    sizes = generation_sizes(total, width) if budget else _even_sizes(total, width)
    meter = Meter(progress, "Searching", total)
    evolution = Evolution(space, seed)
    scores: dict[Strategy, tuple[float, float]] = {}  # the miss, then the goal
    living = np.empty((0, 2))
    leaders: list[Floats] = []
    with threadpool_limits(1):
        for size in sizes:
            stop_if_cancelled(cancel)
            values = evolution.propose(size)
            fresh = _scores(evaluate(model, values), goal, changes, people)
            scores.update(zip(strategies_in(values), map(tuple, fresh.tolist()), strict=True))
            living = np.vstack([living, fresh])
            living = living[evolution.select([Standing(living[:, 1:], living[:, 0])])]
            meter.add(size)
            leaders.append(living[np.lexsort(living.T[::-1])[0]])
            if leaders[_PATIENCE:] and np.abs(leaders[-1] - leaders[-1 - _PATIENCE]).max() < _GAIN:
                break
    best = min(scores, key=scores.__getitem__)
    result = simulate(scenario.with_strategy(best))
    notes = list(_ties(scores, best))
    if minimize is None and goal == "highest":
        notes.append("The baseline has no later wave, so the highest peak is minimised.")
    feasible = scores[best][0] == 0
    return Optimum(best, result, goal, changes, feasible, len(scores), tuple(notes), people)


def _even_sizes(total: int, width: int) -> list[int]:
    return [min(width, total - done) for done in range(0, total, width)]


def default_goal(model: Model[Any]) -> str:
    """What is minimised unless the user says otherwise."""
    if not has_later_wave(model):
        return "highest"
    return "deaths" if "deaths" in model.objectives() else "next_peak"


def suggested_limits(goal: str) -> str:
    """A limit to begin with: the fewest deaths mean little if the next peak is let go."""
    return "next_peak=-5%" if goal == "deaths" else "none"


def _ties(scores: Mapping[Strategy, tuple[float, float]], best: Strategy) -> Iterator[str]:
    tied = [one for one, score in scores.items() if math.dist(score, scores[best]) <= 1e-9]
    priorities = np.array([one.priority for one in tied])
    if priorities.size and np.ptp(priorities, axis=0).max() > 0.2:
        yield f"{len(tied):,} strategies with unlike priorities tie, so this one's does not matter."


def _space(scenario: Scenario, starts: Days | None, durations: Days, keep_priority: bool) -> Space:
    days = read_days(scenario, "starts", default_starts(scenario) if starts is None else starts)
    lengths = read_days(scenario, "durations", durations)
    axes = list(timing_axes(*(tuple(range(one[0], one[-1] + 1)) for one in (days, lengths))))
    if own := scenario.strategy.priority:
        axes.append(PriorityAxis((own,), free=len(own) > 1 and not keep_priority))
    return Space(axes)


def read_limits(pairs: Iterable[str]) -> dict[str, str]:
    """Limits typed like next_peak=-5%, by name."""
    parts = [pair.partition("=") for pair in pairs]
    if bare := [name for name, equals, _ in parts if not equals]:
        raise InputError(f"limit {bare[0]!r} has no value; write it like next_peak=-0.05")
    return {name.strip(" <"): cap for name, _, cap in parts}


def _checked(model: Model[Any], goal: str, limits: Mapping[str, float | str]) -> dict[str, float]:
    check_goals(model, (goal, *limits), also=(UNUSED,))
    caps = {}
    for name, cap in limits.items():
        try:
            caps[name] = Number(low=-1, high=1 if name == UNUSED else 1000).read(cap)
        except ValueError as error:
            raise InputError(
                f"limit on {name}: {error} (-0.05 or -5% asks for a cut of 5%)"
            ) from None
    return caps


def _scores(
    rows: Rows, goal: str, limits: Mapping[str, float], caps: Mapping[str, float]
) -> Floats:
    """For each row, by how much it misses the limits and caps, and its value of the goal."""

    def value(name: str) -> Any:
        if name == UNUSED:
            return rows[UNUSED] / (rows[UNUSED] + rows["doses_given"])
        return np.minimum(np.nan_to_num(rows[f"{name}_change"], nan=_UNDECIDED), _UNDECIDED)

    miss = excess(rows, caps)
    for name, limit in limits.items():
        miss += np.maximum(value(name) - limit, 0)
    if limits:
        miss[undecided(rows, list(limits))] += 1
    return np.column_stack(
        [miss, value(goal) + np.where(undecided(rows, [goal]), 2 * _UNDECIDED, 0)]
    )
