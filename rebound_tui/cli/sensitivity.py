"""rebound sensitivity"""

from typing import Annotated

import typer

from rebound_tui.cli import output
from rebound_tui.cli.options import Json
from rebound_tui.cli.scenario_options import ScenarioOptions


def sensitivity(
    options: ScenarioOptions,
    range: Annotated[
        str, typer.Option(metavar="SHARE", help="How far to scale each input down and up.")
    ] = "20%",
    only: Annotated[
        list[str] | None, typer.Option(metavar="KEY", help="Vary this input only. May be repeated.")
    ] = None,
    json: Json = False,
) -> None:
    """Rank the inputs by how far each moves the rebound.

    Example: rebound sensitivity spain --range 50% --only waning_days --only immunity_days
    """
    import simulation
    from rebound_tui.presentation import numbers
    from rebound_tui.presentation.builders.answers import run_answer
    from rebound_tui.presentation.builders.sensitivity import VISIBLE_SWING, sensitivity_table

    scenario = options.load()
    with output.progress() as progress:
        found = simulation.sensitivity(scenario, range, only or (), progress=progress)
    if json:
        output.show_json(found.to_json())
        return
    result = simulation.simulate(scenario)
    flips = sum(one.flips for one in found.inputs)
    output.show_answer(
        run_answer(result, result.follow_up, who=False),
        "",
        f"Scaled by {numbers.share(found.range)} either way, one at a time, {flips} of "
        f"{len(found.inputs)} inputs change the verdict on the rebound.",
    )
    output.show(
        *(["The figures are changes of the highest peak."] if found.outcome == "highest" else []),
        "",
        sensitivity_table(found),
    )
    if idle := sum(not one.flips and one.swing < VISIBLE_SWING for one in found.inputs):
        output.show("", f"{idle} more move it by less than {numbers.share(VISIBLE_SWING)}.")
