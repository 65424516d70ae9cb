"""rebound presets"""

from rebound_tui.cli import output
from rebound_tui.cli.options import Json


def presets(json: Json = False) -> None:
    """List the built-in scenarios.

    Example: rebound presets
    """
    from rebound_tui.presentation.descriptions.table import table
    from simulation import load_scenario
    from simulation.formats.scenario_files import PRESETS

    rows = [
        {"name": s.name, "model": s.model, "description": s.description}
        for s in map(load_scenario, PRESETS)
    ]
    if json:
        output.show_json({"presets": rows})
    else:
        output.show(
            table(
                ["Preset", "Shows"],
                [[row["name"], row["description"]] for row in rows],
                left=2,
            )
        )
