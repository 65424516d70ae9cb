"""rebound import"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from rebound_tui.cli import output
from rebound_tui.cli.options import Ages, Cumulative, Json, Where

_USES = {
    "observations": "rebound calibrate SCENARIO {}",
    "doses": "--set rollout.table={}",
    "patches": "--set region.patches={}",
    "trips": "--set region.trips={}",
    "contacts": "--set contacts.matrix_file={}",
    "changes": "--set contacts.changes_table={}",
    "restriction": "--set restriction.table={} --set restriction.strength=50%",
}


def import_table(
    kind: Annotated[
        str,
        typer.Argument(
            metavar="KIND",
            help="observations, doses, patches, trips, contacts, changes or restriction.",
        ),
    ],
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="A table or workbook, gzipped or not; - for a pipe."),
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="CLEAN.csv", help="Where it goes. Without it, nothing is written."),
    ] = None,
    scenario: Annotated[
        str | None,
        typer.Option("--scenario", metavar="SCENARIO", help="Gives the ages, as --ages does."),
    ] = None,
    ages: Ages = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=HEADING",
            help="Which column is our date, new_cases, age, people, doses, origin and so on. "
            "May be repeated.",
        ),
    ] = None,
    where: Where = None,
    cumulative: Cumulative = None,
    data_start: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="The first date of observations that have none."),
    ] = None,
    people: Annotated[
        Path | None, typer.Option(metavar="FILE", help="People in a contact matrix's bands.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="Of a workbook.")] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="Of a file that is not Unicode: cp1251.")
    ] = None,
    sum_over: Annotated[
        list[str] | None,
        typer.Option(
            metavar="HEADING",
            help="Add rows across this column, if that is refused and you know that they are "
            "parts of one whole.",
        ),
    ] = None,
    gaps: Annotated[
        str | None,
        typer.Option(
            metavar="covered|missing",
            help="Whether the count after a long gap covers it, or reports are missing.",
        ),
    ] = None,
    json: Json = False,
) -> None:
    """Turn a published table into a clean one.

    It picks columns and rows, adds up the parts of each date, region or age, and says what it did.

    Example: rebound import observations flu.csv --column admissions=value --where location=US
    """
    import simulation
    from rebound_tui.presentation.builders import imports
    from simulation.formats.stored.outputs import check_outputs

    check_outputs([out], source=scenario)
    for_ages = None
    if scenario or ages:
        for_ages = simulation.load_scenario(scenario or "spain", ages=ages)
    with output.progress() as progress:
        done = simulation.import_table(
            kind,
            file,
            out,
            scenario=for_ages,
            columns=column or (),
            where=where or (),
            cumulative=cumulative,
            data_start=data_start,
            people=people,
            sheet=sheet,
            encoding=encoding,
            progress=progress,
            sum_over=sum_over or (),
            gaps=gaps,
        )
    if json:
        output.show_json(done.to_json())
    else:
        text = output.appearance().text
        output.show(*map(text, imports.summary(done)), "", imports.first_rows(done))
        if out:
            output.show("", text(f"Use it with: {_USES[kind].format(shlex.quote(str(out)))}"))
    output.tell("note", *done.notes)
    if out is None:
        output.tell("note", "The table is not saved; --out CLEAN.csv would keep it.")
