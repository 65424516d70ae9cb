"""What --replicates adds to run, compare and pareto."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rebound_tui.cli import output
from rebound_tui.cli.options import tell_unused
from simulation.errors import InputError

if TYPE_CHECKING:
    from simulation import Ensemble, Scenario


ReplicateCount = Annotated[
    int | None,
    typer.Option(
        "--replicates",
        metavar="N",
        help="Also run N times by chance, for the probability of a rebound and of dying out.",
    ),
]
ReplicateSeed = Annotated[
    int | None,
    typer.Option(min=0, metavar="N", help="The same seed gives the same replicates; 0 by default."),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run the replicates on a Dask cluster."),
]
Paths = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Write a CSV with a row for each replicate and day."),
]


@dataclass(frozen=True)
class ReplicateOptions:
    """The flags, which are checked as soon as they are known."""

    count: int | None
    seed: int | None
    workers: int | None
    scheduler: str | None
    posterior: Path | None
    draws: int | None
    paths: Path | None = None

    def __post_init__(self) -> None:
        if self.count is not None:
            from simulation.stochastic.blocks import check_count

            check_count(self.count)
        elif self.paths:
            raise InputError("--paths writes replicates; add --replicates 200")
        else:
            tell_unused("without --replicates", seed=self.seed, scheduler=self.scheduler)
        if not self.posterior:
            tell_unused("without --posterior", draws=self.draws)

    def run(self, scenarios: Sequence["Scenario"]) -> list["Ensemble"]:
        """An ensemble for each scenario, or none if they were not asked for."""
        if self.count is None or not scenarios:
            return []
        from simulation import open_fit
        from simulation.stochastic.running import run_ensembles

        with output.progress() as progress:
            return run_ensembles(
                scenarios,
                self.count,
                seed=self.seed or 0,
                fit=open_fit(self.posterior) if self.posterior else None,
                workers=self.workers,
                scheduler=self.scheduler,
                progress=progress,
            )
