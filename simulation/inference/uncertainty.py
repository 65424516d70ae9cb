"""Propagating a fit's uncertainty to a run or to a front.

The scenario is run again under draws from the posterior. Each draw has its own baseline.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from threading import Event
from typing import TYPE_CHECKING, Any

import numpy as np

from simulation.compare import compare_batch, simulate
from simulation.errors import InputError
from simulation.formats.loading import input_digests, load_model
from simulation.inference.fit import INTERVAL, Fit
from simulation.models import Model
from simulation.models.values import Values, member_count
from simulation.outcomes.assessment import ASSESSMENTS, Effect, burden_of
from simulation.outcomes.records import Tally
from simulation.outcomes.verdict import VERDICTS
from simulation.parallel.pool import Pool, worker_count
from simulation.results.result import daily_table
from simulation.scenario import Scenario
from simulation.scenario.fingerprint import differences, fingerprint
from simulation.scenario.keys import replaces
from simulation.search.advisable import effects_of
from simulation.search.evaluate import COSTS, Rows, points_of
from simulation.search.fronts import distance_to_front, front_indices
from simulation.search.sweep_result import Sweep
from simulation.search.table import Objectives, Row, front_columns, insert_figures
from simulation.search.variants import Variants
from simulation.support.arrays import Floats
from simulation.support.figures import change
from simulation.support.frames import frame
from simulation.support.frozen import FrozenDict, frozen_arrays
from simulation.support.messages import problem
from simulation.support.notices import fit_notices, run_notices
from simulation.support.progress import Meter, OnProgress, stop_if_cancelled
from simulation.support.reprs import counted, tagged

if TYPE_CHECKING:
    from pandas import DataFrame

RUN_DRAWS = 200
FRONT_DRAWS = 50
# A strategy is near the front if this much change on every objective would reach it.
NEAR = 0.01
_NOT_IN_A_FIT = ("campaign.", "restriction.", "days", "clinical.capacity")  # so free to differ
_SERIES_WITH_BANDS = ("cases", "icu", "deaths")


@dataclass(frozen=True)
class Uncertainty:
    """A run under a fit's draws.

    Attributes:
        fewer_deaths_probability: The share of draws in which the plan lowers deaths, or
            infections where there are no deaths.
        large_rebound_probability: The share in which it raises the next peak by over 5%.
        rebound_probability: The share in which it raises the next peak at all.
        over_beds_probability: The share in which it needs more beds than the scenario's capacity.
            None if there is no capacity.
        varied: The keys of the inputs that the draws vary. All others are taken as known.
        verdicts: The share with each verdict.
        assessments: The share with each assessment, such as `helps`.
        change: By outcome, the median, low and high.
        bands: By series, 95% intervals as (low and high, day).
        baseline_bands: The 95% intervals of the baselines, by series.
        warnings: What to know before trusting them.

    Example:
        >>> fit = simulation.open_fit("fits/island")
        >>> simulation.run_uncertainty(fit.scenario, fit, 4).bands["icu"].shape
        (2, 601)
    """

    draws: int
    rebound_probability: float
    change: Mapping[str, Mapping[str, float | None]]  # median, low and high by outcome
    bands: Mapping[str, Floats]
    baseline_bands: Mapping[str, Floats]
    warnings: tuple[str, ...]
    verdicts: Mapping[str, float] = field(default_factory=dict)  # the share of draws with each
    assessments: Mapping[str, float] = field(default_factory=dict)
    scenario: Scenario = field(kw_only=True)
    fewer_deaths_probability: float = field(kw_only=True)
    large_rebound_probability: float = field(kw_only=True)
    varied: tuple[str, ...] = field(kw_only=True)
    over_beds_probability: float | None = field(default=None, kw_only=True)

    def __repr__(self) -> str:
        shares = sorted(self.assessments.items(), key=lambda pair: -pair[1])
        assessed = ", ".join(f"{name} in {share:.0%}" for name, share in shares if share)
        burden = burden_of({name: one["median"] for name, one in self.change.items()})
        median, low, high = map(change, self.change[burden].values())
        return tagged(
            self,
            f"{assessed} of {counted(self.draws, 'draw')}",
            f"{burden} {median} (95% interval {low} to {high})",
            f"rebound over 5% in {self.large_rebound_probability:.0%}",
        )

    def to_json(self) -> dict[str, Any]:
        """What `rebound run --posterior` adds under `posterior`."""
        return {
            "draws": self.draws,
            "rebound_probability": self.rebound_probability,
            "change": self.change,
            "verdicts": self.verdicts,
            "assessments": self.assessments,
            "fewer_deaths_probability": self.fewer_deaths_probability,
            "large_rebound_probability": self.large_rebound_probability,
            "varied": list(self.varied),
            "over_beds_probability": self.over_beds_probability,
        }

    def to_frame(self) -> "DataFrame":
        """A row a day, with the columns of `rebound run --posterior FIT --out FILE.csv`."""
        return frame(daily_table(simulate(self.scenario), self.bands))


@dataclass(frozen=True)
class UncertainFront:
    """A front under a fit's draws.

    Attributes:
        front: Its rows, with intervals and probabilities added.
        near: The rows of strategies close to the front, with the same additions.
        warnings: What to know before trusting them.

    Example:
        >>> fit = simulation.open_fit("fits/island")
        >>> swept = simulation.open_sweep("sweeps/island")
        >>> simulation.front_uncertainty(swept, fit, "deaths", 2, workers=1).draws
        2
    """

    draws: int
    front: list[Row]
    near: list[Row]
    warnings: tuple[str, ...]
    sweep: Sweep = field(compare=False)
    objectives: tuple[str, ...]
    varied: tuple[str, ...] = ()  # the keys of the inputs that the draws vary

    def __repr__(self) -> str:
        front = f"{counted(len(self.front), 'strategy', 'strategies')} on the front"
        return tagged(self, f"{front} and {len(self.near):,} near it", counted(self.draws, "draw"))

    def to_frame(self) -> "DataFrame":
        """A row a strategy, with the columns of `rebound pareto --posterior FIT --out FILE.csv`."""
        return frame(front_columns(self.front))


def _at_best_fit(scenario: Scenario, fit: Fit) -> Scenario:
    """The scenario with the fitted values in place of its own."""
    if scenario.model != fit.scenario.model:
        raise InputError(
            f"{scenario.name}: is a {scenario.model} scenario, and the fit is of a "
            f"{fit.scenario.model} one; leave the fit out"
        )
    return scenario.with_values({name: one.mode for name, one in fit.parameters.items()})


def _overlap(scenario: Scenario, key: str, others: Iterable[str]) -> bool:
    """Whether `key` sets all or part of the same field as one of `others`, under any name."""
    section = type(scenario)
    return any(replaces(section, key, one) or replaces(section, one, key) for one in others)


def check_not_drawn(scenario: Scenario, fit: Fit, chosen: Iterable[str]) -> None:
    """Refuse the keys that a user has set, if the fit's draws would replace their values."""
    fitted = _at_best_fit(scenario, fit)
    replaced = differences(fingerprint(scenario, {}), fingerprint(fitted, {}), ())
    for key in chosen:
        if _overlap(scenario, key, replaced):
            drawn = next((one for one in fit.parameters if _overlap(scenario, key, [one])), key)
            cause = (
                f"the fit's draws of {drawn} would replace the value that you gave; leave out "
                "that value, or --posterior"
            )
            raise InputError(problem(key, cause, "drawn"))


