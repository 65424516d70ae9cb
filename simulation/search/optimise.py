"""The best plan on one outcome, by the evolution that an adaptive sweep uses."""

import dataclasses
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from simulation.compare import (
    baseline_comparison,
    fixed_part,
    has_later_wave,
    longer_model,
    simulate,
)
from simulation.errors import InputError
from simulation.models import Model
from simulation.models.contact_cuts import varies_restriction
from simulation.models.values import Values, strategies_in, strategy_values
from simulation.outcomes.advice import Trial, advise
from simulation.outcomes.assessment import Effect
from simulation.scenario import Scenario
from simulation.scenario.campaign import Strategy
from simulation.scenario.fields import Number, Whole
from simulation.search.adaptive import generation_sizes
from simulation.search.advisable import distance_from_advice, effects_of, last_start_in_season
from simulation.search.caps import BEDS, Caps, excess, read_caps
from simulation.search.evaluate import (
    CONTACT_DAYS,
    Rows,
    check_goals,
    costs_of,
    evaluate,
    require_doses,
    searched_scenario,
    strategy_model,
    undecided,
)
from simulation.search.evolution import Evolution, Fitness
from simulation.search.grid import timing_axes
from simulation.search.grid_making import MAX_STRATEGIES, Days, default_starts, read_days
from simulation.search.optimum import Optimum
from simulation.search.space import NO_DOSES, Axis, PriorityAxis, Space
from simulation.search.varied import Numbers, by_full_key, read_axes, restricts_alone
from simulation.support.arrays import Floats, ratio
from simulation.support.messages import problem
from simulation.support.notices import search_notices
from simulation.support.progress import Meter, OnProgress, stop_if_cancelled

UNUSED = "doses_unused"  # has no baseline, so it counts as a share of the supply
_COSTS = (UNUSED, CONTACT_DAYS)
DEFAULT_DURATIONS = "30:120"
_UNDECIDED = 1e4  # so that any strategy whose wave is seen beats any whose run is too short
_PATIENCE = 12  # generations that gain less than _GAIN in all end the search
_GAIN = 1e-4


class _Choice(NamedTuple):
    """A campaign's strategy, and the value of each other field that is searched, by key."""

    strategy: Strategy
    more: tuple[tuple[str, float], ...]

    @classmethod
    def each_in(cls, values: Values) -> list["_Choice"]:
        """The choice of each member of a batch."""
        strategies = strategies_in(values)
        keys = [key for key in values if key not in strategy_values(strategies[:1])]
        return [
            cls(strategy, tuple((key, float(values[key][member])) for key in keys))
            for member, strategy in enumerate(strategies)
        ]

    @property
    def values(self) -> Values:
        """The values of a batch that runs this choice alone."""
        more = {key: np.array([value]) for key, value in self.more}
        return {**strategy_values([self.strategy]), **more}


