"""Carrying a fit's uncertainty to a run or to a front. Each draw has its own baseline."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from threading import Event
from typing import Any

import numpy as np

from simulation.compare import first_dose_day
from simulation.errors import InputError
from simulation.formats.inputs import load_setup
from simulation.formats.stored_scenario import differences, substance
from simulation.inference.calibration import INTERVAL
from simulation.inference.fit import Fit
from simulation.models.metapop.batch import batch_width, tally_varied
from simulation.models.metapop.engine import choose_engine
from simulation.models.metapop.progression import READINGS
from simulation.models.metapop.setup import Setup
from simulation.outcomes.objectives import Tally, changes, is_rebound
from simulation.parallel.pool import Pool, worker_count
from simulation.scenario import MetapopScenario, Scenario
from simulation.scenario.campaign import Strategy
from simulation.search.evaluate import Problem, Rows, evaluate
from simulation.search.fronts import distance_to_front, front_indices
from simulation.search.table import Objectives, Row, Sweep
from simulation.support.arrays import Floats
from simulation.support.progress import Meter, OnProgress, stop_if_cancelled

RUN_DRAWS, FRONT_DRAWS = 200, 50
NEAR = (
    0.01  # a strategy is close to the front if this much change on every objective would reach it
)


@dataclass(frozen=True)
class Uncertainty:
    """A run under a fit's draws. Bands are 95% intervals, as (low and high, day) by series."""

    draws: int
    rebound_probability: float
    change: Mapping[str, Mapping[str, float | None]]  # median, low and high by outcome
    bands: Mapping[str, Floats]
    baseline_bands: Mapping[str, Floats]
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """What `rebound run --posterior` adds under `posterior`."""
        return {
            "draws": self.draws,
            "rebound_probability": self.rebound_probability,
            "change": self.change,
        }


@dataclass(frozen=True)
class UncertainFront:
    """Rows of the `front` and of those `near` it, with intervals and probabilities added."""

    draws: int
    front: list[Row]
    near: list[Row]
    warnings: tuple[str, ...]


def _matched(scenario: Scenario, fit: Fit) -> tuple[MetapopScenario, tuple[str, ...]]:
    """The scenario, once the draws are known to apply to it, and warnings about the match."""
    if not isinstance(scenario, MetapopScenario):
        raise InputError(f"{scenario.name}: a fit applies to metapopulations only; leave it out")
    fitted = scenario.with_values({name: one.mode for name, one in fit.parameters.items()})
    differing = differences(substance(fit.scenario), substance(fitted), ("campaign.", "days"))
    ours, theirs = substance(scenario), substance(fitted)
    for key in differences(ours, theirs, ()):  # the free parameters: near the fit is good enough
        one = fit.parameters.get(key) or fit.parameters.get(key.rpartition(".")[0])
        if one and key in ours and not (one.low or one.mode) <= ours[key] <= (one.high or one.mode):
            differing.append(key)
    warnings = (
        []
        if fit.converged
        else ["The fit's chains have not converged, so these intervals are unreliable."]
    )
    if differing:
        listed = ", ".join(differing[:5]) + (" and more" if differing[5:] else "")
        warnings.append(
            f"The fit's scenario differs from this one in {listed}, so its draws may not apply."
        )
    return scenario, tuple(warnings)


def _interval(values: Any) -> dict[str, float | None]:
    values = np.array(values, dtype=float)
    defined = values[~np.isnan(values)]
    figures = np.percentile(defined, (50, *INTERVAL)).tolist() if len(defined) else [None] * 3
    return dict(zip(("median", "low", "high"), figures, strict=True))


def _run_draws(
    setup: Setup, draws: dict[str, Floats], meter: Meter, cancel: Event | None
) -> tuple[list[Tally], dict[str, Floats]]:
    tallies, curves, width = [], [], batch_width(setup)
    for first in range(0, len(next(iter(draws.values()))), width):
        stop_if_cancelled(cancel)
        part = {name: values[first : first + width] for name, values in draws.items()}
        some, curve = tally_varied(setup, part, choose_engine())
        tallies += some
        curves.append(curve)
        meter.add(len(some))
    bands = np.percentile(np.concatenate(curves, axis=2), INTERVAL, axis=2)
    return tallies, dict(zip(READINGS, bands.transpose(2, 0, 1), strict=True))


