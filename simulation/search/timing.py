"""One intervention, tried on many start days."""

import dataclasses
import functools
from collections.abc import Mapping, Sequence
from threading import Event
from typing import Any

import numpy as np

from simulation.compare import (
    baseline_comparison,
    compare_batch,
    fixed_part,
    longer_model,
    next_peak_without,
    yearly_model,
)
from simulation.errors import InputError
from simulation.formats.loading import load_model
from simulation.models import Model
from simulation.outcomes.advice import Trial
from simulation.outcomes.assessment import Effect
from simulation.outcomes.by_start import Timing
from simulation.outcomes.verdict import Comparison
from simulation.scenario import Scenario
from simulation.scenario.fitted import among_starts, first_open_day
from simulation.scenario.seasons import YEARLY, is_seasonal
from simulation.search.advisable import last_start_in_season
from simulation.search.grid_making import Days, read_days
from simulation.support.frozen import FrozenDict
from simulation.support.messages import Message
from simulation.support.progress import Meter, OnProgress, stop_if_cancelled
from simulation.support.suggestions import suggest

Tried = dict[int, tuple[Comparison, Comparison]]  # by start: over the run, and over twice the days

_WORTH_COMPILING = 1.5  # seconds of work with numpy


def timing(
    scenario: Scenario,
    starts: Days | None = None,
    *,
    progress: OnProgress | None = None,
    cancel: Event | None = None,
    of: str | None = None,
) -> Timing:
    """Try a scenario's campaign, or its restriction, on each of many start days.

    Args:
        scenario: What to run. What is moved is switched on, and all else stays as it is.
        starts: Days, or text such as "0:200:5". By default, every day up to the baseline's next
            peak; where there is no later wave, up to the end of the only one; and for a campaign
            that repeats, every day of one period. If the plan starts after a fit's data, so do
            these.
        progress: Is given a `Progress` now and then.
        cancel: Stops the work once it is set.
        of: `campaign` or `restriction`. By default it is the campaign, if there is one.

    Returns:
        A `Timing`. Each start is also run for twice the days, so that its advice outlasts the run.

    Raises:
        InputError: If what is moved has a size of zero, or a start falls outside the run.
        Cancelled: If `cancel` was set.

    Example:
        >>> simulation.timing(simulation.load_scenario("spain"), [40, 83]).verdicts
        ('no_rebound', 'rebound')
    """
    of = of or scenario.plan.main_name
    scenario = _switched_on(scenario, of)
    given = None if starts is None else read_days(scenario, "starts", starts)
    model = load_model(among_starts(scenario, {of: given[0]}) if given else scenario)
    model = with_best_engine(model, len(given or MovablePlan(model, of).starts), of)
    plans = movable_plans(model, of, given[0] if given else None)
    days = [given or one.starts for one in plans]
    meter = Meter(progress, "Trying starts", sum(map(len, days)))
    return with_yearly(
        [one.try_all(own, meter, cancel) for one, own in zip(plans, days, strict=True)]
    )


def timing_model(scenario: Scenario, of: str) -> Model[Any]:
    """The model of a scenario, with the intervention that is to be moved switched on."""
    return load_model(_switched_on(scenario, of))


def _switched_on(scenario: Scenario, of: str) -> Scenario:
    """The scenario with its intervention `of` switched on. Refuses one that cannot be moved."""
    if of not in scenario.plan.interventions:
        raise InputError(f"of: {of!r} is unknown; {suggest(of, scenario.plan.interventions)}")
    plan = scenario.plan.moving(of)
    if (main := plan.main).cost == 0:
        cause = f"has no {main.measures}, so all starts are alike; raise the {main.size_field}"
        if of == "restriction":
            cause = "there is none to move; give one, as with --restrict 70:130:50%"
        raise InputError(Message(f"{of}: {cause}", "no_doses"))
    if not main.is_movable:
        cause = "gives the restriction's days, so it has no start to move; give one with "
        raise InputError(Message(f"{of}.table: {cause}--restrict, or time a campaign", "invalid"))
    return scenario.with_values(plan.moved_to(main.start))


def with_best_engine(model: Model[Any], starts: int, of: str) -> Model[Any]:
    """The model with the compiled engine, if trying so many starts repays the wait for it."""
    seconds = starts * sum(one.seconds_a_start for one in movable_plans(model, of))
    return load_model(model.scenario, "auto") if seconds > _WORTH_COMPILING else model


