"""A sweep that is ready to run: its model, its grid, and what follows from them."""

import hashlib
from dataclasses import dataclass
from typing import Any

from simulation.models import Model
from simulation.scenario import Scenario
from simulation.search.evaluate import require_doses, strategy_model
from simulation.search.grid import Grid
from simulation.search.store import SWEPT


@dataclass(frozen=True)
class SweepPlan:
    """What to know of a sweep before it runs."""

    model: Model[Any]
    grid: Grid

    @classmethod
    def of(cls, scenario: Scenario, grid: Grid, engine: str = "auto") -> "SweepPlan":
        """Read the scenario's files, and refuse a sweep that could show nothing."""
        require_doses(scenario)
        return cls(strategy_model(scenario, engine), grid)

    @property
    def identity(self) -> str:
        """A short mark of its contents: the same sweep resumes, and another never collides."""
        shared = {k: v for k, v in self.model.fingerprint().items() if not k.startswith(SWEPT)}
        return hashlib.sha256(repr((shared, self.grid)).encode()).hexdigest()[:6]

    def seconds(self, workers: int) -> float:
        """A rough guess at its time."""
        return 1 + len(self.grid) * self.model.seconds_a_run / workers
