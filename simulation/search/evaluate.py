"""From a batch's values to rows of results."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulation.compare import comparison_start
from simulation.errors import InputError
from simulation.formats.loading import load_model
from simulation.models import Model
from simulation.models.values import Values, member_count, strategies_in, strategy_values
from simulation.outcomes.objectives import OBJECTIVES, Outcomes, changes, outcomes_of
from simulation.scenario import Scenario
from simulation.scenario.campaign import Strategy

Rows = NDArray[np.void]  # a record a strategy, with the columns of results.csv

_STRATEGY_KEYS = ("campaign.start", "campaign.duration", "campaign.priority")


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
    for member, run, baseline in model.run_pairs(values):
        strategy = strategies[member]
        more = {key: values[key][member] for key in values if key not in _STRATEGY_KEYS}
        start = comparison_start(model, strategy.start)
        rows[member] = _row(
            model.scenario, strategy, more, outcomes_of(run, start), outcomes_of(baseline, start)
        )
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
        if name.startswith("priority_"):
            return "f8"
        return "i8" if name in ("start", "duration") else "?" if name.endswith("censored") else "f8"

    return np.dtype([(name, kind(name)) for name in columns])


def _row(
    scenario: Scenario,
    strategy: Strategy,
    more: dict[str, float],
    run: Outcomes,
    baseline: Outcomes,
) -> dict[str, Any]:
    """Columns keep their released order, so each new one goes last."""
    row: dict[str, Any] = {"start": strategy.start, "duration": strategy.duration}
    if strategy.priority:
        weights = zip(scenario.ages, strategy.priority, strict=True)
        row |= {f"priority_{age}": weight for age, weight in weights}
        row["target"] = strategy.target(scenario.ages)
    changed = {f"{name}_change": value for name, value in changes(run, baseline).items()}
    first = ("next_peak_change", "icu_next_peak_change", "deaths_change", "infections_change")
    row |= {name: changed[name] for name in first if name in changed}
    row["doses_given"] = run.doses_given
    row["next_peak_censored"] = run.next_peak.censored
    if run.icu_next_peak:
        row["icu_next_peak_censored"] = run.icu_next_peak.censored
    row |= changed
    row |= {name: o.read(run) for name, o in OBJECTIVES.items() if f"{name}_change" in changed}
    row["next_peak_day"] = run.next_peak.day
    row["doses_unused"] = run.doses_unused
    coverage = more.get("campaign.coverage", scenario.campaign.doses_per_head)
    row["rate"] = coverage / strategy.duration
    return row | {column_name(key): value for key, value in more.items()}
