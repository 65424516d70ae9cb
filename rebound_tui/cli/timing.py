"""rebound timing"""

from typing import Annotated

import typer

from rebound_tui.cli import output
from rebound_tui.cli.options import Charts, Exports, Json
from rebound_tui.cli.scenario_options import ScenarioOptions
from rebound_tui.cli.typed import typed_command
from rebound_tui.cli.uncertainty import StressFlag


def timing(
    options: ScenarioOptions,
    starts: Annotated[
        str | None,
        typer.Option(
            metavar="DAYS",
            help="FIRST:LAST:STEP with both ends, or a list. By default, day 0 to the next peak, "
            "or one period of a campaign that repeats.",
        ),
    ] = None,
    of: Annotated[
        str | None,
        typer.Option(
            metavar="campaign|restriction",
            help="What to move. By default the campaign, unless there is only a restriction.",
        ),
    ] = None,
    out: Exports = None,
    charts: Charts = True,
    json: Json = False,
    stress: StressFlag = False,
) -> None:
    """Say when to start: try the campaign, or the restriction, on every start day.

    Example: rebound timing spain --coverage 20%
    """
    import simulation
    from rebound_tui.presentation.builders.stress_charts import timing_chart
    from rebound_tui.presentation.builders.timing import timing_charts, timing_table
    from rebound_tui.presentation.builders.when import advised
    from rebound_tui.presentation.exports import check_formats
    from rebound_tui.presentation.exports.searches import TimingExport
    from simulation.assumptions.stress import stress_timing
    from simulation.errors import InputError
    from simulation.formats.loading import load_model

    files = out or []
    check_formats(files, TimingExport.suffixes)
    scenario = options.load()
    if options.no_campaign and (of or scenario.plan.main_name) == "campaign":
        raise InputError("--no-campaign leaves no start to move; leave it out")
    options.check_outputs(files, scenario)
    with output.progress() as progress:
        found = simulation.timing(scenario, starts, progress=progress, of=of)
        tested = None
        if stress:
            tested = stress_timing(advised(found), progress, open_ended=starts is None)
    options.tell_if_unvaccinated(found.scenario)
    export = TimingExport(found, tested)
    export.write(files, typed_command())
    model = load_model(scenario)
    warnings = [*found.warnings, *model.input_warnings()]
    notes = [*model.notes, *found.notes]
    if json:
        output.show_json(export.to_json() | {"warnings": warnings, "notes": notes})
    else:
        followed = advised(found)
        heading = [] if followed is found else ["Repeated every year:"]
        output.show_answer(export.answer())
        if tested:
            output.show("", *heading, timing_chart(tested))
        output.show("", *heading, timing_table(followed))
        if followed is not found:
            output.show("", "Only once:", timing_table(found))
        if charts:
            output.show_charts(timing_charts(followed), 10)
    output.tell_notes(notes)
    output.tell("warning", *warnings)
