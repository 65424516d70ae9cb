"""The `rebound` command. A command imports the backend only when it runs, so help is instant."""

import importlib
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

import typer

from rebound_tui.cli.help import COMMAND_GROUPS, Command, Commands
from rebound_tui.cli.output import with_exit_codes
from rebound_tui.cli.scenario_options import ScenarioOptions, with_scenario_options
from simulation.version import __version__

_NAMES = " ".join(COMMAND_GROUPS.values()).split()


class _CommandsByName(Mapping[str, Any]):
    """Each command, from the module of its name. Building only the one that is run saves time."""

    def __getitem__(self, name: str) -> Any:
        if name not in _NAMES:
            raise KeyError(name)
        own_name = "import_table" if name == "import" else name  # a word that Python reserves
        function = getattr(importlib.import_module(f"{__name__}.{own_name}"), own_name)
        alone = typer.Typer(add_completion=False, rich_markup_mode=None)
        alone.command(name, cls=Command)(with_exit_codes(with_scenario_options(function)))
        return typer.main.get_command(alone)

    def __iter__(self) -> Iterator[str]:
        return iter(_NAMES)

    def __len__(self) -> int:
        return len(_NAMES)


class _Root(Commands):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.commands = _CommandsByName()  # type: ignore[assignment]  # it is only ever read


app = typer.Typer(
    name="rebound",
    cls=_Root,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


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
        from rebound_tui.cli.tui import tui

        tui(ScenarioOptions())