def matched_model(scenario: Scenario, fit: Fit) -> tuple[Model[Any], tuple[str, ...]]:
    """Load the scenario's model, with warnings if the fit's draws may not apply to it."""
    at_best_fit = _at_best_fit(scenario, fit)
    model = load_model(scenario, "auto")
    ours = fingerprint(scenario, model.digests)
    theirs = fingerprint(at_best_fit, model.digests)
    fitted = fingerprint(fit.scenario, input_digests(fit.scenario))
    differing = differences(fitted, theirs, _NOT_IN_A_FIT)
    replaced = []
    for key in differences(ours, theirs, ()):  # the free parameters: near the fit is good enough
        one = fit.parameters.get(key) or fit.parameters.get(key.rpartition(".")[0])
        if key in ours and not (
            one and (one.low or one.mode) <= ours[key] <= (one.high or one.mode)
        ):
            replaced.append(key)
    differing += replaced
    if fit.drift and scenario.adjustment.drift is None:
        differing.append("adjustment.drift")
    warnings = [] if fit.converged else [fit_notices.unreliable_draws()]
    if differing:
        warnings.append(fit_notices.other_scenario(differing, replaced))
    return model, tuple(warnings)


def _interval(values: Any) -> dict[str, float | None]:
    """The median and the 95% interval of the values that are defined."""
    values = np.array(values, dtype=float)
    defined = values[~np.isnan(values)]
    figures = np.percentile(defined, (50, *INTERVAL)).tolist() if len(defined) else [None] * 3
    return dict(zip(("median", "low", "high"), figures, strict=True))


