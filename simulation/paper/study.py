"""What the figures share: their scenarios and sweeps, each computed once."""

import functools
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from simulation.formats.loading import load_model
from simulation.formats.scenario_files import load_scenario
from simulation.formats.writing import Columns
from simulation.models import SirsModel, remembered_run
from simulation.outcomes.records import Trajectory
from simulation.scenario import Scenario, SirsScenario
from simulation.search.grid_making import default_starts, make_grid
from simulation.search.sweep import sweep
from simulation.search.sweep_result import Sweep
from simulation.support.progress import OnProgress


@dataclass(frozen=True)
class Claim:
    """Something the paper states, what we compute, and whether the two agree."""

    claim: str
    ours: str
    holds: bool

    def __post_init__(self) -> None:
        object.__setattr__(self, "holds", bool(self.holds))  # numpy's own is not JSON


@dataclass(frozen=True)
class Figure:
    """A figure's data. `marks` has what is drawn beside it, such as the days of peaks."""

    title: str
    table: Columns
    claims: tuple[Claim, ...]
    marks: dict[str, Any] = field(default_factory=dict)


def single_run(scenario: Scenario) -> Trajectory:
    """Run a scenario in detail, without its baseline."""
    return remembered_run(load_model(scenario))


@dataclass
class Study:
    """The inputs of the paper's figures.

    `quick` makes the sweeps coarser. With a `folder`, the sweep of Spain is stored there, and is
    not run twice.
    """

    region: Path | None = None
    quick: bool = False
    folder: Path | None = None
    observations: Path | None = None
    workers: int | None = None
    progress: OnProgress | None = None
    country: str | None = None
    ages: str | None = None

    def preset(self, name: str) -> Scenario:
        """A preset on the chosen region, in the chosen ages."""
        return load_scenario(name, self.region, country=self.country, ages=self.ages)

    @functools.cached_property
    def spain(self) -> Scenario:
        """The spain preset on the chosen region."""
        return self.preset("spain")

    @functools.cached_property
    def spain_sweep(self) -> Sweep:
        """The sweep of Spain on the default grid, whose earlier start days are the paper's grid."""
        starts = default_starts(self.spain)[:: 8 if self.quick else 1]
        out = self.folder and self.folder / ("sweep-quick" if self.quick else "sweep")
        grid = make_grid(self.spain, starts)
        return sweep(self.spain, grid, out, workers=self.workers, progress=self.progress)

    @staticmethod
    def sirs(preset: str = "sirs", **values: Any) -> SirsScenario:
        """A SIRS preset with some fields changed."""
        scenario = load_scenario(preset).with_values(values)
        assert isinstance(scenario, SirsScenario)
        return scenario

    def sirs_sweep(self, policy: str) -> Sweep:
        """The sweep of the SIRS preset on the default grid, under one policy."""
        scenario = self.sirs(policy=policy)
        durations = SirsModel.default_durations[:: 5 if self.quick else 1]
        grid = make_grid(scenario, durations=durations)
        return sweep(scenario, grid, workers=self.workers, progress=self.progress)
