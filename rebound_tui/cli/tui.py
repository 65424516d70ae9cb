"""rebound tui"""

import dataclasses
import sys
from typing import Annotated

import typer

from rebound_tui.cli import output
from rebound_tui.cli.scenario_options import NO_SCENARIO, ScenarioOptions
from rebound_tui.presentation.appearance import wants_ascii
from simulation.errors import InputError
from simulation.support.collector import collector_paused


def tui(
    options: ScenarioOptions = NO_SCENARIO,
    ascii: Annotated[bool, typer.Option("--ascii", help="Draw in ASCII only.")] = False,
    light: Annotated[bool, typer.Option("--light", help="Open in the light theme.")] = False,
) -> None:
    """Open the app, on spain unless a scenario is named.

    Example: rebound tui sirs --start 77 --duration 90
    """
    source = options.source or "spain"
    with collector_paused():
        scenario = dataclasses.replace(options, source=source).load()
    if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError(
            "the app needs a terminal (over SSH, use ssh -t); without one, try rebound run spain, "
            "rebound sweep spain --out DIR, or rebound --help"
        )
    with collector_paused():
        from rebound_tui.app.launch import launch
        from rebound_tui.app.source import Source
        from rebound_tui.presentation.terminal.canvas import warm_up

        warm_up()

    opened = Source(source, options.region, options.country, options.ages, options.within or ())
    notes, code = launch(scenario, opened, ascii=ascii or wants_ascii(), light=light)
    output.tell("", *notes)
    if code:
        raise typer.Exit(code)
