"""Help in groups, with the everyday commands and flags first."""

import textwrap
from collections.abc import Mapping
from typing import Any

from typer.core import TyperGroup

from rebound_tui.cli.typed import RecordedCommand

COMMAND_GROUPS = {
    "Everyday": "tui run timing compare sweep pareto",
    "Your own case": "presets init import calibrate check",
    "Going further": "optimize sensitivity theory reproduce",
}
# A flag that is required, or in none of these, is its command's own, and is listed before them.
FLAG_GROUPS = {
    "Reading the file": "column where cumulative series data-start sheet encoding sum-over gaps",
    "The plan": "start duration coverage priority boosters rate policy no-campaign restrict",
    "The scenario": "country within ages region days set",
    "More axes": "coverages vary priority-step grid",
    "Output": "out json details charts log rows patches netcdf format",
    "Uncertainty": "stress replicates paths posterior draws",
    "Computing": "seed workers scheduler engine steps",
}
# Most commands take these groups. Two explain them, and the others only name their flags.
_SCENARIO_GROUPS = ("The plan", "The scenario")
_EXPLAIN_THEM = ("run", "init")


def _write(formatter: Any, sections: Mapping[str, list[tuple[str, str]]]) -> None:
    """Write the sections that have rows, with their explanations in one column."""
    width = min(24, max(len(name) for rows in sections.values() for name, _ in rows))
    for title, rows in sections.items():
        if rows:
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), text) for name, text in rows], width)


def _fields_called(flag: str) -> list[str]:
    """The scenario's fields that have a flag's words as their name, or as a common one."""
    from rebound_tui.app.field_words import KEYWORDS
    from simulation.scenario import MODELS
    from simulation.scenario.keys import declared
    from simulation.support.parsing import fold

    keys = dict.fromkeys(key for model in MODELS.values() for key in declared(model))
    names = [key.rpartition(".")[2] for key in keys]
    asked = fold(flag)
    own = [
        name if names.count(name) == 1 else key
        for key, name in zip(keys, names, strict=True)
        if asked in (fold(key), fold(name))
    ]
    return own or [key for key, words in KEYWORDS.items() if asked in map(fold, words.split(","))]


class Command(RecordedCommand):
    """A command whose flags are grouped by what they are about."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except Exception as error:  # Typer does not export the class of an unknown flag's error
            unknown: Any = error
            flags = [flag for parameter in self.params for flag in parameter.opts]
            if "--set" in flags and hasattr(unknown, "possibilities"):
                meant = (
                    f"--{name}" if f"--{name}" in flags else f"--set {name}=VALUE"
                    for name in _fields_called(unknown.option_name)
                )
                if fixes := " or ".join(meant):
                    unknown.message += f"; use {fixes}"
                    unknown.possibilities = None
            raise

    def format_options(self, ctx: Any, formatter: Any) -> None:
        arguments = []
        own = []
        shared = {}
        grouped = " ".join(FLAG_GROUPS.values()).split()
        for parameter in self.get_params(ctx):
            row = parameter.get_help_record(ctx)
            if row is None or parameter.name == "help":
                continue
            name = max(parameter.opts, key=len).removeprefix("--")
            if parameter.param_type_name == "argument":
                arguments.append((row[0].split(" <")[0], row[1]))
            elif parameter.required or name not in grouped:
                own.append(row)
            else:
                shared[name] = row
        groups = {
            title: [name for name in names.split() if name in shared]
            for title, names in FLAG_GROUPS.items()
        }
        only_named = []
        if "set" in shared and self.name not in _EXPLAIN_THEM:
            only_named = [f"--{name}" for title in _SCENARIO_GROUPS for name in groups.pop(title)]
        sections = {title: [shared[name] for name in names] for title, names in groups.items()}
        _write(formatter, {"Arguments": arguments, "Options": own, **sections})
        if only_named:
            with formatter.section("The plan and the scenario, as rebound run --help explains"):
                for line in textwrap.wrap(" ".join(only_named), 76, break_on_hyphens=False):
                    formatter.write(f"  {line}\n")


class Commands(TyperGroup):
    """The root command, whose help lists the commands in groups."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections = {
            title: [(name, self.commands[name].get_short_help_str(80)) for name in names.split()]
            for title, names in COMMAND_GROUPS.items()
        }
        options = [row for one in self.get_params(ctx) if (row := one.get_help_record(ctx))]
        _write(formatter, sections)
        _write(formatter, {"Options": options})
