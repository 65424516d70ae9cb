"""What --replicates adds to run, compare and pareto."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rebound_tui.cli import output
from rebound_tui.cli.options import tell_unused
from rebound_tui.presentation.descriptions.words import Span, phrase
from simulation.errors import InputError

if TYPE_CHECKING:
    from simulation import Ensemble, Result, Scenario, SideBySide


Count = Annotated[
    int | None,
    typer.Option(
        "--replicates",
        metavar="N",
        help="Also run N times by chance, for the probability of a rebound and of dying out.",
    ),
]
Seed = Annotated[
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
        from simulation.formats.writing import write_table
        from simulation.stochastic.running import run_ensembles
        from simulation.stochastic.tables import check_paths, path_table

        if self.paths:
            check_paths(self.paths, self.count, scenarios[0].days)
        with output.progress() as progress:
            ensembles = run_ensembles(
                scenarios,
                self.count,
                seed=self.seed or 0,
                fit=open_fit(self.posterior) if self.posterior else None,
                workers=self.workers,
                scheduler=self.scheduler,
                progress=progress,
            )
        if self.paths:
            write_table(self.paths, path_table(ensembles[0]))
        return ensembles


def show_run(
    result: "Result", ensemble: "Ensemble", charts: bool, details: bool, log: bool
) -> None:
    """The probabilities first, then what the deterministic run said."""
    from rebound_tui.presentation.builders import answers, chance_words
    from rebound_tui.presentation.builders.chance_charts import chance_charts
    from simulation.search.start_scan import quick_timing

    start = answers.when_to_start(result, quick_timing(result))
    output.show_answer(chance_words.chance_answer(result, ensemble, result.follow_up, start))
    output.show("", chance_words.chance_table(ensemble, result))
    if charts:
        drawn = chance_charts(result, ensemble, log)
        output.show_charts(drawn[:1])
        if details:
            output.show_charts(drawn[1:], 8)
        else:
            output.show(phrase(Span("--details prints the other charts.", "axis")))


def show_comparison(
    compared: "SideBySide", ensembles: Sequence["Ensemble"], charts: bool, log: bool
) -> None:
    """The probabilities of each run, then the deterministic tables."""
    from rebound_tui.presentation.builders import chance_words, comparison
    from rebound_tui.presentation.builders.chance_charts import compared_chance_charts
    from rebound_tui.presentation.builders.chance_reports import compared_odds

    output.show_answer(chance_words.odds_answer(ensembles))
    output.show("", compared_odds(compared, ensembles), "")
    output.show("Without chance:", comparison.comparison_answer(compared), "")
    output.show(comparison.strategies_table(compared), "", comparison.figures_table(compared))
    if charts:
        drawn = compared_chance_charts(compared, ensembles, log)
        output.show_charts(drawn[:1], 14)
        output.show_charts(drawn[1:], 10)
