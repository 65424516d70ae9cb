"""From strategies to rows of results."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulation.compare import trajectory
from simulation.errors import InputError
from simulation.formats.inputs import load_setup
from simulation.models.metapop import batch as metapop
from simulation.models.metapop.engine import choose_engine
from simulation.models.metapop.setup import Setup
from simulation.models.sirs import batch as sirs
from simulation.outcomes.objectives import OBJECTIVES, Outcomes, Tally, changes
from simulation.scenario import MetapopScenario, Scenario
from simulation.scenario.campaign import Strategy

Rows = NDArray[np.void]  # a record a strategy, with the columns of results.csv

_CHUNK_CELL_DAYS = 36_000_000  # about half a second of work
_SIRS_CHUNK = 2048  # wide enough to hide numpy's cost per call


@dataclass(frozen=True)
class Problem:
    """All that is needed to judge strategies. It reads no files, so a worker can be anywhere."""

    scenario: Scenario
    setup: Setup | None
    baseline: Tally
    engine: str

    @classmethod
    def of(cls, scenario: Scenario, engine: str = "auto") -> "Problem":
        """Read the scenario's files and run its baseline."""
        if scenario.campaign.doses_per_head == 0:
            raise InputError(
                "campaign: has no doses, so all strategies are alike; raise the coverage"
            )
        engine = choose_engine(engine)
        baseline = trajectory(scenario.without_doses()).tally
        if isinstance(scenario, MetapopScenario):
            return cls(scenario, load_setup(scenario), baseline, engine)
        return cls(scenario, None, baseline, "numpy")

    @property
    def chunk_size(self) -> int:
        """How many strategies make one task: small enough to lose, large enough to be efficient."""
        if self.setup is None:
            return _SIRS_CHUNK
        width = metapop.batch_width(self.setup)
        work = width * self.setup.region.residents.size * self.scenario.days
        return width * min(max(_CHUNK_CELL_DAYS // work, 1), 16)

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns of its rows."""
        outcomes, strategy = (
            self.baseline.outcomes(0),
            Strategy(0, 1, (1,) * len(self.scenario.ages)),
        )
        return tuple(_row(self.scenario, strategy, outcomes, outcomes))

    def seconds(self, strategies: int, workers: int) -> float:
        """A rough guess at a sweep's time, from what a current server core does."""
        if self.setup is None:
            each = 0.25e-6
        else:
            region = self.setup.region
            each = region.residents.size * (1.5e-8 if self.engine == "numba" else 2.5e-8)
            each += region.trips.size * (3.5e-10 if isinstance(region.trips, np.ndarray) else 3e-9)
        return 1 + strategies * self.scenario.days * each / workers


def evaluate(problem: Problem, strategies: Sequence[Strategy]) -> Rows:
    """Run strategies and compare each with the baseline."""
    scenario, setup, earliest = problem.scenario, problem.setup, math.inf
    if isinstance(scenario, MetapopScenario) and setup:
        tallies = metapop.run_strategies(setup, strategies, problem.engine)
        earliest = min(
            (span[0] for span in setup.dose_spans(setup.campaigns(main=False))), default=earliest
        )
    else:
        assert not isinstance(scenario, MetapopScenario)
        tallies = sirs.run_strategies(scenario, strategies)
    baselines = {
        day: problem.baseline.outcomes(min(day, earliest)) for day in {s.start for s in strategies}
    }
    rows = [
        _row(
            scenario,
            strategy,
            tally.outcomes(min(strategy.start, earliest)),
            baselines[strategy.start],
        )
        for strategy, tally in zip(strategies, tallies, strict=True)
    ]
    return np.array([tuple(row.values()) for row in rows], row_type(scenario, problem.columns))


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
    scenario: Scenario, strategy: Strategy, run: Outcomes, baseline: Outcomes
) -> dict[str, Any]:
    row: dict[str, Any] = {"start": strategy.start, "duration": strategy.duration}
    if scenario.ages:
        row |= {
            f"priority_{age}": w for age, w in zip(scenario.ages, strategy.priority, strict=True)
        }
        row["target"] = strategy.target(scenario.ages)
    changed = {f"{name}_change": value for name, value in changes(run, baseline).items()}
    # The first columns are a contract; outcomes added since go after them.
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
    row["rate"] = scenario.campaign.doses_per_head / strategy.duration
    return row