def _probabilities(effects: Sequence[Effect]) -> dict[str, float]:
    """The shares of a plan's draws that lower the burden, and that rebound by over 5%."""
    fewer = sum((one.change[one.burden] or 0) < 0 for one in effects)
    large = sum(one.is_large_rebound for one in effects)
    return {
        "fewer_deaths_probability": fewer / len(effects),
        "large_rebound_probability": large / len(effects),
    }


def _bands(tallies: list[Tally]) -> dict[str, Floats]:
    return frozen_arrays(
        {
            name: np.percentile([tally.series[name] for tally in tallies], INTERVAL, axis=0)
            for name in _SERIES_WITH_BANDS
            if name in tallies[0].series
        }
    )


def run_uncertainty(
    scenario: Scenario,
    fit: Fit,
    draws: int = RUN_DRAWS,
    *,
    progress: OnProgress | None = None,
    cancel: Event | None = None,
) -> Uncertainty:
    """Run a scenario under a fit's draws, each with its own baseline.

    Args:
        scenario: What to run.
        fit: A fit with draws.
        draws: How many to use.
        progress: Called with a `Progress` now and then.
        cancel: Set it to stop the work, which raises `Cancelled`.

    Returns:
        An `Uncertainty`, with bands and the probabilities of fewer deaths and of a rebound.

    Example:
        >>> fit = simulation.open_fit("fits/island")
        >>> simulation.run_uncertainty(fit.scenario, fit, 4).rebound_probability
        1.0
    """
    sample = fit.sample(draws)
    model, warnings = matched_model(scenario, fit)
    meter = Meter(progress, "Running draws", member_count(sample))
    comparisons = []
    runs = []
    baselines = []
    for _, comparison, run, baseline in compare_batch(model, sample):
        stop_if_cancelled(cancel)
        comparisons.append(comparison)
        runs.append(run)
        baselines.append(baseline)
        meter.add(1)
    verdicts = [comparison.verdict for comparison in comparisons]
    shares = FrozenDict({name: verdicts.count(name) / len(verdicts) for name in VERDICTS})
    if short := verdicts.count("too_short"):
        warnings += (run_notices.too_short_for_some(short, len(verdicts), "draws"),)
    change = {
        name: _interval([comparison.change[name] for comparison in comparisons])
        for name in model.objectives()
    }
    effects = [Effect.of(comparison, scenario.days) for comparison in comparisons]
    assessed = [effect.assessment for effect in effects]
    assessments = FrozenDict({name: assessed.count(name) / len(runs) for name in ASSESSMENTS})
    beds = model.thresholds.icu_capacity
    over_beds = [effect.figures["highest_icu"] > beds for effect in effects] if beds else None
    return Uncertainty(
        len(runs),
        shares["rebound"],
        change,
        _bands(runs),
        _bands(baselines),
        warnings,
        shares,
        assessments,
        scenario=scenario,
        varied=tuple(sample),
        over_beds_probability=sum(over_beds) / len(runs) if over_beds else None,
        **_probabilities(effects),
    )


