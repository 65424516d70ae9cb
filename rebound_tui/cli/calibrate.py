"""rebound calibrate"""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rebound_tui.cli import output
from rebound_tui.cli.options import Charts, Cumulative, Json, Seed, Where, Workers, tell_unused
from rebound_tui.cli.scenario_options import ScenarioOptions

if TYPE_CHECKING:
    from simulation.scenario import Scenario

_STEPS = 3000


def calibrate(
    options: ScenarioOptions,
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="Daily or weekly counts, running totals or levels."),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the draws and the fitted scenario go.")
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=HEADING",
            help="Which column is our date, new_cases, admissions, new_deaths, total_cases, "
            "deaths, cases or icu. May be repeated.",
        ),
    ] = None,
    where: Where = None,
    cumulative: Cumulative = None,
    until: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="Fit up to this date or day, and score the rest."),
    ] = None,
    free: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY", help="Also fit this field, around its present value. May be repeated."
        ),
    ] = None,
    data_start: Annotated[
        str | None,
        typer.Option(
            metavar="DATE", help="The date, or day, of the first value in a file with no dates."
        ),
    ] = None,
    series: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="What the file holds, if its header does not say."),
    ] = None,
    errors: Annotated[
        str | None, typer.Option(metavar="NAME", help="For levels: ar1 or independent.")
    ] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Find only the best fit, with no intervals.")
    ] = False,
    steps: Annotated[
        int | None,
        typer.Option(metavar="N", help=f"Stop sampling after N steps; {_STEPS} by default."),
    ] = None,
    seed: Seed = 0,
    workers: Workers = None,
    json: Json = False,
    charts: Charts = True,
) -> None:
    """Fit a scenario to observations.

    Transmission, day 0's infected and reporting are fitted, unless fit.priors says otherwise. Over
    several seasons, so are immunity, the seasons and imports. An interrupted fit goes on when the
    command is run again.

    Example: rebound calibrate flu.toml flu.csv --column admissions=value --where location=US
    """
    import simulation
    from rebound_tui.presentation.builders import fits
    from rebound_tui.presentation.builders.fit_charts import fit_charts
    from simulation.scenario.fitted import held_drift

    if quick:
        tell_unused("with --quick", steps=steps)
    scenario = options.load()
    if errors:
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
            steps=_STEPS if steps is None else steps,
            workers=workers,
            progress=progress,
            columns=column or (),
            where=where or (),
            cumulative=cumulative,
            until=until,
            free=free or (),
        )
    if json:
        output.show_json(fit.to_json())
    else:
        appearance = output.appearance()
        output.show_answer(fits.fit_verdict(fit))
        output.show("", fits.fit_table(fit))
        for scores in fits.forecast_tables(fit):
            output.show("", scores)
        if charts:
            output.show_charts(fit_charts(fit), 14)
        if out:
            folder = shlex.quote(str(out))
            command = f"rebound run {folder}"
            if not quick:
                command += f" --posterior {folder}"
            output.show("", appearance.text(f"Use it with: {command}"))
            if later := _next_season(fit.scenario):
                flags = " ".join(f"--{name} {value}" for name, value in later.items())
                output.show(appearance.text(f"To plan for the next season, add: {flags}"))
                output.tell("warning", *held_drift(fit.scenario.with_values(later)))
    output.tell_notes(fit.notes)
    if out is None:
        output.tell("note", "The fit is not saved; --out DIR would keep it.")
    output.tell("warning", *fit.warnings)


def _next_season(scenario: "Scenario") -> dict[str, object]:
    """The flags that move a seasonal campaign past the fitted data, and run three more years."""
    from simulation.scenario.seasons import YEARLY, is_seasonal

    last, start = scenario.fit.last_day or 0, scenario.campaign.start
    if not (is_seasonal(scenario) and scenario.campaign.is_active and start <= last):
        return {}
    years = (last - start) // YEARLY + 1
    start += years * YEARLY
    return {"start": str(scenario.date(start) or start), "days": (years + 3) * YEARLY}
