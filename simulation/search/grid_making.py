"""Making a sweep's grid from the ranges that a user asks for."""

import dataclasses
import itertools
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from simulation.compare import next_peak_without
from simulation.errors import InputError
from simulation.models import model_type
from simulation.scenario import Scenario
from simulation.scenario.fields import Day, Number, Whole
from simulation.scenario.fitted import first_open_day
from simulation.scenario.seasons import period
from simulation.search.caps import Caps, read_caps
from simulation.search.evaluate import costs_of, objective_names, strategy_model
from simulation.search.grid import Grid, Search
from simulation.search.space import NO_DOSES
from simulation.search.variants import Baseline, Variants
from simulation.search.varied import Numbers, by_full_key, read_axes, restricts_alone
from simulation.support.messages import Message, problem
from simulation.support.suggestions import suggest

MAX_STRATEGIES = 2_000_000
GRIDS = ("default", "paper")
DEFAULT_PRIORITY_STEP = 0.1
DEFAULT_BUDGET = 2500  # where a form offers one
Days = str | Iterable[int]  # "1:266:1" with both ends included, "30,60", or the numbers


def read_days(scenario: Scenario, name: str, given: Days) -> tuple[int, ...]:
    """Read `starts` (which may be dates) or `durations`, sorted and without repeats."""
    kind = Day(high=scenario.days - 1) if name == "starts" else Whole(low=1)
    days: set[int] = set()
    for part in re.split(r"[,;\s]+", given.strip()) if isinstance(given, str) else given:
        ends = part.split(":") if isinstance(part, str) else [part]
        first, last = (kind.option(name, end, scenario.start_date) for end in (ends * 2)[:2])
        if len(ends) > 3 or last < first:
            raise InputError(
                problem(name, f"{part!r} is not a range; write FIRST:LAST:STEP, lowest first")
            )
        days.update(range(first, last + 1, Whole(low=1).option(name, ends[2]) if ends[2:] else 1))
    if not days:
        raise InputError(f"{name}: is empty; give a list like 30,60 or a range like 1:100:5")
    return tuple(sorted(days))


def baseline_peak_days(scenario: Scenario) -> list[float]:
    """The days of the baseline's peaks, from the first."""
    return [peak.day for peak in strategy_model(scenario).baseline_run.tally.cases.peaks]


def default_starts(
    scenario: Scenario, kind: str = "default", assumptions: Sequence[Mapping[str, float]] = ({},)
) -> range:
    """Day 1 to the baseline's second peak, or to its only one. The paper's grid stops half way.

    They reach the latest of those days under any assumption, and a peak that a restriction puts
    off. The starts of a campaign that repeats span one period. If the scenario's own campaign
    starts after a fit's data, so do these.
    """
    if kind not in GRIDS:
        raise InputError(f"grid: {kind!r} is unknown; {suggest(kind, GRIDS)}")
    opens = min(first_open_day(scenario, scenario.campaign.start), scenario.days - 1)
    first = max(opens, 1)
    if every := period(scenario):
        return range(first, max(min(opens + every, scenario.days), first + 1))
    halfway = kind == "paper" and model_type(scenario).paper_grid_stops_halfway
    variants = Variants(strategy_model(scenario))
    ends = []
    for model in map(variants.model, assumptions):
        if kind != "paper" and (put_off := next_peak_without(model, "campaign")):
            ends.append(float(put_off))
        baseline = Baseline.of(model)
        peaks = [day for day in baseline.peak_days if day >= opens]
        is_the_only_one_left = opens and len(peaks) == 1
        if is_the_only_one_left or (peaks and not baseline.later_wave):
            ends.append(peaks[0])
        elif len(peaks) > 1:
            ends.append((peaks[0] + peaks[1]) / 2 if halfway else peaks[1])
    if not ends:
        raise InputError(
            f"starts: they run to the baseline's second peak by default, and it has none within "
            f"{scenario.days} days; run more days, or give the starts, "
            f"like 1:{scenario.days // 2 or 1}"
        )
    return range(first, max(min(int(max(ends)), scenario.days - 1), first) + 1)