def run_uncertainty(
    scenario: Scenario,
    fit: Fit,
    draws: int = RUN_DRAWS,
    *,
    progress: OnProgress | None = None,
    cancel: Event | None = None,
) -> Uncertainty:
    """Run a scenario under `draws` of a fit, for bands and the probability of a rebound."""
    sample = fit.sample(draws)
    scenario, warnings = _matched(scenario, fit)
    setup = load_setup(scenario)
    meter = Meter(progress, "Running draws", 2 * len(next(iter(sample.values()))))
    runs, bands = _run_draws(setup, sample, meter, cancel)
    baselines, baseline_bands = _run_draws(
        load_setup(scenario.without_doses()), sample, meter, cancel
    )
    start = first_dose_day(setup.dose_spans(setup.campaigns()))
    each = [
        changes(run.outcomes(start), base.outcomes(start))
        for run, base in zip(runs, baselines, strict=True)
    ]
    return Uncertainty(
        len(each),
        float(np.mean([is_rebound(one["next_peak"]) for one in each])),
        {name: _interval([one[name] for one in each]) for name in each[0]},
        bands,
        baseline_bands,
        warnings,
    )


def _under_draw(shared: tuple[Setup, list[Strategy]], scenario: MetapopScenario) -> Rows:
    setup, strategies = dataclasses.replace(shared[0], scenario=scenario), shared[1]
    engine = choose_engine()
    without = dataclasses.replace(setup, scenario=scenario.without_doses(), dose_table={})
    (baseline,), _ = tally_varied(without, {}, engine)
    return evaluate(Problem(scenario, setup, baseline, engine), strategies)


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
    """Re-run a sweep's front, and as many of its nearest neighbours, under `draws` of a fit.

    Each row gains `<objective>_change_median`, `_low` and `_high`, `rebound_probability`, and
    `front_probability`: how often none of the other re-run strategies beats it.
    """
    sample = fit.sample(draws)
    scenario, warnings = _matched(sweep.scenario, fit)
    names, points = sweep.objectives(objectives), sweep.points(objectives)
    front = front_indices(points)
    if not len(front):
        return UncertainFront(0, [], [], warnings)
    distance = distance_to_front(points, front)
    distance[front] = np.inf
    nearest = np.argsort(distance, kind="stable")[: max(len(front), 16)]
    rows = [sweep.row(index) for index in (*front, *nearest[distance[nearest] <= NEAR])]
    variants = [
        scenario.with_values(dict(zip(sample, values, strict=True)))
        for values in zip(*sample.values(), strict=True)
    ]
    meter, answers = Meter(progress, "Running draws", len(variants)), []
    shared = (load_setup(scenario), [sweep.strategy(row) for row in rows])
    with Pool(_under_draw, shared, worker_count(workers)) as pool:
        for _, answer in pool.answers(variants, cancel):
            answers.append(answer)
            meter.add(1)
    results = np.array(answers)  # (draw, strategy)
    unbeaten = np.zeros(len(rows))
    for one in results:
        unbeaten[front_indices(np.column_stack([one[f"{name}_change"] for name in names]))] += 1
    for row, under_draws, count in zip(rows, results.T, unbeaten.tolist(), strict=True):
        for name in dict.fromkeys((*names, "next_peak")):
            row |= {
                f"{name}_change_{part}": value
                for part, value in _interval(under_draws[f"{name}_change"]).items()
            }
        row["rebound_probability"] = float(is_rebound(under_draws["next_peak_change"]).mean())
        row["front_probability"] = count / len(results)
    return UncertainFront(len(results), rows[: len(front)], rows[len(front) :], warnings)
