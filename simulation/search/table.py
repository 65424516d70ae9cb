"""The results of a sweep, whole or partial, and what can be read from them."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from simulation.compare import yardstick
from simulation.errors import InputError
from simulation.models import model_type
from simulation.models.values import Values, strategy_values
from simulation.outcomes.objectives import NEXT_PEAKS, OBJECTIVES, is_rise
from simulation.outcomes.verdict import VERDICTS
from simulation.scenario import Scenario
from simulation.scenario.campaign import Strategy
from simulation.search.evaluate import Rows, column_name, points_of, strategy_model
from simulation.search.fronts import front_indices
from simulation.search.grid import Grid
from simulation.search.shortlist import DEFAULT_SIZE, choose, with_slips
from simulation.search.sweep_warnings import sweep_warnings
from simulation.support.arrays import Floats, Ints
from simulation.support.frozen import frozen
from simulation.support.suggestions import suggest

Row = dict[str, Any]
Objectives = str | Sequence[str] | None


@dataclass(frozen=True, eq=False)
class Sweep:
    """A sweep's finished strategies.

    Attributes:
        scenario: What was swept.
        grid: Its `Grid`.
        rows: A read-only numpy record array, with the columns of results.csv.

    Example:
        >>> swept = simulation.open_sweep("sweeps/island")
        >>> swept.scenario_for(swept.front("deaths,next_peak")[0]).campaign.start
        53
    """

    scenario: Scenario
    grid: Grid
    rows: Rows
    baseline_peak_days: tuple[float, ...]
    engine: str
    folder: Path | None = None
    later_wave: bool = True  # whether the baseline has one
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        frozen(self.rows)

    @property
    def complete(self) -> bool:
        """Whether every strategy of the grid has been run."""
        return len(self.rows) == len(self.grid)

    def front(self, objectives: Objectives = None) -> list[Row]:
        """The strategies that no other beats, best first on the first objective.

        The default objectives are next_peak, or highest where there is no later wave, and deaths,
        or infections for SIRS. Each row gains its `type`, early or late, and `starred` if it is on
        both the case front and the ICU front.
        """
        return [self.row(index) for index in front_indices(self.points(objectives))]

    def shortlist(self, size: int = DEFAULT_SIZE, objectives: Objectives = None) -> list[Row]:
        """A few unlike strategies of the front: a balanced one first, then each extreme.

        Args:
            size: How many, at most.
            objectives: As for `front`.

        Returns:
            Rows as in `front`, each with its `role` (balanced, extreme or alternative), the
            objectives that it is `best_for`, and `slip_days`: how many days late it can start, up
            to 60, and lose under a percentage point on every objective. That takes some runs.
        """
        names = self.objectives(objectives)
        return with_slips(self, choose(self, size, names), names)

    def values_of(self, rows: Sequence[Row]) -> Values:
        """The batch that runs these rows again."""
        more = {
            axis.key: np.array([row[column_name(axis.key)] for row in rows], float)
            for axis in self.grid.more
        }
        return {**strategy_values([self.strategy(row) for row in rows]), **more}

    def scenario_for(self, row: Row) -> Scenario:
        """The scenario that runs one row's strategy."""
        more = {axis.key: row[column_name(axis.key)] for axis in self.grid.more}
        return self.scenario.with_strategy(self.strategy(row)).with_values(more)

    def strategy(self, row: Row) -> Strategy:
        """One row's start, duration and priority."""
        priority = tuple(row[f"priority_{age}"] for age in self.scenario.ages)
        return Strategy(row["start"], row["duration"], priority)

    def objectives(self, given: Objectives = None) -> tuple[str, ...]:
        """Check the names of objectives, or give the default ones."""
        if given is None:
            return "next_peak" if self.later_wave else "highest", model_type(self.scenario).burden()
        names = tuple(n.strip() for n in (given.split(",") if isinstance(given, str) else given))
        columns = self.rows.dtype.names or [f"{name}_change" for name in OBJECTIVES]
        known = [name for name in OBJECTIVES if f"{name}_change" in columns]
        for name in names:
            if name not in known:
                raise InputError(f"objectives: this sweep has no {name!r}; {suggest(name, known)}")
        if not names or len(set(names)) < len(names):
            raise InputError("objectives: name each once, like next_peak,deaths")
        return names

    def points(self, objectives: Objectives = None) -> Floats:
        """The changes as (row, objective). NaN where undefined, or where the run is too short."""
        names = self.objectives(objectives)
        if not len(self.rows):
            return np.empty((0, len(names)))
        return points_of(self.rows, names)

    @property
    def peak_objectives(self) -> tuple[str, str]:
        """The peak of cases and the peak of ICU that its strategies are judged by."""
        return NEXT_PEAKS if self.later_wave else ("highest", "highest_icu")

    @functools.cached_property
    def _starred(self) -> set[int]:
        if "icu_next_peak" not in model_type(self.scenario).objectives():
            return set()
        cases, icu = (front_indices(self.points((peak, "deaths"))) for peak in self.peak_objectives)
        return set(np.intersect1d(cases, icu).tolist())

    def row(self, index: int | np.integer[Any]) -> Row:
        """One row as plain values, None where undefined, with its `type` and `starred`."""
        values = zip(self.rows.dtype.names or (), self.rows[index].tolist(), strict=True)
        row: Row = {name: None if value != value else value for name, value in values}
        early = row["start"] < next(iter(self.baseline_peak_days), math.inf)
        row |= {"type": "early" if early else "late", "starred": int(index) in self._starred}
        if date := self.scenario.date(row["start"]):
            row["start_date"] = date.isoformat()
        return row

    def extreme(self, objective: str, worst: bool = False) -> Row | None:
        """The strategy with the lowest change of an objective, or the highest."""
        values = self.points([objective])[:, 0]
        if np.isnan(values).all():
            return None
        return self.row(np.nanargmax(values) if worst else np.nanargmin(values))

    def raised(self, objective: str) -> int:
        """How many strategies make an objective worse than the baseline."""
        if objective == "next_peak" and self.verdicts:
            return self.verdicts["rebound"]
        return int(is_rise(self.points([objective])).sum())

    @property
    def verdicts(self) -> dict[str, int]:
        """How many strategies have each verdict. A sweep of format version 1 has none."""
        if "verdict" not in (self.rows.dtype.names or ()):
            return {}
        return {name: int((self.rows["verdict"] == name).sum()) for name in VERDICTS}

    def ties(self, row: Row, objective: str) -> Rows:
        """The rows that equal this one on an objective, to rounding; itself included."""
        apart = np.abs(self.points([objective])[:, 0] - row[f"{objective}_change"])
        tied: Rows = self.rows[apart <= 1e-9]
        return tied

    def best_by_start(self) -> Ints:
        """For each start day, the row with the lowest peak."""
        if not len(self.rows):
            return np.empty(0, dtype=np.int64)
        order = np.lexsort((self.points()[:, 0], self.rows["start"]))
        return order[np.unique(self.rows["start"][order], return_index=True)[1]]

    @property
    def flattening_limit(self) -> float | None:
        """The change of a next peak that is no higher than the equilibrium, where that is known."""
        if not (settled := model_type(self.scenario).settled_cases(self.scenario)):
            return None
        model = strategy_model(self.scenario)
        baseline = model.baseline_run.tally
        peak = yardstick(model, baseline, 0).outcomes(baseline).next_peak.value
        return settled / peak - 1 if peak and self.later_wave else None

    def start_by_duration(self) -> Floats:
        """The lowest change of the peak as (duration, start); NaN where none is known."""
        best = np.full(self.grid.shape[1::-1], np.nan)
        if len(self.rows):
            down = np.searchsorted(self.grid.durations, self.rows["duration"])
            across = np.searchsorted(self.grid.starts, self.rows["start"])
            np.fmin.at(best, (down, across), self.points()[:, 0])
        return best

    @property
    def warnings(self) -> list[str]:
        """What to know before trusting the front."""
        return list(sweep_warnings(self))

    def to_json(self) -> dict[str, Any]:
        """The summary that `rebound sweep --json` and `rebound pareto --json` print."""
        return {
            "scenario": self.scenario.name,
            "folder": self.folder and str(self.folder),
            "strategies": len(self.grid),
            "done": len(self.rows),
            "partial": not self.complete,
            "engine": self.engine,
            "raise_next_peak": self.raised("next_peak"),
            "warnings": self.warnings,
            "verdicts": self.verdicts,
            "notes": list(self.notes),
        }
