"""A run against its baseline: one scenario in detail, or each member of a batch.

Advice also needs the same plan over twice the days, and a seasonal campaign repeated every year.
"""

import dataclasses
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from simulation.formats.loading import load_model
from simulation.models import Model, remembered_run
from simulation.models.values import Values, member_count
from simulation.outcomes.advice import Trial
from simulation.outcomes.assessment import Effect
from simulation.outcomes.follow_up import FollowUp
from simulation.outcomes.objectives import Outcomes
from simulation.outcomes.records import Tally, Trajectory
from simulation.outcomes.verdict import BaselineComparison, Comparison
from simulation.outcomes.wave_table import wave_table
from simulation.results.by_patch import local_rebounds
from simulation.results.notices import notices, run_notes
from simulation.results.pair import Run
from simulation.results.result import Result
from simulation.scenario import Scenario
from simulation.scenario.fields import MAX_DAYS
from simulation.scenario.seasons import YEARLY, is_single_seasonal_campaign
from simulation.support.frozen import FrozenDict
from simulation.support.messages import as_message


def simulate(scenario: Scenario) -> Result:
    """Run a scenario and its baseline, and compare them.

    Args:
        scenario: What to run.

    Returns:
        A `Result`.

    Raises:
        InputError: If one of the scenario's files is wrong.

    Example:
        >>> result = simulation.simulate(simulation.load_scenario("sirs"))
        >>> result.verdict, round(result.change["next_peak"], 2)
        ('rebound', 0.92)
    """
    model = load_model(scenario)
    baseline = model.baseline_run
    run = remembered_run(model)
    measure = baseline_comparison(model, baseline.tally)
    comparison = measure.judge(run.tally)
    r0, _ = model.reproduction_number() or (math.inf, None)
    result = Result(
        scenario=scenario,
        run=_described(run, comparison.run),
        baseline=_described(baseline, comparison.baseline),
        verdict=comparison.verdict,
        change=FrozenDict(comparison.change),
        waves=wave_table(run.tally.cases, baseline.tally.cases, measure.small),
        windows=FrozenDict(cases=measure.opens, icu=measure.icu_opens),
        first_difference=measure.start,
        r0=r0 if math.isfinite(r0) else None,
        small=measure.small,
        dose_spans=run.dose_spans,
        baseline_dose_spans=baseline.dose_spans,
        contact_spans=model.confinement_spans(),
        notes=tuple(map(as_message, model.notes)),
        model=model,
        later_load=comparison.later_load,
        run_further=follow_up,
    )
    return dataclasses.replace(
        result,
        notes=(*result.notes, *run_notes(result)),
        notices=notices(result, run.tally.cases, run.lowest),
    )


def _described(run: Trajectory, outcomes: Outcomes) -> Run:
    return Run(run.series, outcomes, tuple(run.tally.cases.peaks), run.patches, run.ages)


def baseline_comparison(
    model: Model[Any], baseline: Tally, start: float | None = None, restricted: bool = False
) -> BaselineComparison:
    """The judge of runs whose plan begins on day `start`, or else when the scenario's plan does.

    `restricted` tells that the runs have a restriction, even if the scenario has none.
    """
    first = model.first_difference(start)
    other_measures = math.isfinite(model.measures_differ_from)
    return BaselineComparison(
        baseline,
        first if math.isfinite(first) else 0,
        model.thresholds,
        changes_contacts=restricted or other_measures or model.scenario.plan.changes_contacts,
    )


def has_later_wave(model: Model[Any]) -> bool:
    """Whether the baseline has a next wave for a campaign to raise or lower."""
    return baseline_comparison(model, model.baseline_run.tally, 0).has_later_wave


def compare_batch(
    model: Model[Any], values: Values
) -> Iterator[tuple[int, Comparison, Tally, Tally]]:
    """Each member's number, its comparison, and the run and baseline that were compared."""
    starts, cuts = (
        np.broadcast_to(days, member_count(values)).tolist()
        for days in (model.plan_starts(values), model.cuts(values).first_day)
    )
    measures: dict[tuple[Tally, float, bool], BaselineComparison] = {}
    for member, run, baseline in model.run_pairs(values):
        key = (baseline, starts[member], math.isfinite(cuts[member]))
        if key not in measures:
            measures[key] = baseline_comparison(model, *key)
        yield member, measures[key].judge(run), run, baseline


def longer_model(model: Model[Any]) -> Model[Any]:
    """The same model with twice the days, or with the most that a run may have."""
    days = min(2 * model.scenario.days, MAX_DAYS)
    return model if days == model.scenario.days else model.with_values({"days": days})


def yearly_model(model: Model[Any], start: int | None = None) -> Model[Any] | None:
    """The model with its single seasonal campaign repeated every year. None if it has no such one.

    If a second round would not fit in the run, the run is lengthened to two years after `start`,
    which is by default the campaign's own.
    """
    scenario = model.scenario
    campaign = scenario.campaign
    can_repeat = hasattr(campaign, "repeat_every") and campaign.duration <= YEARLY
    if not (can_repeat and is_single_seasonal_campaign(scenario)):
        return None
    start = campaign.start if start is None else start
    fits = start + YEARLY + campaign.duration <= scenario.days
    days = scenario.days if fits else min(start + 2 * YEARLY, MAX_DAYS)
    return model.with_values({"campaign.repeat_every": YEARLY, "days": days})


def effect_of(model: Model[Any]) -> Effect:
    """Run a model's own plan and its baseline."""
    comparison = baseline_comparison(model, model.baseline_run.tally).judge(
        remembered_run(model).tally
    )
    return Effect.of(comparison, model.scenario.days)


def _new_measures(model: Model[Any]) -> list[str]:
    """The name of any confinement or contact changes that the baseline lacks, as a list."""
    return ["contact change"] * math.isfinite(model.measures_differ_from)


def _fixed_names(model: Model[Any], moved: str) -> list[str]:
    """What a run has that its baseline lacks, apart from the intervention `moved`."""
    return [*model.scenario.plan.moving(moved).others, *_new_measures(model)]


def fixed_part(model: Model[Any], moved: str) -> Trial | None:
    """What a run does without its intervention `moved`. None where it is then its baseline."""
    names = _fixed_names(model, moved)
    if not names:
        return None
    rest = model.without(moved)
    return Trial(effect_of(rest), effect_of(longer_model(rest)), name=" and ".join(names))


def next_peak_without(model: Model[Any], moved: str) -> int:
    """The day of the next peak under a run's fixed part, which may put it off. Else it is 0."""
    if not _fixed_names(model, moved):
        return 0
    measure = baseline_comparison(model, model.baseline_run.tally, 0)
    peak = measure.outcomes(remembered_run(model.without(moved)).tally).next_peak
    return int(peak.day) if peak.value >= measure.small else 0


def follow_up(result: Result, run: Callable[[Model[Any]], Effect] = effect_of) -> FollowUp:
    """Look beyond a result. `run` gives the effect of each further model, and may run elsewhere."""
    if not result.has_intervention:
        return FollowUp(result.effect)
    yearly = yearly_model(result.model)
    plan = result.scenario.plan
    # By the name of each part, what is switched off to leave it alone. Measures cannot be.
    off = {name: list(plan.active) for name in _new_measures(result.model)}
    off = off or {name: plan.moving(name).others for name in plan.active}
    return FollowUp(
        run(longer_model(result.model)),
        run(yearly) if yearly else None,
        local_rebounds(result),
        {name: run(result.model.without(*others)) for name, others in off.items() if others},
    )
