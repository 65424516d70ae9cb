"""The options that several commands share."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rebound_tui.cli import output

if TYPE_CHECKING:
    from simulation import Scenario, Sweep

Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Charts = Annotated[bool, typer.Option(help="Draw the charts.")]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Processes to use; all cores by default.")
]
Seed = Annotated[int, typer.Option(min=0, metavar="N", help="The same seed gives the same result.")]
Region = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR",
        help=(
            "A folder whose metapopulation_data.csv and R_mobility_matrix.csv replace "
            "the geography."
        ),
    ),
]
Country = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="A country, whose regions, people and contacts replace the scenario's."
    ),
]
Ages = Annotated[
    str | None,
    typer.Option(metavar="BOUNDS", help="Other age groups, by the lowest age of each: 0,20,65."),
]
Where = Annotated[
    list[str] | None,
    typer.Option(
        metavar="HEADING=VALUE", help="Keep these rows, or with != the rest. May be repeated."
    ),
]
Cumulative = Annotated[
    bool | None,
    typer.Option("--cumulative/--no-cumulative", help="Whether values are running totals."),
]
Exports = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE",
        help="Write a .html report, .csv, .json, .png, .pdf or .svg. May be repeated.",
    ),
]
Patches = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write a CSV with a row for each region.")
]
Cap = Annotated[
    list[str] | None,
    typer.Option(
        metavar="OUTCOME=PEOPLE",
        help="The most allowed, like deaths=20k. A bare number is beds. May be repeated.",
    ),
]
Objectives = Annotated[
    str | None,
    typer.Option(
        metavar="NAMES",
        help="From next_peak, icu_next_peak, deaths, infections, highest, highest_icu, doses and "
        "contact_days_lost. By default next_peak,deaths; for SIRS next_peak,infections; and either "
        "of the last two where it varies.",
    ),
]


def tell_unused(condition: str, **flags: object) -> None:
    """Note that each given flag has no effect under a `condition`, such as "without --quick"."""
    for name, value in flags.items():
        if value is not None and value is not False:
            output.tell("note", f"--{name} has no effect {condition}.")


def tell_other_readings(scenario: "Scenario", flag: str, key: str, *values: object) -> None:
    """Warn of the first value of a flag that may not be read as it was meant."""
    from simulation.scenario.keys import other_reading

    for value in values:
        if reading := other_reading(type(scenario), key, value):
            output.tell("warning", f"{flag.partition('=')[0]}: {value} {reading}.")
            return


def tell_other_axes(scenario: "Scenario", vary: list[str] | None, coverages: str | None) -> None:
    """Warn of values of --vary and --coverages that may not be read as they were meant."""
    axes = [(f"--vary {pair}", *pair.split("=", 1)) for pair in vary or ()]
    for flag, key, text in (*axes, ("--coverages", "campaign.coverage", coverages or "")):
        tell_other_readings(scenario, flag, key, *re.split(r"[,;:\s]+", text))


def typed_caps(pairs: list[str] | None) -> dict[str, str]:
    """The values of --cap by name, with a warning of any that may not be read as it was meant."""
    from simulation.scenario.fields import People
    from simulation.search.caps import split_caps

    caps = split_caps(pairs or ())
    for value in caps.values():
        if reading := People().other_reading(value):
            output.tell("warning", f"--cap: {value} {reading}.")
    return caps


def fail_if_no_cap_is_met(sweep: "Sweep") -> None:
    """Exit with code 1 if no strategy of a sweep meets its caps, as `optimize` does."""
    if sweep.nearest_miss():
        output.tell("error", "no strategy meets the caps; the one shown is the nearest miss")
        raise typer.Exit(1)
