"""rebound init"""

from pathlib import Path
from typing import Annotated

import typer

from rebound_tui.cli import output
from rebound_tui.cli.scenario_options import ScenarioOptions
from simulation.errors import InputError


def init(
    options: ScenarioOptions,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write a new file, with paths relative to it."),
    ] = None,
) -> None:
    """Print a scenario as a commented TOML file to edit.

    With --country and --out, the table of its regions is written beside the file.

    Example: rebound init influenza --country Kenya --ages 0,5,20,65 --out kenya.toml
    """
    from simulation import save_scenario
    from simulation.formats.scenario_files import to_toml
    from simulation.scenario.remarks import own_notes, own_warnings

    scenario = options.load()
    if out is None:
        output.write(to_toml(scenario).encode(errors="replace"))  # TOML is UTF-8 in any locale
    else:
        options.check_outputs([out], scenario)
        if out.exists():
            raise InputError(f"{out}: exists already; remove it, or choose another name")
        save_scenario(scenario, out)
        if options.country:
            output.tell("note", f"Its table of regions is beside {out}; keep the two together.")
    output.tell_notes(own_notes(scenario))
    output.tell("warning", *own_warnings(scenario))
    if options.country and out is None:
        output.tell(
            "note", "Its table of regions is in a cache; --out FILE keeps the two together."
        )
