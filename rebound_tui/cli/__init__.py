"""The `rebound` command. A command imports the backend only when it runs, so help is instant."""

from typing import Annotated

import typer

from rebound_tui.cli.calibrate import calibrate
from rebound_tui.cli.check import check
from rebound_tui.cli.compare import compare
from rebound_tui.cli.help import Command, Commands
from rebound_tui.cli.import_table import import_table
from rebound_tui.cli.init import init
from rebound_tui.cli.optimize import optimize
from rebound_tui.cli.output import with_exit_codes
from rebound_tui.cli.pareto import pareto
from rebound_tui.cli.presets import presets
from rebound_tui.cli.reproduce import reproduce
from rebound_tui.cli.run import run
from rebound_tui.cli.scenario_options import ScenarioOptions, with_scenario_options
from rebound_tui.cli.sensitivity import sensitivity
from rebound_tui.cli.sweep import sweep
from rebound_tui.cli.theory import theory
from rebound_tui.cli.timing import timing
from rebound_tui.cli.tui import tui
from simulation.version import __version__

app = typer.Typer(
    name="rebound",
    cls=Commands,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

for command in (
    tui,
    presets,
    init,
    run,
    compare,
    timing,
    sweep,
    pareto,
    optimize,
    theory,
    calibrate,
    sensitivity,
    reproduce,
    check,
):
    app.command(cls=Command)(with_exit_codes(with_scenario_options(command)))
app.command("import", cls=Command)(with_exit_codes(import_table))


@app.callback(invoke_without_command=True)
@with_exit_codes
def root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Explore how the timing of a vaccination campaign shapes the next epidemic wave.

    With no command, the app opens.

    Example: rebound run spain --start 40
    """
    if version:
        print(f"rebound {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        tui(ScenarioOptions())