def make_grid(
    scenario: Scenario,
    starts: Days | None = None,
    durations: Days | None = None,
    priority_step: float | str | None = None,
    *,
    priorities: Sequence[Sequence[float]] | None = None,
    kind: str = "default",
    coverages: Numbers | None = None,
    vary: Mapping[str, Numbers] | None = None,
    budget: int | str | None = None,
    seed: int | str | None = None,
    objectives: str | Sequence[str] | None = None,
    caps: Caps | None = None,
) -> Grid:
    """The strategies for `sweep`: all of a grid, or with a `budget`, those that a search picks.

    Args:
        scenario: Gives the default of every axis that is left out.
        starts: Days or dates, as numbers or as text like "1:266:7" (both ends) or "30,60".
        durations: The same. A search's default is every length from the shortest to the longest.
        priority_step: Priorities are its positive multiples that sum to 1. Without it or
            `priorities`, a grid takes 0.1, and a search any weights, zero included.
        priorities: The weights by age, listed.
        kind: With "paper", default starts stop half way between the first two peaks.
        coverages: Doses per head. Doses then become an objective.
        vary: Values for any other numeric fields, by key. Those of the restriction are choices,
            with contact days lost as an objective. A campaign that is off then stays off.
        budget: The most runs of an adaptive search.
        seed: Drives that search.
        objectives: What it aims at; see `Sweep.front` for the default.
        caps: The most people that it allows, by outcome.

    Returns:
        The grid. Raises InputError if an axis is wrong, or the grid too large.

    Example:
        >>> spain = simulation.load_scenario("spain")
        >>> len(simulation.make_grid(spain, "1:200", budget=1000, caps={"highest_icu": 90_000}))
        1000
    """
    varied = by_full_key(scenario, vary or {})
    starts = _one_of(varied, "start", starts)
    durations = _one_of(varied, "duration", durations)
    if (coverages := _one_of(varied, "coverage", coverages)) is not None:
        varied = {"campaign.coverage": coverages, **varied}
    more = read_axes(scenario, varied)
    if restricts_alone(scenario, varied, starts, durations, priority_step, priorities):
        more = (*more, NO_DOSES)
        starts, durations = [0], [scenario.campaign.duration]
        priorities = [scenario.strategy.priority] if scenario.ages else None
    if any(key.startswith("campaign.priority.") for key in varied):
        priorities = priorities or [scenario.strategy.priority]
    if kind not in GRIDS or starts is None:
        starts = default_starts(scenario, kind, Grid((), (), ((),), more).assumptions)
    if durations is None:
        usual = model_type(scenario).default_durations
        durations = usual if budget is None else range(usual[0], usual[-1] + 1)
    days = read_days(scenario, "starts", starts)
    lengths = read_days(scenario, "durations", durations)
    free = (
        budget is not None and len(scenario.ages) > 1 and priority_step is None and not priorities
    )
    if free:
        priorities = [[1.0] * len(scenario.ages)]
    others = len(days) * len(lengths) * math.prod(len(axis.values) for axis in more)
    weights = _priorities(scenario, priority_step, priorities, others if budget is None else 1)
    grid = Grid(days, lengths, weights, more)
    if budget is not None:
        known = [*model_type(scenario).objectives(), *costs_of(scenario, varied)]
        search = Search(
            Whole(low=1, high=MAX_STRATEGIES).option("budget", budget),
            Whole(high=2**53).option("seed", seed or 0),
            () if objectives is None else objective_names(objectives, known),
            tuple(sorted(read_caps(scenario, caps or {}, varied).items())),
            free,
        )
        return _within_budget(dataclasses.replace(grid, search=search), search)
    for name, given in {"seed": seed, "objectives": objectives, "cap": caps or None}.items():
        if given is not None:
            later = "" if name == "seed" else ", or apply it to the front afterwards"
            raise InputError(
                problem(name, f"only steers a search; give a number of runs with --budget{later}")
            )
    return grid


def _one_of(varied: dict[str, Numbers], name: str, own: Any) -> Any:
    """An axis that has an argument of its own, taken out of `varied` if it was given there."""
    if own is not None and f"campaign.{name}" in varied:
        raise InputError(problem("vary", f"the {name}s are already given; keep one of the two"))
    return varied.pop(f"campaign.{name}", own)


def _within_budget(grid: Grid, search: Search) -> Grid:
    """Each strategy takes a run for every assumption, and none is run twice."""
    cases = len(grid.assumptions)
    if search.strategies < cases:
        cause = f"each strategy is run under {cases:,} assumptions; allow many times that"
        raise InputError(problem("budget", cause))
    strategies = min(search.strategies // cases, grid.choices.count)
    return dataclasses.replace(grid, search=dataclasses.replace(search, strategies=strategies))


def _priorities(
    scenario: Scenario,
    step: float | str | None,
    listed: Sequence[Sequence[float]] | None,
    runs_each: int,
) -> tuple[tuple[float, ...], ...]:
    ages = len(scenario.ages)
    parts = _parts(scenario, step, listed)
    count = len(listed) if listed else math.comb(parts - 1, ages - 1) if ages else 1
    if (size := runs_each * count) > MAX_STRATEGIES:
        cause = f"has {size:,} strategies and the limit is {MAX_STRATEGIES:,}; take larger steps"
        raise InputError(_offering_search("grid", cause))
    if not ages:
        return ((),)
    if listed:
        checked = (scenario.with_values(priority=list(weights)) for weights in listed)
        return tuple(dict.fromkeys(one.strategy.priority for one in checked))
    cuts = itertools.combinations(range(1, parts), ages - 1)
    return tuple(
        tuple((b - a) / parts for a, b in itertools.pairwise((0, *cut, parts))) for cut in cuts
    )


def _parts(scenario: Scenario, step: float | str | None, listed: object) -> int:
    """Into how many equal parts the priorities divide 1."""
    ages = len(scenario.ages)
    if step is None and (listed or not ages):
        return 1
    if not ages or listed:
        cause = "the priority is already fixed" if listed else "the scenario has no age groups"
        raise InputError(f"priority step: {cause}; leave it out")
    size = Number(low=1e-4, high=1).option(
        "priority step", DEFAULT_PRIORITY_STEP if step is None else step
    )
    parts: int = round(1 / size)
    if abs(parts * size - 1) > 1e-3:
        raise InputError(
            f"priority step: {size:g} does not divide 1; use 0.2, 0.1, 0.05 or the like"
        )
    if parts < ages:
        cause = f"{size:g} is too coarse for {ages} ages; use 1/{ages} or less"
        raise InputError(_offering_search("priority step", cause))
    return parts


def _offering_search(place: str, cause: str) -> Message:
    text = f"{place}: {cause}, or search adaptively with --budget 5000 and no priority step"
    return Message(text, "needs_search", place=place, cause=cause)
