"""The best campaign off the grid, by differential evolution."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from threading import Event
from typing import Any

import numpy as np

from simulation.compare import has_later_wave, simulate, yardstick
from simulation.errors import InputError
from simulation.models import Model
from simulation.models.values import strategies_in, strategy_values
from simulation.outcomes.objectives import NEXT_PEAKS, OBJECTIVES
from simulation.outcomes.results import Result
from simulation.scenario import Scenario
from simulation.scenario.campaign import Strategy
from simulation.scenario.fields import Number
from simulation.search.evaluate import Rows, evaluate, require_doses, strategy_model, undecided
from simulation.search.grid import Days, default_starts, read_days, timing_axes
from simulation.search.space import PriorityAxis, Space
from simulation.support.arrays import Floats
from simulation.support.progress import Meter, OnProgress, stop_if_cancelled
from simulation.support.suggestions import suggest

UNUSED = "doses_unused"  # has no baseline, so it counts as a share of the supply
DEFAULT_DURATIONS = "30:120"
_UNDECIDED = 1e4  # so that any strategy whose wave is seen beats any whose run is too short
_INFEASIBLE = 1e6  # added to a miss, so that any strategy within the limits beats any outside


@dataclass(frozen=True)
class Optimum:
    """The best strategy that a search found.

    Attributes:
        strategy: Its start, duration and priority.
        result: Its `Result`.
        feasible: Whether it meets the limits. If not, it is the nearest miss.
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

    def to_json(self) -> dict[str, Any]:
        """The document that `rebound optimize --json` prints."""
        strategy, ages = self.strategy, self.result.scenario.ages
        return {
            "feasible": self.feasible,
            "minimize": self.goal,
            "limits": dict(self.limits),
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
) -> Optimum:
    """Search start, duration and priorities for the lowest value of an outcome.

    Args:
        scenario: Whose main campaign is varied.
        minimize: The outcome. By default deaths, or next_peak for SIRS, or highest where there is
            no later wave.
        limits: The most that outcomes may change: `{"next_peak": -0.05}` asks for a cut of 5% or
            more.
        starts: Bounds the search by its lowest and highest value.
        durations: Likewise.
        keep_priority: Hold the scenario's priority.
        seed: Fixes the result.
        progress: Called with a `Progress` now and then.
        cancel: Set it to stop the work, which raises `Cancelled`.

    Returns:
        An `Optimum`.

    Example:
        >>> sirs = simulation.load_scenario("sirs").with_values(days=400)
        >>> found = simulation.optimize(sirs, starts="70:80", durations="90")
        >>> found.result.change["next_peak"] < -0.7
        True
    """
    from scipy.optimize import differential_evolution
    from threadpoolctl import threadpool_limits

    require_doses(scenario)
    model = strategy_model(scenario, "auto")
    goal = minimize or default_goal(model)
    caps = _checked(model, goal, limits or {})
    space = _space(scenario, starts, durations, keep_priority)
    members, generations = model.search_effort
    meter = Meter(progress, "Searching", generations + 1)
    scores: dict[Strategy, float] = {}

    def score(population: Floats) -> Floats:
        stop_if_cancelled(cancel)
        strategies = strategies_in(space.at(population.T))
        if fresh := [one for one in dict.fromkeys(strategies) if one not in scores]:
            rows = evaluate(model, strategy_values(fresh))
            scores.update(zip(fresh, _scores(rows, goal, caps), strict=True))
        meter.add(1)
        return np.array([scores[one] for one in strategies])

    rng = np.random.default_rng(seed)
    bounds = [(0, 1)] * space.dimensions
    first = rng.random((members, space.dimensions))
    # An optimum often lies on a bound, where random points seldom fall.
    first[:8, :2] = 2 * list(itertools.product(*bounds[:2]))
    with threadpool_limits(1):
        differential_evolution(
            score,
            bounds,
            strategy="randtobest1bin",
            init=first,
            maxiter=generations,
            tol=1e-5,
            recombination=0.9,
            polish=False,
            updating="deferred",
            vectorized=True,
            rng=rng,
        )
    best = min(scores, key=scores.__getitem__)
    result = simulate(scenario.with_strategy(best))
    notes = list(_ties(scores, best))
    if minimize is None and goal == "highest":
        notes.append("The baseline has no later wave, so the highest peak is minimised.")
    feasible = bool(scores[best] < _INFEASIBLE)
    return Optimum(best, result, goal, caps, feasible, len(scores), tuple(notes))


