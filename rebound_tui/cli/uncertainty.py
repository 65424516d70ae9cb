"""The flags --replicates, --posterior and --stress, which several commands share."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rebound_tui.cli import output
from rebound_tui.cli.options import tell_unused
from simulation.errors import InputError

if TYPE_CHECKING:
    from simulation import Ensemble, Fit, Scenario, Uncertainty


Posterior = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR",
        help="A fit's folder: adds intervals, and how likely fewer deaths and a rebound are.",
    ),
]
StressFlag = Annotated[
    bool,
    typer.Option(
        "--stress",
        help="Also try other assumptions: on immunity, protection, behaviour and a new variant.",
    ),
]
Draws = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="Draws to run with --posterior: 200 by default, and 50 for a front."
    ),
]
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
class UncertaintyOptions:
    """The flags for replicates and a posterior. Making one checks them, and notes unused ones."""

    count: int | None
    seed: int | None
    workers: int | None
    scheduler: str | None
    posterior: Path | None
    draws: int | None
    paths: Path | None = None

    def __post_init__(self) -> None:
        if self.count is not None:
            from simulation.stochastic.blocks import check_replicate_count

            check_replicate_count(self.count)
        elif self.paths:
            raise InputError("--paths writes replicates; add --replicates 200")
        else:
            tell_unused("without --replicates", seed=self.seed, scheduler=self.scheduler)
        if not self.posterior:
            tell_unused("without --posterior", draws=self.draws)

    @functools.cached_property
    def fit(self) -> "Fit | None":
        """The fit that --posterior names."""
        from simulation import open_fit

        return open_fit(self.posterior) if self.posterior else None

    def check_not_drawn(self, scenario: "Scenario", keys: Iterable[str]) -> None:
        """Refuse a field that the user has set, if the fit's draws would replace its value."""
        from simulation.inference.uncertainty import check_not_drawn

        if self.fit:
            check_not_drawn(scenario, self.fit, keys)

    def run_draws(self, scenarios: Sequence["Scenario"]) -> list["Uncertainty"]:
        """Each scenario's intervals under the fit's draws. Empty without --posterior."""
        from simulation.inference.uncertainty import RUN_DRAWS, run_uncertainty

        draws = RUN_DRAWS if self.draws is None else self.draws
        return [run_uncertainty(scenario, self.fit, draws) for scenario in scenarios if self.fit]

    def run_replicates(self, scenarios: Sequence["Scenario"]) -> list["Ensemble"]:
        """An ensemble for each scenario. Empty without --replicates."""
        if self.count is None or not scenarios:
            return []
        from simulation.stochastic.running import run_ensembles

        with output.progress() as progress:
            return run_ensembles(
                scenarios,
                self.count,
                seed=self.seed or 0,
                fit=self.fit,
                workers=self.workers,
                scheduler=self.scheduler,
                progress=progress,
            )
