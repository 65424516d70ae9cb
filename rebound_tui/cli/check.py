"""rebound check"""

import dataclasses
from typing import Annotated, Any

import typer

from rebound_tui.cli import output
from rebound_tui.cli.options import Json
from rebound_tui.cli.scenario_options import NO_SCENARIO, ScenarioOptions


def check(
    options: ScenarioOptions = NO_SCENARIO,
    strict: Annotated[bool, typer.Option("--strict", help="Let a warning fail the check.")] = False,
    json: Json = False,
) -> None:
    """Sanity-check the installation, or a scenario. Exits with 1 if a check fails.

    Example: rebound check spain --start 250
    """

    from rebound_tui.presentation.descriptions.table import Cell, table
    from rebound_tui.presentation.descriptions.words import Span
    from simulation import check_scenario
    from simulation.checks import installation

    appearance = output.appearance()
    console = output.console()
    facts: dict[str, dict[str, Any]] = {}
    if options == NO_SCENARIO:
        findings = installation.check_installation()
        facts = {
            "versions": installation.versions(),
            "extras": installation.extras(),
            "terminal": {
                "interactive": console.is_terminal,
                "size": f"{console.width}x{console.height}",
                "colours": "none" if console.no_color else console.color_system or "none",
                "unicode": not appearance.ascii,
            },
        }
    else:
        findings = check_scenario(options.load())
    ok = all(one.status == "ok" or (one.status == "warn" and not strict) for one in findings)
    if json:
        output.show_json(
            {"ok": ok, "checks": [dataclasses.asdict(one) for one in findings], **facts}
        )
    else:
        roles = {"ok": "good", "warn": "warn", "fail": "bad"}
        rows: list[list[Cell]] = [
            [Span(one.status, roles[one.status]), one.name, one.detail] for one in findings
        ]
        for name, values in facts.items():
            said = (
                f"{key} {'yes' if value is True else value or 'no'}"
                for key, value in values.items()
            )
            rows.append(["", name.capitalize(), ", ".join(said)])
        output.show(table(["", "", ""], rows, left=3))
    if not ok:
        raise typer.Exit(1)
