"""rebound timing"""

from pathlib import Path
from typing import Annotated

import typer

from rebound_tui.cli import output
from rebound_tui.cli.options import Json, ScenarioOptions


def timing(
    options: ScenarioOptions,
    starts: Annotated[
        str | None,
        typer.Option(
            metavar="DAYS",
            help="FIRST:LAST:STEP with both ends, or a list. By default, day 0 to the next peak.",
        ),
    ] = None,
    out: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Write .csv, .json, .png, .pdf or .svg. May be repeated."
        ),
    ] = None,
    charts: Annotated[bool, typer.Option(help="Draw the charts.")] = True,
    json: Json = False,
) -> None:
    """Say when to start: try the campaign on every start day.

    Example: rebound timing spain --coverage 20%
    """
    import simulation
    from rebound_tui.presentation import exports
    from rebound_tui.presentation.builders.timing import timing_charts, timing_table, timing_verdict
    from rebound_tui.presentation.picture import PICTURE_SUFFIXES, save_picture
    from simulation.errors import InputError
    from simulation.services.files import check_outputs, write_timing
    from simulation.services.scenarios import load_model

    if options.no_campaign:
        raise InputError("--no-campaign leaves no start to move; leave it out")
    files = out or []
    for path in files:
        exports.check_format(path, (".csv", ".json", *PICTURE_SUFFIXES))
    scenario = options.load()
    check_outputs(files, scenario=scenario, source=options.source)
    with output.progress() as progress:
        found = simulation.timing(scenario, starts, progress=progress)
    for path in files:
        if path.suffix.lower() in PICTURE_SUFFIXES:
            title = f"{scenario.name}:{timing_verdict(found).plain}"
            save_picture(timing_charts(found), path, title)
        else:
            write_timing(found, path)
    model = load_model(scenario)
    warnings = [*found.warnings, *model.input_warnings()]
    if json:
        output.show_json(found.to_json() | {"warnings": warnings})
    else:
        output.show(timing_verdict(found), "", timing_table(found))
        if charts:
            output.show_charts(timing_charts(found), 10)
    output.tell("note", *model.notes)
    output.tell("warning", *warnings)