def default_goal(model: Model[Any]) -> str:
    """What is minimised unless the user says otherwise."""
    if not has_later_wave(model):
        return "highest"
    return "deaths" if "deaths" in model.objectives() else "next_peak"


def suggested_limits(goal: str) -> str:
    """A limit to begin with: the fewest deaths mean little if the next peak is let go."""
    return "next_peak=-5%" if goal == "deaths" else "none"


def _ties(scores: Mapping[Strategy, float], best: Strategy) -> Iterator[str]:
    tied = [one for one, score in scores.items() if abs(score - scores[best]) <= 1e-9]
    priorities = np.array([one.priority for one in tied])
    if priorities.size and np.ptp(priorities, axis=0).max() > 0.2:
        yield f"{len(tied):,} strategies with unlike priorities tie, so this one's does not matter."


def _space(scenario: Scenario, starts: Days | None, durations: Days, keep_priority: bool) -> Space:
    days = read_days(scenario, "starts", default_starts(scenario) if starts is None else starts)
    axes = list(timing_axes(days, read_days(scenario, "durations", durations)))
    if own := scenario.strategy.priority:
        axes.append(PriorityAxis((own,), held=keep_priority or len(own) == 1))
    return Space(axes)


def read_limits(pairs: Iterable[str]) -> dict[str, str]:
    """Limits typed like next_peak=-5%, by name."""
    parts = [pair.partition("=") for pair in pairs]
    if bare := [name for name, equals, _ in parts if not equals]:
        raise InputError(f"limit {bare[0]!r} has no value; write it like next_peak=-0.05")
    return {name.strip(" <"): cap for name, _, cap in parts}


def _checked(model: Model[Any], goal: str, limits: Mapping[str, float | str]) -> dict[str, float]:
    baseline = model.baseline_run.tally
    known = {**yardstick(model, baseline, 0).judge(baseline).change, UNUSED: 0.0}
    caps = {}
    for name in (goal, *limits):
        if name not in known:
            cause = (
                f"a {model.name} scenario has no such outcome"
                if name in OBJECTIVES
                else "unknown outcome"
            )
            raise InputError(f"{name}: {cause}; {suggest(name, known)}")
        if name in NEXT_PEAKS and not has_later_wave(model):
            raise InputError(
                f"{name}: the baseline has no later wave; use highest, or run more days"
            )
        if known[name] is None:
            raise InputError(
                f"{name}: is zero in the baseline, so it cannot change; choose another"
            )
    for name, cap in limits.items():
        try:
            caps[name] = Number(low=-1, high=1 if name == UNUSED else 1000).read(cap)
        except ValueError as error:
            raise InputError(
                f"limit on {name}: {error} (-0.05 or -5% asks for a cut of 5%)"
            ) from None
    return caps


def _scores(rows: Rows, goal: str, caps: Mapping[str, float]) -> list[float]:
    def value(name: str) -> Any:
        if name == UNUSED:
            return rows[UNUSED] / (rows[UNUSED] + rows["doses_given"])
        return np.nan_to_num(rows[f"{name}_change"], nan=math.inf)

    miss = sum(
        (np.maximum(value(name) - cap, 0) for name, cap in caps.items()), np.zeros(len(rows))
    )
    if caps:
        miss += np.where(undecided(rows, list(caps)), 1, 0)
    within = np.minimum(value(goal), _UNDECIDED) + np.where(
        undecided(rows, [goal]), 2 * _UNDECIDED, 0
    )
    return [
        float(one) for one in np.where(miss > 0, _INFEASIBLE * (1 + np.minimum(miss, 1e9)), within)
    ]
