"""The rows of a sweep, whole or partial, and what can be read from them without a further run."""

import dataclasses
import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np

from simulation.compare import baseline_comparison
from simulation.errors import InputError
from simulation.models import model_type
from simulation.models.values import Values, strategy_values
from simulation.outcomes.assessment import ASSESSMENTS, assess
from simulation.outcomes.objectives import NEXT_PEAKS, OBJECTIVES, is_rise
from simulation.outcomes.verdict import VERDICTS
from simulation.scenario import Scenario
from simulation.scenario.campaign import Strategy
from simulation.search.advisable import assessments_of
from simulation.search.caps import BEDS, Caps, excess, read_caps
from simulation.search.evaluate import (
    DOSES,
    Rows,
    column_name,
    costs_of,
    objective_names,
    points_of,
    strategy_model,
)
from simulation.search.fronts import front_indices
from simulation.search.grid import Grid
from simulation.search.space import NumberAxis
from simulation.search.variants import Baseline
from simulation.search.varied import choose_assumption
from simulation.support.arrays import Floats, Ints
from simulation.support.frozen import frozen
from simulation.support.messages import problem

Row = dict[str, Any]
Objectives = str | Sequence[str] | None


@dataclass(frozen=True, eq=False)
class SweepTable:
    """The rows of a sweep, with their changes, caps, assumptions and Pareto fronts."""

    scenario: Scenario
    grid: Grid
    rows: Rows
    baseline_peak_days: tuple[float, ...]
    engine: str
    folder: Path | None = None
    later_wave: bool = True  # whether the baseline has one
    notes: tuple[str, ...] = ()
    baselines: tuple[Baseline, ...] = ()  # one for each of the grid's assumptions
    caps: Mapping[str, float] = field(default_factory=dict)
    assumed: Mapping[str, float] = field(default_factory=dict)  # what `under` chose

    def __post_init__(self) -> None:
        frozen(self.rows)

    @property
    def complete(self) -> bool:
        """Whether every strategy of the grid has been run."""
        return len(self.rows) == len(self.grid)

    @property
    def capacity(self) -> float | None:
        """The number of beds: the cap on them, or else the scenario's own."""
        clinical = getattr(self.scenario, "clinical", None)
        return self.caps.get(BEDS, clinical and clinical.capacity)

    def front(self, objectives: Objectives = None) -> list[Row]:
        """The strategies within the caps that no other beats, best first on the first objective.

        The default objectives are next_peak, or highest where there is no later wave; deaths, or
        infections for SIRS; and doses or contact_days_lost where they vary. Each assumption has its
        own front, and they follow each other. Each row gains its `type`, early or late, and
        `starred` if it is on both the case front and the ICU front.
        """
        return [self.row(index) for index in self.front_indices(objectives)]

    def front_indices(self, objectives: Objectives = None) -> Ints:
        """The numbers of the front's rows."""
        points = self.points(objectives)
        return np.concatenate([some[front_indices(points[some])] for some in self._by_assumption])

    def within(self, caps: Caps | str) -> Self:
        """The same sweep with other caps, such as {"highest_icu": 50_000}, or with none.

        Its fronts and shortlists keep within them. Its `rows` are still all of them.
        """
        read = read_caps(self.scenario, caps, self.grid.keys)
        for name in read:
            if len(self.rows) and name not in (DOSES, *(self.rows.dtype.names or ())):
                cause = f"this sweep is older than {name}; sweep into a new folder to cap it"
                raise InputError(problem("cap", cause))
        return dataclasses.replace(self, caps=read)

    def nearest_miss(self) -> Row | None:
        """Where no strategy meets the caps, the one that exceeds them by the least share."""
        over = excess(self.rows, self.caps)
        if not len(over) or not over.all():
            return None
        return self.row(np.lexsort((self.changes().sum(axis=1), over.round(9)))[0])

    def under(self, assumed: Mapping[str, float | str] | None = None) -> Self:
        """The part of the sweep that has one value of each varied assumption, given by key.

        One that is left out takes the value nearest to the scenario's own.
        """
        chosen = choose_assumption(self.scenario, self.grid, assumed or {})
        if not chosen:
            return self
        number = self.grid.assumptions.index(chosen)
        baseline = self._baseline(number)
        choices = tuple(axis for axis in self.grid.more if not axis.assumed)
        return dataclasses.replace(
            self,
            scenario=self.scenario.with_values(chosen),
            grid=dataclasses.replace(self.grid, more=choices),
            rows=self.rows[self._by_assumption[number]],
            baseline_peak_days=baseline.peak_days,
            later_wave=baseline.later_wave,
            baselines=(baseline,),
            assumed=chosen,
        )

    @functools.cached_property
    def assumption_numbers(self) -> Ints:
        """For each row, which of the grid's assumptions it was run under."""
        numbers = np.zeros(len(self.rows), np.int64)
        for axis in self.grid.more:
            if axis.assumed and len(self.rows):
                position = np.searchsorted(axis.values, self.rows[column_name(axis.key)])
                numbers = numbers * len(axis.values) + position
        return numbers

    @functools.cached_property
    def _by_assumption(self) -> list[Ints]:
        cases = range(len(self.grid.assumptions))
        return [np.flatnonzero(self.assumption_numbers == number) for number in cases]

    def _baseline(self, assumption: int) -> Baseline:
        if self.baselines:
            return self.baselines[assumption]
        return Baseline(self.baseline_peak_days, self.later_wave)

    def values_of(self, rows: Sequence[Row]) -> Values:
        """The values of a batch that runs these rows again."""
        more = {
            axis.key: np.array([row[column_name(axis.key)] for row in rows], float)
            for axis in self.grid.more
        }
        return {**strategy_values([self.strategy(row) for row in rows]), **more}

    def scenario_for(self, row: Row) -> Scenario:
        """The scenario that runs one row's strategy. A cap on beds becomes its capacity."""
        more = {axis.key: row[column_name(axis.key)] for axis in self.grid.more}
        if BEDS in self.caps:
            more.setdefault("clinical.capacity", self.caps[BEDS])
        return self.scenario.with_strategy(self.strategy(row)).with_values(more)

    def choice(self, row: Row) -> tuple[Any, ...]:
        """The values that a planner decides in a row, which leave out the assumptions."""
        more = (row[column_name(axis.key)] for axis in self.grid.more if not axis.assumed)
        return self.strategy(row), *more

    def strategy(self, row: Row) -> Strategy:
        """One row's start, duration and priority."""
        priority = tuple(row[f"priority_{age}"] for age in self.scenario.ages)
        return Strategy(row["start"], row["duration"], priority)

    def objectives(self, given: Objectives = None) -> tuple[str, ...]:
        """Check the names of objectives, or give the default ones."""
        if given is None:
            return self.grid.objectives(self.scenario, self.later_wave)
        columns = self.rows.dtype.names or [f"{name}_change" for name in OBJECTIVES]
        known = [name for name in OBJECTIVES if f"{name}_change" in columns]
        return objective_names(given, [*known, *costs_of(self.scenario, self.grid.keys)])

    def changes(self, objectives: Objectives = None) -> Floats:
        """The changes as (row, objective). NaN where undefined, or where the run is too short."""
        names = self.objectives(objectives)
        changes = np.empty((len(self.rows), len(names)))
        for some in filter(len, self._by_assumption):
            changes[some] = points_of(
                self.rows if len(some) == len(changes) else self.rows[some], names
            )
        return changes

    def points(self, objectives: Objectives = None) -> Floats:
        """The changes as (row, objective), with NaN also for rows that exceed a cap."""
        points = self.changes(objectives)
        points[excess(self.rows, self.caps) > 0] = np.nan
        return points

    @property
    def peak_objectives(self) -> tuple[str, str]:
        """The peak of cases and the peak of ICU that its strategies are judged by."""
        return NEXT_PEAKS if self.later_wave else ("highest", "highest_icu")

    @functools.cached_property
    def _starred(self) -> set[int]:
        if "icu_next_peak" not in model_type(self.scenario).objectives():
            return set()
        rest = ("deaths", *self.grid.varied_costs)
        cases, icu = (self.front_indices((peak, *rest)) for peak in self.peak_objectives)
        return set(np.intersect1d(cases, icu).tolist())

    def row(self, index: int | np.integer[Any]) -> Row:
        """One row as plain values, None where undefined, with its `type` and `starred`."""
        values = zip(self.rows.dtype.names or (), self.rows[index].tolist(), strict=True)
        stored = [(name, None if value != value else value) for name, value in values]
        # A front's CSV is written in this order, and was released with `type` just after `rate`.
        released = 1 + [name for name, _ in stored].index("rate")
        row: Row = dict(stored[:released])
        peaks = self._baseline(self.assumption_numbers[index]).peak_days
        start = self.rows[column_name(self.grid.start_axis.key)][index]
        early = start < next(iter(peaks), math.inf)
        row |= {"type": "early" if early else "late", "starred": int(index) in self._starred}
        if date := self.scenario.date(row["start"]):
            row["start_date"] = date.isoformat()
        row |= dict(stored[released:]) | {DOSES: row["doses_given"] + row["doses_unused"]}
        return row | {
            "assessment": assess({name: row.get(f"{name}_change") for name in OBJECTIVES})
        }

    def extreme(self, objective: str, worst: bool = False) -> Row | None:
        """The strategy with the lowest change of an objective, or the highest of all."""
        values = (self.changes if worst else self.points)([objective])[:, 0]
        if np.isnan(values).all():
            return None
        return self.row(np.nanargmax(values) if worst else np.nanargmin(values))

    def raised(self, objective: str) -> int:
        """How many strategies make an objective worse than the baseline."""
        if objective == "next_peak" and self.verdicts:
            return self.verdicts["rebound"]
        return int(is_rise(self.changes([objective])).sum())

    @property
    def verdicts(self) -> dict[str, int]:
        """How many strategies have each verdict. A sweep of format version 1 has none."""
        if "verdict" not in (self.rows.dtype.names or ()):
            return {}
        return {name: int((self.rows["verdict"] == name).sum()) for name in VERDICTS}

    @property
    def assessments(self) -> dict[str, int]:
        """How many strategies have each assessment."""
        each = assessments_of(self.rows) if len(self.rows) else np.array([])
        return {name: int(np.isin(each, name).sum()) for name in ASSESSMENTS}

    def ties(self, row: Row, objective: str) -> Rows:
        """The rows that equal this one on an objective, to rounding; itself included."""
        apart = np.abs(self.rows[f"{objective}_change"] - row[f"{objective}_change"])
        tied: Rows = self.rows[(apart <= 1e-9) & ~np.isnan(self.changes([objective])[:, 0])]
        return tied

    @property
    def peak_changes(self) -> Floats:
        """For each row, the change of the peak of cases."""
        return self.changes(self.peak_objectives[:1])[:, 0]

    def best_by_start(self) -> Ints:
        """For each start day, the row with the lowest peak."""
        if not len(self.rows):
            return np.empty(0, dtype=np.int64)
        order = np.lexsort((self.peak_changes, self.rows["start"]))
        return order[np.unique(self.rows["start"][order], return_index=True)[1]]

    @property
    def flattening_limit(self) -> float | None:
        """The change of the next peak if it fell to the endemic equilibrium, where known."""
        if not (settled := model_type(self.scenario).settled_cases(self.scenario)):
            return None
        model = strategy_model(self.scenario)
        baseline = model.baseline_run.tally
        peak = baseline_comparison(model, baseline, 0).outcomes(baseline).next_peak.value
        return settled / peak - 1 if peak and self.later_wave else None

    def start_by_duration(self) -> Floats:
        """The lowest change of the peak as (duration, start); NaN where none is known."""
        best = np.full(self.grid.shape[1::-1], np.nan)
        if len(self.rows):
            down = np.searchsorted(self.grid.durations, self.rows["duration"])
            across = np.searchsorted(self.grid.starts, self.rows["start"])
            np.fmin.at(best, (down, across), self.peak_changes)
        return best

    def rebound_map(self, axis: NumberAxis) -> Floats:
        """The highest change of the next peak as (value, start); NaN where none is judged."""
        starts = self.grid.start_axis
        worst = np.full((len(axis.values), len(starts.values)), np.nan)
        if len(self.rows):
            rows = self.rows[self.rows["verdict"] != "too_short"]
            from_nothing = (rows["verdict"] == "rebound") & np.isnan(rows["next_peak_change"])
            down = np.searchsorted(axis.values, rows[column_name(axis.key)])
            across = np.searchsorted(starts.values, rows[column_name(starts.key)])
            np.fmax.at(worst, (down, across), np.where(from_nothing, 1e9, rows["next_peak_change"]))
        return worst


def insert_figures(row: Row, figures: Row) -> None:
    """Put a posterior's figures where a front's CSV was released with them, before newer ones."""
    names = list(row)
    last = names.index("start_date" if "start_date" in row else "starred")
    newer = {name: row.pop(name) for name in names[last + 1 :]}
    row |= figures | newer


def front_columns(rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    """A front's rows as columns. The newest come last, so that the others keep their places."""
    newest = (
        "assessment",
        "helps_probability",
        "fewer_deaths_probability",
        "large_rebound_probability",
    )
    headings = sorted(next(iter(rows), ()), key=lambda name: name in newest)
    return {name: [row[name] for row in rows] for name in headings}
