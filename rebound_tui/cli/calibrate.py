"""rebound calibrate"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from rebound_tui.cli import output
from rebound_tui.cli.options import Json, ScenarioOptions, Seed, Workers


def calibrate(
    options: ScenarioOptions,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Observations of cases, icu or deaths.")
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the draws and the fitted scenario go.")
    ] = None,
    data_start: Annotated[
        str | None,
        typer.Option(
            metavar="DATE", help="The date, or day, of the first value in a file with no dates."
        ),
    ] = None,
    series: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="cases, icu or deaths, where the header does not say."),
    ] = None,
    errors: Annotated[str | None, typer.Option(metavar="NAME", help="ar1 or independent.")] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Stop at the mode.")] = False,
    steps: Annotated[
        int, typer.Option(metavar="N", help="Give up sampling after this many steps.")
    ] = 8000,
    seed: Seed = 0,
    workers: Workers = None,
    json: Json = False,
) -> None:
    """Fit rates to observations.

    The scenario's fit.priors says which are free.

    Example: rebound calibrate spain-2021 active_cases.csv --data-start 2021-11-01 --out fits/winter
    """
    import simulation
    from rebound_tui.presentation.builders import fits
    from simulation.services.scenarios import model_type

    scenario = options.load()
    if errors and model_type(scenario).fittable:
        scenario = scenario.with_values({"fit.errors": errors})
    with output.progress() as progress:
        fit = simulation.calibrate(
            scenario,
            file,
            out,
            data_start=data_start,
            series=series,
            quick=quick,
            seed=seed,
            steps=steps,
            workers=workers,
            progress=progress,
        )
    if json:
        output.show_json(fit.to_json())
    else:
        appearance = output.appearance()
        output.show(fits.fit_verdict(fit), "", fits.fit_table(fit))
        output.show_charts(fits.fit_charts(fit), 14)
        if out:
            folder = shlex.quote(str(out))
            command = f"rebound run {folder}"
            if not quick:
                command += f" --posterior {folder}"
            output.show("", appearance.text(f"Use it with: {command}"))
    output.tell("note", *fit.notes)
    if out is None:
        output.tell("note", "The fit is not saved; --out DIR would keep it.")
    output.tell("warning", *fit.warnings)
