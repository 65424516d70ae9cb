"""From a batch's values to rows of results."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulation.compare import compare_batch
from simulation.errors import InputError
from simulation.formats.loading import load_model
from simulation.models import Model
from simulation.models.values import Values, member_count, strategies_in, strategy_values
from simulation.outcomes.objectives import NEXT_PEAKS, OBJECTIVES
from simulation.outcomes.verdict import VERDICTS, Comparison
from simulation.scenario import Scenario
from simulation.scenario.campaign import Strategy
from simulation.support.arrays import Floats, Mask

Rows = NDArray[np.void]  # a record a strategy, with the columns of results.csv

_STRATEGY_KEYS = ("campaign.start", "campaign.duration", "campaign.priority")
# The released order of results.csv, after the strategy. Newer columns follow these.
_FIRST_COLUMNS = (
    *("next_peak_change", "icu_next_peak_change", "deaths_change", "infections_change"),
    *("doses_given", "next_peak_censored", "icu_next_peak_censored", "highest_change"),
    *("next_peak", "icu_next_peak", "deaths", "infections", "highest"),
    *("next_peak_day", "doses_unused", "rate"),
)


def strategy_model(scenario: Scenario, engine: str = "numpy") -> Model[Any]:
    """The model whose main campaign a search varies. That campaign is on, whatever the scenario."""
    return load_model(scenario.with_values({"campaign.enabled": True}), engine)


def require_doses(scenario: Scenario) -> None:
    """Refuse a search whose strategies could not differ."""
    if scenario.campaign.doses_per_head == 0:
        raise InputError("campaign: has no doses, so all strategies are alike; raise the coverage")


def evaluate(model: Model[Any], values: Values) -> Rows:
    """Run each member of `values` and compare it with its baseline."""
    values = {**strategy_values([model.scenario.strategy] * member_count(values)), **values}
    strategies = strategies_in(values)
    rows = {}
    for member, comparison, _, _ in compare_batch(model, values):
        strategy = strategies[member]
        more = {key: values[key][member] for key in values if key not in _STRATEGY_KEYS}
        rows[member] = _row(model.scenario, strategy, more, comparison)
    records = [tuple(rows[member].values()) for member in range(len(rows))]
    return np.array(records, row_type(model.scenario, list(rows[0])))


def column_name(key: str) -> str:
    """The column of a field that is varied beside the strategy."""
    return "coverage" if key == "campaign.coverage" else key


def row_type(scenario: Scenario, columns: Sequence[str]) -> np.dtype[np.void]:
    """The record type for these columns."""

    def kind(name: str) -> str:
        if name == "target":
            return f"U{max(map(len, (*scenario.ages, 'mixed')))}"
        if name == "verdict":
            return f"U{max(map(len, VERDICTS))}"
        if name.startswith("priority_"):
            return "f8"
        return "i8" if name in ("start", "duration") else "?" if name.endswith("censored") else "f8"

    return np.dtype([(name, kind(name)) for name in columns])


def _row(
    scenario: Scenario, strategy: Strategy, more: dict[str, float], comparison: Comparison
) -> dict[str, Any]:
    run = comparison.run
    row: dict[str, Any] = {"start": strategy.start, "duration": strategy.duration}
    if strategy.priority:
        weights = zip(scenario.ages, strategy.priority, strict=True)
        row |= {f"priority_{age}": weight for age, weight in weights}
        row["target"] = strategy.target(scenario.ages)
    figures: dict[str, Any] = {}
    for name, change in comparison.change.items():
        figures |= {f"{name}_change": change, name: OBJECTIVES[name].read(run)}
    figures |= {
        "doses_given": run.doses_given,
        "doses_unused": run.doses_unused,
        "next_peak_censored": run.next_peak.censored,
        "next_peak_day": run.next_peak.day,
        "rate": more.get("campaign.coverage", scenario.campaign.doses_per_head) / strategy.duration,
        "verdict": comparison.verdict,
    }
    if run.icu_next_peak:
        figures["icu_next_peak_censored"] = run.icu_next_peak.censored
    if run.days_above_capacity is not None:
        figures["days_above_capacity"] = run.days_above_capacity
    row |= {name: figures[name] for name in _FIRST_COLUMNS if name in figures}
    return row | figures | {column_name(key): value for key, value in more.items()}


def undecided(rows: Rows, objectives: Sequence[str]) -> Mask:
    """The rows that only look good on these objectives because the run ends too soon.

    Pushing a wave past the last day hides its peak; if it is the main wave, it hides its toll too.
    """
    if "verdict" not in (rows.dtype.names or ()):
        return np.zeros(len(rows), bool)
    too_short: Mask = rows["verdict"] == "too_short"
    if set(objectives) & set(NEXT_PEAKS):
        return too_short
    main_wave_is_ahead: Mask = (rows["highest"] <= rows["next_peak"]) | (
        rows["highest_change"] < -0.99
    )
    return too_short & main_wave_is_ahead


def points_of(rows: Rows, objectives: Sequence[str]) -> Floats:
    """The changes as (row, objective), NaN for undecided rows unless there are no others."""
    points = np.column_stack([rows[f"{name}_change"] for name in objectives])
    doubtful = undecided(rows, objectives)
    if not doubtful.all():
        points[doubtful] = np.nan
    return points
