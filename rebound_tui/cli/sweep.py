"""rebound sweep"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from rebound_tui.cli import output
from rebound_tui.cli.options import Json, ScenarioOptions, Workers


def sweep(
    options: ScenarioOptions,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where results go. The same command resumes it.")
    ],
    starts: Annotated[
        str | None,
        typer.Option(
            metavar="DAYS",
            help="FIRST:LAST:STEP with both ends, or a list. By default, day 1 to the second peak.",
        ),
    ] = None,
    durations: Annotated[
        str | None, typer.Option(metavar="DAYS", help="By default 30,60,90,120; for SIRS 30:150.")
    ] = None,
    priority_step: Annotated[
        str | None, typer.Option(metavar="STEP", help="Of the priorities by age; 0.1 by default.")
    ] = None,
    grid: Annotated[
        str,
        typer.Option(metavar="NAME", help="default, or paper to stop half way between the peaks."),
    ] = "default",
    workers: Workers = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on a Dask cluster.")
    ] = None,
    engine: Annotated[str, typer.Option(metavar="NAME", help="auto, numpy or numba.")] = "auto",
    json: Json = False,
) -> None:
    """Run every strategy of a grid. --start, --duration or --priority holds that axis still.

    Example: rebound sweep spain --starts 1:266:7 --durations 30,60 --out sweeps/spain
    """
    import simulation
    from rebound_tui.presentation.builders import search_words, sweep_charts
    from simulation.services.scenarios import load_model

    scenario = options.load_for_search()
    priorities = None
    if options.priority:
        priorities = [scenario.strategy.priority]
    axes = options.axis("start", starts), options.axis("duration", durations)
    plan = simulation.make_grid(scenario, *axes, priority_step, priorities=priorities, kind=grid)
    output.tell("note", *load_model(scenario).notes)
    try:
        with output.progress() as progress:
            done = simulation.sweep(
                scenario,
                plan,
                out,
                workers=workers,
                scheduler=scheduler,
                engine=engine,
                progress=progress,
            )
    except KeyboardInterrupt:
        output.tell("", f"What is finished is kept in {out}. Run the same command to resume.")
        raise
    if json:
        output.show_json(done.to_json())
    else:
        appearance = output.appearance()
        output.show(search_words.sweep_summary(done), *search_words.highlights(done))
        output.show_charts(sweep_charts.overview(done), 16)
        output.show(
            "", appearance.text(f"Read the front with: rebound pareto {shlex.quote(str(out))}")
        )
    output.tell("note", *done.notes)
    output.tell("warning", *done.warnings)