def _evaluate_under_draw(shared: tuple[Model[Any], Values], draw: dict[str, float]) -> Rows:
    model, strategies = shared
    return Variants(model.with_values({**draw, "campaign.enabled": True})).evaluate(strategies)


def front_uncertainty(
    sweep: Sweep,
    fit: Fit,
    objectives: Objectives = None,
    draws: int = FRONT_DRAWS,
    *,
    workers: int | None = None,
    progress: OnProgress | None = None,
    cancel: Event | None = None,
) -> UncertainFront:
    """Re-run a sweep's front, and as many of its nearest neighbours, under a fit's draws.

    Args:
        sweep: Whose front to re-run.
        fit: A fit with draws.
        objectives: Those of the front; by default the sweep's.
        draws: How many to use.
        workers: Processes to use.
        progress: Called with a `Progress` now and then.
        cancel: Set it to stop the work, which raises `Cancelled`.

    Returns:
        An `UncertainFront`. Each row gains `<objective>_change_median`, `_low` and `_high`,
        `helps_probability`, the three probabilities of an `Uncertainty`, and `front_probability`:
        how often no other re-run strategy beats it.

    Example:
        >>> fit = simulation.open_fit("fits/island")
        >>> swept = simulation.open_sweep("sweeps/island")
        >>> rerun = simulation.front_uncertainty(swept, fit, draws=2, workers=1)
        >>> rerun.front[0]["rebound_probability"]
        0.0
    """
    sample = fit.sample(draws)
    sweep = sweep.under()
    model, warnings = matched_model(sweep.scenario, fit)
    if drawn := [key for key in sweep.assumed if _overlap(sweep.scenario, key, sample)]:
        warnings += (fit_notices.draws_replace_swept(drawn),)
    names = sweep.objectives(objectives)
    points = sweep.points(objectives)
    front = front_indices(points)
    if not len(front):
        return UncertainFront(0, [], [], warnings, sweep, names)
    distance = distance_to_front(points, front)
    distance[front] = np.inf
    nearest = np.argsort(distance, kind="stable")[: max(len(front), 16)]
    rows = [sweep.row(index) for index in (*front, *nearest[distance[nearest] <= NEAR])]
    variants = [dict(zip(sample, draw, strict=True)) for draw in zip(*sample.values(), strict=True)]
    meter = Meter(progress, "Running draws", len(variants))
    shared = (model, sweep.values_of(rows))
    answers = []
    with Pool(_evaluate_under_draw, shared, worker_count(workers)) as pool:
        for _, answer in pool.answers(variants, cancel):
            answers.append(answer)
            meter.add(1)
    results = np.array(answers)  # (draw, strategy)
    times_on_front = np.zeros(len(rows))
    for one in results:
        times_on_front[front_indices(points_of(one, names))] += 1
    for row, under_draws, count in zip(rows, results.T, times_on_front.tolist(), strict=True):
        figures: Row = {}
        for name in dict.fromkeys(one for one in (*names, "next_peak") if one not in COSTS):
            figures |= {
                f"{name}_change_{part}": value
                for part, value in _interval(under_draws[f"{name}_change"]).items()
            }
        figures["rebound_probability"] = float((under_draws["verdict"] == "rebound").mean())
        figures["front_probability"] = count / len(results)
        insert_figures(row, figures)
        effects = effects_of(under_draws, sweep.scenario.days)
        row["helps_probability"] = sum(one.assessment == "helps" for one in effects) / len(effects)
        row |= _probabilities(effects)
    return UncertainFront(
        len(results), rows[: len(front)], rows[len(front) :], warnings, sweep, names, tuple(sample)
    )
