"""rebound sensitivity"""

from pathlib import Path
from typing import Annotated

import typer

from rebound_tui.cli import output
from rebound_tui.cli.options import Json
from rebound_tui.cli.scenario_options import ScenarioOptions
from rebound_tui.cli.typed import typed_command


def sensitivity(
    options: ScenarioOptions,
    range: Annotated[
        str, typer.Option(metavar="SHARE", help="How far to scale each input down and up.")
    ] = "20%",
    only: Annotated[
        list[str] | None, typer.Option(metavar="KEY", help="Vary this input only. May be repeated.")
    ] = None,
    json: Json = False,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a .html report.")] = None,
) -> None:
    """Rank the inputs by how far each moves the rebound.

    Example: rebound sensitivity spain --range 50% --only waning_days --only immunity_days
    """
    import simulation
    from rebound_tui.presentation.builders import sensitivity as builders
    from rebound_tui.presentation.builders.answers import run_answer
    from rebound_tui.presentation.exports import PAGE, check_formats, write_report

    check_formats([out], [PAGE])
    scenario = options.load()
    options.tell_if_unvaccinated(scenario)
    options.check_outputs([out], scenario)
    with output.progress() as progress:
        found = simulation.sensitivity(scenario, range, only or (), progress=progress)
    result = simulation.simulate(scenario)
    if out:
        write_report(out, builders.sensitivity_report(found, result, typed_command()))
    if json:
        output.show_json(found.to_json())
        return
    said = builders.sensitivity_sentence(found, result)
    output.show_answer(run_answer(result, result.follow_up, who=False), "", said)
    output.show("", builders.sensitivity_table(found, result))
