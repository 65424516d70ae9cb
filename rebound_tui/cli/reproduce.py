"""rebound reproduce"""

import dataclasses
from pathlib import Path
from typing import Annotated

import typer

from rebound_tui.cli import output
from rebound_tui.cli.options import Ages, Charts, Country, Json, Region, Workers
from rebound_tui.cli.scenario_options import region_files
from simulation.errors import InputError
from simulation.support.extras import has_extra, require_extra


def reproduce(
    figures: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FIGURE]...", help="2, 3, 4, 6, 7 or S1 to S8. By default, all."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Write each figure's data and picture, and keep the sweep."
        ),
    ] = None,
    picture: Annotated[
        str | None, typer.Option("--format", metavar="NAME", help="png (the default), pdf or svg.")
    ] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Use smaller sweeps, and find only the best fit.")
    ] = False,
    region: Region = None,
    country: Country = None,
    ages: Ages = None,
    data: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The paper's active_cases.csv, for S8.")
    ] = None,
    workers: Workers = None,
    json: Json = False,
    charts: Charts = True,
) -> None:
    """Recompute the paper's figures and claims.

    The paper is Castioni et al., npj Complexity 1, 20 (2024).

    Example: rebound reproduce 3 S1 --out figures
    """
    from rich.text import Text

    from rebound_tui.presentation.builders import front_tables
    from rebound_tui.presentation.builders.figures import CHARTS
    from rebound_tui.presentation.descriptions.table import table
    from rebound_tui.presentation.descriptions.words import Span
    from rebound_tui.presentation.picture import PICTURE_SUFFIXES, save_picture
    from simulation.formats.files import check_readable
    from simulation.formats.loading import load_model
    from simulation.formats.stored.outputs import check_outputs
    from simulation.formats.writing import write_table
    from simulation.paper.catalogue import FIGURES, figure_numbers
    from simulation.paper.study import Study

    suffix = f".{picture or 'png'}".lower()
    if suffix not in PICTURE_SUFFIXES:
        raise InputError(f"--format {picture}: unknown output format; use png, pdf or svg")
    if picture:
        require_extra("figures", "--format")
    if data:
        check_readable(data)
    study = Study(region, quick, out, data, workers, country=country, ages=ages)
    claims = []
    numbers = figure_numbers(figures or [], study)
    notes = load_model(study.spain).notes
    if out:
        files = [out / f"figure-{number}{end}" for number in numbers for end in (".csv", suffix)]
        check_outputs(files, scenario=study.spain, inputs=[data, *region_files(region)])
    for number in numbers:
        with output.progress() as study.progress:
            figure = FIGURES[number](study)
        drawn = CHARTS[number](figure)
        title = f"Figure {number}. {figure.title}"
        claims += [{"figure": number, **dataclasses.asdict(claim)} for claim in figure.claims]
        if out:
            write_table(out / f"figure-{number}.csv", figure.table)
            if has_extra("figures"):
                save_picture(drawn, out / f"figure-{number}{suffix}", title)
        if not json:
            output.show(Text(output.appearance().text(title), "bold underline"))
            if charts:
                output.show_charts(drawn, 16 if len(drawn) == 1 else 10)
            if front := figure.marks.get("front"):
                output.show(
                    "",
                    *front_tables.front_listing(
                        figure.marks["sweep"], front, figure.marks["objectives"], 16
                    ),
                )
            output.show("")
    if json:
        output.show_json({"quick": quick, "claims": claims})
    elif claims:
        verdicts = {
            True: Span("holds", "good"),
            False: Span("differs", "bad", strong=True),
        }
        rows = [
            [one["figure"], one["claim"], one["ours"], verdicts[one["holds"]]] for one in claims
        ]
        output.show(table(["Fig.", "The paper", "Ours", "Verdict"], rows, left=4))
    if any(FIGURES[number].__module__.endswith("spain") for number in numbers):
        output.tell_notes(notes)
    if not figures and not data:
        output.tell(
            "note", "Figure S8 is left out: it needs the paper's observations, with --data FILE."
        )
    if out and not has_extra("figures"):
        output.tell(
            "note",
            "Only the data is written. For pictures, "
            "in Rebound's folder run pip install '.[figures]'",
        )