class MovablePlan:
    """A plan whose main intervention is tried on other days, over the run and a longer one."""

    def __init__(self, model: Model[Any], of: str) -> None:
        self.model = model
        self._plan = model.scenario.plan.moving(of)
        self._longer = longer_model(model)
        self.first_start = first_open_day(model.scenario, self._plan.main.start)

    @property
    def starts(self) -> range:
        """Every start that is worth trying."""
        return range(min(self.first_start, self.last_start), self.last_start + 1)

    @property
    def seconds_a_start(self) -> float:
        """A rough guess at the cost of trying one start."""
        return self.model.seconds_a_run + self._longer.seconds_a_run

    @functools.cached_property
    def _fixed(self) -> Trial | None:
        return fixed_part(self.model, self._plan.main_name)

    @functools.cached_property
    def last_start(self) -> int:
        """The last start worth trying. After it, the next peak would be another wave's."""
        scenario = self.model.scenario
        main = self._plan.main
        baseline = self.model.baseline_run.tally
        measure = baseline_comparison(self.model, baseline)
        if every := main.period:
            last = self.first_start + every - 1
        elif measure.has_later_wave:
            last = int(measure.outcomes(baseline).next_peak.day)
        else:
            last = int(np.flatnonzero(baseline.cases.daily >= measure.small).max(initial=0))
        if not every:
            last = max(last, next_peak_without(self.model, self._plan.main_name))
        if main.changes_contacts and scenario.has_deaths and is_seasonal(scenario):
            last = min(last, self.first_start + YEARLY - 1)  # a later year is another question
        least = max(main.start, 0 if every else self.first_start + main.duration)
        return int(min(max(last, least), scenario.days - 1))

    def try_starts(self, starts: Sequence[int]) -> Tried:
        """Run each start against its baseline."""
        values = {self._plan.start_key: np.array(starts, float)}
        run, longer = (
            {member: comparison for member, comparison, _, _ in compare_batch(model, values)}
            for model in (self.model, self._longer)
        )
        return {start: (run[member], longer[member]) for member, start in enumerate(starts)}

    def try_all(self, starts: Sequence[int], meter: Meter, cancel: Event | None = None) -> Timing:
        """The timing of these starts, which are tried a batch at a time."""
        tried: Tried = {}
        for first in range(0, len(starts), self.model.chunk_size):
            stop_if_cancelled(cancel)
            chunk = starts[first : first + self.model.chunk_size]
            tried |= self.try_starts(chunk)
            meter.add(len(chunk))
        return self.timing(tried)

    def timing(self, tried: Mapping[int, tuple[Comparison, Comparison]]) -> Timing:
        """The timing of the starts that have been tried so far."""
        model = self.model
        of = self._plan.main_name
        starts = tuple(sorted(tried))
        runs = [tried[start][0] for start in starts]
        days = (model.scenario.days, self._longer.scenario.days)
        trials = tuple(
            Trial(Effect.of(run, days[0]), Effect.of(longer, days[1]), self._fixed)
            for run, longer in map(tried.__getitem__, starts)
        )
        measure = baseline_comparison(model, model.baseline_run.tally, 0)
        return Timing(
            model.scenario,
            starts,
            tuple(run.verdict for run in runs),
            FrozenDict({name: tuple(run.change[name] for run in runs) for name in runs[0].change}),
            "next_peak" if measure.has_later_wave else "highest",
            trials[0].run.burden,
            tuple(_unused_share(run) if of == "campaign" else 0.0 for run in runs),
            trials,
            model.thresholds.icu_capacity,
            last_start_in_season(model, starts[0]) if of == "campaign" else None,
            of=of,
        )


def movable_plans(model: Model[Any], of: str, first_start: int | None = None) -> list[MovablePlan]:
    """A model's plan, followed by its yearly form if a single seasonal campaign is moved."""
    own = MovablePlan(model, of)
    first = own.first_start if first_start is None else first_start
    yearly = yearly_model(model, first) if of == "campaign" else None
    return [own, MovablePlan(yearly, of)] if yearly else [own]


def with_yearly(timings: Sequence[Timing]) -> Timing:
    """Join the timing of a plan with that of its yearly form, if it has one."""
    return dataclasses.replace(timings[0], yearly=timings[1]) if timings[1:] else timings[0]


def _unused_share(comparison: Comparison) -> float:
    unused = comparison.run.doses_unused - comparison.baseline.doses_unused
    supply = comparison.run.doses_given - comparison.baseline.doses_given + unused
    return min(max(unused / supply, 0.0), 1.0) if supply > 0 else 0.0