def optimize(
    scenario: Scenario,
    minimize: str | None = None,
    limits: Mapping[str, float | str] | None = None,
    *,
    starts: Days | None = None,
    durations: Days | None = None,
    keep_priority: bool = False,
    seed: int = 0,
    progress: OnProgress | None = None,
    cancel: Event | None = None,
    caps: Caps | None = None,
    budget: int | None = None,
    vary: Mapping[str, Numbers] | None = None,
) -> Optimum:
    """Search start, duration and priorities for the lowest value of an outcome.

    Like all advice, it keeps within the limit on beds where it can, and credits a strategy only
    with what it still gains in a run of twice the days.

    Args:
        scenario: Gives the rest, and the coverage.
        minimize: By default deaths; for SIRS next_peak, or highest where there is no later wave.
        limits: The most that outcomes may change: {"next_peak": -0.05} asks for a cut of 5%.
        caps: The most people allowed: {"highest_icu": 50_000}.
        starts: The search keeps between the lowest and the highest of these.
        durations: The same. By default they are 30 to 120.
        keep_priority: Whether to hold the scenario's own.
        budget: The most runs. The search ends sooner once it has stopped gaining.
        vary: Values to choose from for the restriction's start, duration or strength, by key. A
            campaign that is off then stays off.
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

    varied = by_full_key(scenario, vary or {})
    if others := [key for key in varied if not varies_restriction(key)]:
        cause = "is not the restriction's start, duration or strength; vary it in a sweep"
        raise InputError(problem(others[0], cause))
    more = read_axes(scenario, varied)
    if restricts_alone(scenario, varied, starts, durations):
        more = (*more, NO_DOSES)
        starts, durations, keep_priority = [0], [scenario.campaign.duration], True
    else:
        require_doses(scenario)
    space = _space(scenario, starts, durations or DEFAULT_DURATIONS, keep_priority, more)
    model = strategy_model(searched_scenario(scenario, space.axes), "auto", varied)
    goal = minimize or default_goal(model)
    changes = _checked(model, goal, limits or {}, CONTACT_DAYS in costs_of(scenario, varied))
    people = read_caps(scenario, caps or {}, varied)
    width, generations = model.search_effort
    most = Whole(low=1, high=MAX_STRATEGIES).option(
        "budget", width * generations if budget is None else budget
    )
    total = min(most, space.count)
    sizes = generation_sizes(total, width) if budget else _even_sizes(total, width)
    capacity = people.get(BEDS, model.thresholds.icu_capacity)
    last_start = last_start_in_season(model, int(space.axes[0].grid[0]))
    fixed = None if varied else fixed_part(model, "campaign")
    task = _Problem(model, goal, changes, people, capacity, last_start, fixed)
    with threadpool_limits(1):
        best = task.search(space, sizes, seed, Meter(progress, "Searching", total), cancel)
        runs = len(task.scores)
        if not task.outlasts_the_run(best):
            task = dataclasses.replace(task, longer=longer_model(model))
            meter = Meter(progress, "Searching over twice the days", total)
            best = task.search(space, sizes, seed, meter, cancel)
    beds = {"clinical.capacity": capacity} if BEDS in people else {}
    result = simulate(
        model.scenario.with_strategy(best.strategy).with_values(dict(best.more) | beds)
    )
    notes = list(_ties(task.scores, best))
    if minimize is None and goal == "highest":
        notes.append(search_notices.highest_is_minimised())
    feasible = task.scores[best][0] < 1
    return Optimum(
        best.strategy,
        result,
        goal,
        changes,
        feasible,
        runs,
        tuple(notes),
        people,
        *task.cost(best),
        varied={key: value for key, value in best.more if key in varied},
    )


@dataclass
class _Problem:
    """An optimisation problem, with the score of each strategy tried so far.

    With a `longer` model, every strategy is also run for twice the days.
    """

    model: Model[Any]
    goal: str
    limits: Mapping[str, float]
    caps: Mapping[str, float]
    capacity: float | None
    last_start: int | None
    fixed: Trial | None  # what a restriction does alone, if all strategies share it
    longer: Model[Any] | None = None
    # A score is (constraint violation, goal). Past a limit or a cap, the violation is 1 or more.
    scores: dict[_Choice, tuple[float, float]] = field(init=False, default_factory=dict)
    trials: dict[_Choice, Trial] = field(init=False, default_factory=dict)

    def search(
        self, space: Space, sizes: Iterable[int], seed: int, meter: Meter, cancel: Event | None
    ) -> _Choice:
        """Evolve generations of these sizes, and give the best strategy."""
        evolution = Evolution(space, seed)
        population = np.empty((0, 2))
        leaders: list[Floats] = []
        for size in sizes:
            stop_if_cancelled(cancel)
            population = np.vstack([population, self._score(evolution.propose(size))])
            population = population[
                evolution.select([Fitness(population[:, 1:], population[:, 0])])
            ]
            meter.add(size)
            leaders.append(population[np.lexsort(population.T[::-1])[0]])
            if leaders[_PATIENCE:] and np.abs(leaders[-1] - leaders[-1 - _PATIENCE]).max() < _GAIN:
                break
        return min(self.scores, key=self.scores.__getitem__)

    def _score(self, values: Values) -> Floats:
        """Run a generation. Returns its scores, as (strategy, violation and goal)."""
        rows = later = evaluate(self.model, values)
        runs = longer = effects_of(rows, self.model.scenario.days)
        if self.longer:
            later = evaluate(self.longer, values)
            longer = effects_of(later, self.longer.scenario.days)
        fixed = self.fixed
        if fixed and not self.longer:
            fixed = Trial(fixed.run, fixed.run)
        trials = [Trial(*pair, fixed) for pair in zip(runs, longer, strict=True)]
        violation, goal = _violation_and_goal(rows, self.goal, self.limits, self.caps)
        if self.goal not in _COSTS:
            taken_back = [one.gain(self.goal) - one.lasting_gain(self.goal) for one in trials]
            goal += np.nan_to_num(taken_back)
        distance = np.maximum(
            *(distance_from_advice(one, self.capacity, self.last_start) for one in (rows, later))
        )
        distance += 1e7 * np.array([trial.harms for trial in trials])
        scores = np.column_stack(
            [np.where(violation > 0, 1 + violation, distance / (1 + distance)), goal]
        )
        strategies = _Choice.each_in(values)
        self.scores.update(zip(strategies, map(tuple, scores.tolist()), strict=True))
        self.trials.update(zip(strategies, trials, strict=True))
        return scores

    def outlasts_the_run(self, strategy: _Choice) -> bool:
        """Whether a run of twice the days leaves a strategy nearly as good as it seems."""
        longer = longer_model(self.model)
        run = self.trials[strategy].run
        rows = evaluate(longer, strategy.values)
        trial = Trial(run, effects_of(rows, longer.scenario.days)[0], self.fixed)
        if trial.harms or trial.excess(self.capacity) > run.excess(self.capacity) + 1e-6:
            return False
        goal = run.burden if self.goal in _COSTS else self.goal
        return not trial.fades(goal)

    def cost(self, strategy: _Choice) -> tuple[float | None, Effect | None]:
        """The deaths that another strategy would avert, and one that only the beds rule out."""
        chosen = self.trials[strategy].run
        if chosen.burden != "deaths":
            return None, None
        trials = list(self.trials.values())
        last = math.inf if self.last_start is None else self.last_start
        in_season = [
            trial for one, trial in self.trials.items() if one.strategy.start <= last
        ] or trials
        advice = advise(in_season, "deaths", self.capacity)
        fewest = chosen if advice.best is None else in_season[advice.best].run
        extra = max(chosen.figures["deaths"] - fewest.figures["deaths"], 0.0)
        return extra, None if advice.ruled_out is None else in_season[advice.ruled_out].run


def _even_sizes(total: int, width: int) -> list[int]:
    return [min(width, total - done) for done in range(0, total, width)]


def default_goal(model: Model[Any]) -> str:
    """What is minimised unless the user says otherwise."""
    baseline = model.baseline_run.tally
    effect = Effect.of(baseline_comparison(model, baseline).judge(baseline), model.scenario.days)
    if not effect.is_ranked_by_peak:
        return effect.burden
    return "next_peak" if has_later_wave(model) else "highest"


def _ties(scores: Mapping[_Choice, tuple[float, float]], best: _Choice) -> Iterator[str]:
    tied = [one for one, score in scores.items() if math.dist(score, scores[best]) <= 1e-9]
    priorities = np.array([one.strategy.priority for one in tied])
    if priorities.size and np.ptp(priorities, axis=0).max() > 0.2:
        yield search_notices.priorities_tie(len(tied))


def _space(
    scenario: Scenario,
    starts: Days | None,
    durations: Days,
    keep_priority: bool,
    more: Sequence[Axis],
) -> Space:
    days = read_days(scenario, "starts", default_starts(scenario) if starts is None else starts)
    lengths = read_days(scenario, "durations", durations)
    axes = list(timing_axes(*(tuple(range(one[0], one[-1] + 1)) for one in (days, lengths))))
    if own := scenario.strategy.priority:
        axes.append(PriorityAxis((own,), free=len(own) > 1 and not keep_priority))
    return Space([*axes, *more])


def read_limits(pairs: Iterable[str]) -> dict[str, str]:
    """Limits typed like next_peak=-5%, by name."""
    parts = [pair.partition("=") for pair in pairs]
    if bare := [name for name, equals, _ in parts if not equals]:
        raise InputError(f"limit {bare[0]!r} has no value; write it like next_peak=-0.05")
    return {name.strip(" <"): cap for name, _, cap in parts}


def _checked(
    model: Model[Any], goal: str, limits: Mapping[str, float | str], restricts: bool
) -> dict[str, float]:
    if CONTACT_DAYS in limits:
        raise InputError(f"limit on {CONTACT_DAYS}: it has no baseline; give it as a cap, in days")
    check_goals(model, (goal, *limits), also=_COSTS if restricts else (UNUSED,))
    caps = {}
    for name, cap in limits.items():
        try:
            caps[name] = Number(low=-1, high=1 if name == UNUSED else 1000).read(cap)
        except ValueError as error:
            raise InputError(
                f"limit on {name}: {error} (-0.05 or -5% asks for a cut of 5%)"
            ) from None
    return caps


def _violation_and_goal(
    rows: Rows, goal: str, limits: Mapping[str, float], caps: Mapping[str, float]
) -> tuple[Floats, Floats]:
    """For each row, by how much it violates the limits and caps, and its value of the goal."""

    def value(name: str) -> Any:
        if name == CONTACT_DAYS:
            return rows[name] / 365  # in years, which are about the size of a change
        if name == UNUSED:
            return ratio(rows[UNUSED], rows[UNUSED] + rows["doses_given"])
        return np.minimum(np.nan_to_num(rows[f"{name}_change"], nan=_UNDECIDED), _UNDECIDED)

    violation = excess(rows, caps)
    for name, limit in limits.items():
        violation += np.maximum(value(name) - limit, 0)
    if limits:
        violation[undecided(rows, list(limits))] += 1
    return violation, value(goal) + np.where(undecided(rows, [goal]), 2 * _UNDECIDED, 0)
