"""Outcomes by start day without trying every day: coarse at first, then finer where it matters."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from threading import Event
from typing import Any

import numpy as np

from simulation.compare import effect_of, follow_up
from simulation.models import Model
from simulation.outcomes.by_start import Timing, apart_from_the_start, lowest_burden
from simulation.outcomes.follow_up import FollowUp
from simulation.parallel.pool import Pool, work_gently
from simulation.results.result import Result
from simulation.scenario import Scenario
from simulation.search.timing import (
    MovablePlan,
    Tried,
    movable_plans,
    timing_model,
    with_best_engine,
    with_yearly,
)
from simulation.support.progress import Meter, current_listener

_ROUND_SECONDS = 0.3  # of a live scan
_FEWEST_A_ROUND = 24
_FINEST = 96  # evenly spread starts: about as many as a strip has columns
_LIVE_SECONDS = 30  # a large region gets fewer of those
_QUICK_SECONDS = 2  # a region that needs more for a first round gets no quick timing
_QUICK_STARTS = 72  # enough to try every day beside the advice in a second round


def next_starts(found: Timing | None, days: range, spacing: int, count: int) -> list[int]:
    """About `count` more starts among `days`, so that none are over `spacing` days apart.

    Every day counts beside the best start, and where the advice or the verdict changes.
    """
    if found is None or found.starts[-1] < days[-1]:
        first = found.starts[-1] + 1 if found else days[0]
        return sorted({round(day) for day in np.linspace(days[-1], first, count).tolist()})
    advice = found.advice
    recommended = found.recommended
    without_rebound = found.recommended_without_rebound
    kinds = [
        (verdict, day in recommended, day in without_rebound, allowed)
        for day, verdict, allowed in zip(found.starts, found.verdicts, advice.allowed, strict=True)
    ]
    places = (advice.best, advice.ruled_out, advice.better_later)
    named = {found.starts[place] for place in places if place is not None}
    named |= {day for day in (found.blunting_start, found.lowest_load_start) if day is not None}
    if advice.best is None:  # the answer then names the start that lowers the burden most
        named.add(lowest_burden(found)[0])
    gaps = []
    for (before, ours), (after, theirs) in itertools.pairwise(
        zip(found.starts, kinds, strict=True)
    ):
        telling = ours != theirs or bool({before, after} & named)
        if after - before > (1 if telling else spacing):
            gaps.append((telling, after - before, before))
    chosen = sorted(gaps, reverse=True)[:count]
    starts = []
    for telling, width, before in chosen:
        parts = min(count // len(chosen) + 1, width if telling else math.ceil(width / spacing))
        starts += [before + width * part // parts for part in range(1, parts)]
    return sorted(starts)


def _rounds(
    plans: Sequence[MovablePlan],
    tried: Sequence[Tried],
    run: Callable[[Callable[[], Tried]], Tried],
    evenly_spread: float,
    later_rounds: int = _FEWEST_A_ROUND,
) -> Iterator[Timing]:
    """Ever finer timings. `tried` has the starts of each plan so far, and is added to.

    Each round after the first tries at least `later_rounds` starts, where so many are wanted.
    """
    found = [one.timing(own) if own else None for one, own in zip(plans, tried, strict=True)]
    while True:
        if all(found):
            yield with_yearly([timing for timing in found if timing])
        before = sum(map(len, tried))
        for number, plan in enumerate(plans):
            fewest = later_rounds if found[number] else _FEWEST_A_ROUND
            count = max(int(_ROUND_SECONDS / plan.seconds_a_start), fewest)
            spacing = math.ceil((len(plan.starts) - 1) / evenly_spread) or 1
            if starts := next_starts(found[number], plan.starts, spacing, count):
                tried[number].update(run(functools.partial(plan.try_starts, starts)))
                found[number] = plan.timing(tried[number])
        if sum(map(len, tried)) == before:
            return


def quick_timing(result: Result, of: str | None = None) -> Timing | None:
    """When to start a run's plan, or its part `of`. None without one, or where that is slow."""
    plan = result.scenario.plan.moving(of)
    if not (plan.active and plan.main.is_movable):
        return None
    return _quick_timing(result.model, plan.main_name)


@functools.lru_cache(maxsize=2)  # a command prints it, and may write it into a report too
def _quick_timing(model: Model[Any], of: str) -> Timing | None:
    seconds = _FEWEST_A_ROUND * MovablePlan(model, of).seconds_a_start
    if seconds > _QUICK_SECONDS:
        return None
    plans = movable_plans(with_best_engine(model, _QUICK_STARTS, of), of)
    tried: list[Tried] = [{} for _ in plans]
    listener = current_listener() if seconds > _QUICK_SECONDS / 2 else None
    most = (_FEWEST_A_ROUND + _QUICK_STARTS) * len(plans)
    meter = Meter(listener, "Trying starts", most)

    def run(work: Callable[[], Tried]) -> Tried:
        found = work()
        meter.add(min(len(found), most - meter.done))
        return found

    *_, last = _rounds(plans, tried, run, _FEWEST_A_ROUND - 1, _QUICK_STARTS)
    return last


class StartScan:
    """The further runs of a live display, in a process of their own. Close it after use.

    In a thread, a batch would hold the interpreter's lock against the run that a key is waiting
    for. The scan keeps the starts that it has tried until anything but the start changes.
    """

    def __init__(self) -> None:
        self._pool: Pool[Callable[[], Any], Any] = Pool(work_gently, None, 1)
        self._of: object = None
        self._tried: list[Tried] = []

    def _run(self, work: Callable[[], Any], cancel: Event) -> Any:
        return next(self._pool.answers([work], cancel))[1]

    def follow_up(self, result: Result, cancel: Event) -> FollowUp:
        """The follow-up of a result, with its further runs made in the scan's process."""
        return follow_up(
            result, lambda model: self._run(functools.partial(effect_of, model), cancel)
        )

    def refine(self, scenario: Scenario, cancel: Event, of: str = "campaign") -> Iterator[Timing]:
        """Ever finer timings. The last has the day on which the advice and each verdict change."""
        model = timing_model(scenario, of)
        plans = movable_plans(model, of)
        if self._of != (setting := (of, apart_from_the_start(scenario, of), model.digests)):
            self._of = setting
            self._tried = [{} for _ in plans]
        affordable = _LIVE_SECONDS / sum(one.seconds_a_start for one in plans)
        evenly_spread = min(max(affordable, _FEWEST_A_ROUND - 1), _FINEST)
        return _rounds(plans, self._tried, lambda work: self._run(work, cancel), evenly_spread)

    def pause(self) -> None:
        """Suspend the scan's process until `resume`, to leave the machine to other work."""
        self._pool.pause()

    def resume(self) -> None:
        """Let the scan's process go on after `pause`."""
        self._pool.resume()

    def close(self) -> None:
        """End the scan's process."""
        self._pool.__exit__()
