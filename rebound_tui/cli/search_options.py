"""The options that sweep, pareto and optimize share."""

from typing import TYPE_CHECKING, Annotated

import typer

from rebound_tui.cli import output

if TYPE_CHECKING:
    from simulation import Sweep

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
        help="From next_peak, icu_next_peak, deaths, infections, highest, highest_icu and doses. "
        "By default next_peak,deaths; for SIRS next_peak,infections; and doses if coverage varies.",
    ),
]


def fail_if_no_cap_is_met(sweep: "Sweep") -> None:
    """End with exit code 1, as `optimize` does."""
    if sweep.nearest_miss():
        output.tell("error", "no strategy meets the caps; the one shown is the nearest miss")
        raise typer.Exit(1)
