"""Running a batch of strategies, and turning their comparisons into rows of results."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulation.compare import baseline_comparison, compare_batch, has_later_wave
from simulation.errors import InputError
from simulation.formats.loading import load_model
from simulation.models import Model
from simulation.models.contact_cuts import varies_restriction
from simulation.models.values import (
    Values,
    campaign_arrays,
    member_count,
    strategies_in,
    strategy_values,
)
from simulation.outcomes.objectives import NEXT_PEAKS, OBJECTIVES
from simulation.outcomes.verdict import VERDICTS, Comparison
from simulation.scenario import Scenario
from simulation.scenario.campaign import Strategy
from simulation.scenario.fitted import among_starts
from simulation.search.space import NO_DOSES, Axis
from simulation.support.arrays import Floats, Mask
from simulation.support.suggestions import suggest

Rows = NDArray[np.void]  # a record a strategy, with the columns of results.csv

# The objectives with no baseline, which are what a plan costs.
DOSES = "doses"  # the supply; to count only those given would reward waste
CONTACT_DAYS = "contact_days_lost"
COSTS = (DOSES, CONTACT_DAYS)

_STRATEGY_KEYS = ("campaign.start", "campaign.duration", "campaign.priority")
# The released order of results.csv, after the strategy. Newer columns follow these.
_FIRST_COLUMNS = (
    *("next_peak_change", "icu_next_peak_change", "deaths_change", "infections_change"),
    *("doses_given", "next_peak_censored", "icu_next_peak_censored", "highest_change"),
    *("next_peak", "icu_next_peak", "deaths", "infections", "highest"),
    *("next_peak_day", "doses_unused", "rate"),
)


def strategy_model(
    scenario: Scenario, engine: str | None = None, varied: Iterable[str] = ()
) -> Model[Any]:
    """The model of a search. Its main campaign is on, and so is a restriction that is `varied`."""
    on = ["campaign", *filter(None, map(scenario.plan.section_of, varied))]
    return load_model(scenario.with_values({f"{name}.enabled": True for name in on}), engine)


def searched_scenario(scenario: Scenario, axes: Sequence[Axis]) -> Scenario:
    """The scenario of a search along these axes. See `among_starts`."""
    first = {name: one.start for name, one in scenario.plan.interventions.items()}
    for axis in axes:
        if axis.key in scenario.plan.start_keys:
            first[axis.key.partition(".")[0]] = int(axis.grid.min())
    if NO_DOSES in axes:  # the campaign's start then means nothing, and must not decide
        first["campaign"] = first["restriction"]
    return among_starts(scenario, first)


def require_doses(scenario: Scenario) -> None:
    """Refuse a search whose strategies could not differ."""
    if scenario.campaign.doses_per_head == 0:
        raise InputError("campaign: has no doses, so all strategies are alike; raise the coverage")


def costs_of(scenario: Scenario, varied: Iterable[str] = ()) -> tuple[str, ...]:
    """The costs that a search can count, if it varies these keys."""
    restricts = "restriction" in scenario.plan.active or any(map(varies_restriction, varied))
    return COSTS if restricts else (DOSES,)


def check_goals(model: Model[Any], names: Iterable[str], also: Sequence[str] = COSTS) -> None:
    """Refuse outcomes whose change could steer no search. Those in `also` need no baseline."""
    baseline = model.baseline_run.tally
    known = {
        **baseline_comparison(model, baseline, 0).judge(baseline).change,
        **dict.fromkeys(also, 0.0),
    }
    for name in names:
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


def objective_names(given: str | Sequence[str], known: Sequence[str]) -> tuple[str, ...]:
    """Read a list of objectives."""
    names = tuple(name.strip() for name in (given.split(",") if isinstance(given, str) else given))
    for name in names:
        if name not in known:
            raise InputError(f"objectives: this sweep has no {name!r}; {suggest(name, known)}")
    if not names or len(set(names)) < len(names):
        raise InputError("objectives: name each once, like next_peak,deaths")
    return names


def evaluate(model: Model[Any], values: Values, fixed: Mapping[str, float] | None = None) -> Rows:
    """Run each member of `values` and compare it with its baseline.

    `fixed` are fields that the model already has, to be written in every row.
    """
    more = {key: array for key, array in values.items() if key not in _STRATEGY_KEYS}
    values = _as_batch(model.scenario, values)
    strategies = strategies_in(values)
    *_, coverages = campaign_arrays(model.scenario.campaign, values, len(strategies))
    lost = None
    if model.cuts().has_effect or any(map(varies_restriction, values)):
        lost = np.broadcast_to(model.contact_days_lost(values), len(strategies))
    rows = {}
    for member, comparison, _, _ in compare_batch(model, values):
        row = _row(model.scenario, strategies[member], coverages[member], comparison)
        varied = {**{key: array[member] for key, array in more.items()}, **(fixed or {})}
        rows[member] = row | {column_name(key): value for key, value in varied.items()}
        if lost is not None:
            rows[member][CONTACT_DAYS] = lost[member]
    records = [tuple(rows[member].values()) for member in range(len(rows))]
    return np.array(records, row_type(model.scenario, list(rows[0])))


def _as_batch(scenario: Scenario, values: Values) -> Values:
    """Whole strategies, with one age's weight put in the priority and a rate made a coverage."""
    batch = {**strategy_values([scenario.strategy] * member_count(values)), **values}
    for number, age in enumerate(scenario.ages):
        if (key := f"campaign.priority.{age}") in batch:
            batch["campaign.priority"] = batch["campaign.priority"].copy()
            batch["campaign.priority"][:, number] = batch.pop(key)
    if "campaign.rate" in batch:
        batch["campaign.coverage"] = batch.pop("campaign.rate") * batch["campaign.duration"]
    return batch


