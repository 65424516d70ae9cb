"""What a sweep returns: its table, with a shortlist, warnings and exports."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from simulation.search.robustness import minimax_regret
from simulation.search.shortlist import DEFAULT_SIZE, make_shortlist
from simulation.search.sweep_warnings import sweep_warnings
from simulation.search.table import Objectives, Row, SweepTable
from simulation.support.frames import frame
from simulation.support.reprs import counted, tagged

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class Sweep(SweepTable):
    """A sweep's finished strategies.

    Attributes:
        scenario: What was swept.
        grid: Its `Grid`.
        rows: A read-only numpy record array, with the columns of results.csv.
        caps: The most people allowed, by outcome. Its fronts keep within them.

    Example:
        >>> swept = simulation.open_sweep("sweeps/island")
        >>> swept.scenario_for(swept.front("deaths,next_peak")[0]).campaign.start
        53
    """

    def __repr__(self) -> str:
        done = f"{len(self.rows):,} of {counted(len(self.grid), 'run')} done"
        kinds = [f"{name} in {number:,}" for name, number in self.assessments.items() if number]
        rebounds = f"rebound in {self.verdicts['rebound']:,}" if self.verdicts else ""
        return tagged(self, done, ", ".join(kinds), rebounds, name=self.scenario.name)

    def least_regret(self, objectives: Objectives = None) -> list[Row]:
        """The minimax regret strategies: those whose largest regret over assumptions is least.

        A regret is how far a change falls short of the best under the same assumption. The first
        row is for all objectives but doses together, and one follows for each alone. A row is the
        run under its worst assumption, with its `objectives`, its `regret`, and the number of
        assumptions under which it `rebounds`. It meets the caps under all of them.
        """
        return minimax_regret(self, self.objectives(objectives))

    def shortlist(self, size: int = DEFAULT_SIZE, objectives: Objectives = None) -> list[Row]:
        """A few different strategies within the limit on beds, led by the fewest deaths.

        Each has also been run for twice the days, so that none wins by moving its harm past the
        last day. SIRS has no deaths, and opens on the lowest next peak.

        Args:
            size: How many, at most. Strategies that are nearly alike count as one.
            objectives: As for `front`.

        Returns:
            Rows as in `front`, each with its `extra_deaths` against the first, its `role` (extreme,
            balanced or alternative), the objectives that it is `best_for`, its `doses_by_age`, and
            `slip_days`: how many days late it can start, up to 60, and lose under a percentage
            point on every objective. Of several assumptions, it is that of `under()`.
        """
        part = self.under()
        return make_shortlist(part, size, part.objectives(objectives)).rows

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
            "adaptive": self.grid.search is not None,
            "seed": self.grid.search and self.grid.search.seed,
            "varied": {axis.key: list(axis.values) for axis in self.grid.more},
            "caps": dict(self.caps),
            "nearest_miss": self.nearest_miss(),
            "assessments": self.assessments,
        }

    def to_frame(self) -> "DataFrame":
        """A row a strategy: the columns of results.csv, then `start_date` if there are dates."""
        columns: dict[str, Any] = {name: self.rows[name] for name in self.rows.dtype.names or ()}
        if self.scenario.start_date and columns:
            columns["start_date"] = [self.scenario.date(start) for start in columns["start"]]
        return frame(columns)