def holds_values(scenario: Scenario, rows: Rows, values: Values) -> bool:
    """Whether some stored rows are the results of the batch with these values."""
    columns = {
        column_name(key): array for key, array in values.items() if key not in _STRATEGY_KEYS
    }
    batch = _as_batch(scenario, values)
    columns |= {"start": batch["campaign.start"], "duration": batch["campaign.duration"]}
    for number, age in enumerate(scenario.ages):
        columns[f"priority_{age}"] = batch["campaign.priority"][:, number]
    return all(np.array_equal(rows[name], array) for name, array in columns.items())


def column_name(key: str) -> str:
    """The column of a field that is varied beside the strategy."""
    return key.removeprefix("campaign.") if key in ("campaign.coverage", "campaign.start") else key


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
    scenario: Scenario, strategy: Strategy, coverage: float, comparison: Comparison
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
        "rate": coverage / strategy.duration,
        "verdict": comparison.verdict,
    }
    if run.icu_next_peak:
        figures["icu_next_peak_censored"] = run.icu_next_peak.censored
    if run.days_above_capacity is not None:
        figures["days_above_capacity"] = run.days_above_capacity
    row |= {name: figures[name] for name in _FIRST_COLUMNS if name in figures}
    return row | figures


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
    """The rows' changes as (row, objective). Undecided rows are NaN, unless all are undecided."""
    points = np.column_stack([_coordinate(rows, name) for name in objectives])
    doubtful = undecided(rows, objectives)
    if not doubtful.all():
        points[doubtful] = np.nan
    return points


def objective_column(name: str) -> str:
    """The key of a row that an objective is read from."""
    return name if name in COSTS else f"{name}_change"


def column(rows: Rows, name: str) -> Any:
    """One column of some rows. The doses are the sum of those given and those unused."""
    return rows["doses_given"] + rows["doses_unused"] if name == DOSES else rows[name]


def _coordinate(rows: Rows, name: str) -> Any:
    """An objective's value in each row.

    A cost counts as a change from the largest, and is rounded so that equal costs tie.
    """
    values = column(rows, objective_column(name))
    return (values / (values.max() or 1) - 1).round(7) if name in COSTS else values
