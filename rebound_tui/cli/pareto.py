"""rebound pareto"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rebound_tui.cli import output
from rebound_tui.cli.options import (
    Cap,
    Charts,
    Json,
    Objectives,
    Workers,
    fail_if_no_cap_is_met,
    tell_unused,
    typed_caps,
)
from rebound_tui.cli.typed import typed_command
from rebound_tui.cli.uncertainty import (
    Draws,
    Posterior,
    ReplicateCount,
    ReplicateSeed,
    Scheduler,
    StressFlag,
    UncertaintyOptions,
)
from rebound_tui.presentation.descriptions.words import answer, labelled

if TYPE_CHECKING:
    from rebound_tui.presentation.exports.searches import FrontExport

_POSTERIOR_ROWS = 20  # intervals are in the table, so a posterior brings it up unasked


def pareto(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A sweep's folder, finished or not.")
    ],
    objectives: Objectives = None,
    cap: Cap = None,
    assume: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="Keep to one value of a varied assumption."),
    ] = None,
    shortlist: Annotated[
        int,
        typer.Option(
            min=1, max=50, metavar="N", help="How many different strategies to list first."
        ),
    ] = 5,
    rows: Annotated[
        int | None,
        typer.Option(min=0, metavar="N", help="Also list N rows along the front; 0 for all."),
    ] = None,
    out: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="Write a .html report, the front as .csv, or draw it as .png, .pdf or .svg.",
        ),
    ] = None,
    posterior: Posterior = None,
    draws: Draws = None,
    workers: Workers = None,
    json: Json = False,
    charts: Charts = True,
    replicates: ReplicateCount = None,
    seed: ReplicateSeed = None,
    scheduler: Scheduler = None,
    stress: StressFlag = False,
) -> None:
    """Shortlist a sweep's strategies, from the one with the fewest deaths.

    Example: rebound pareto sweeps/spain --objectives icu_next_peak,deaths
    """
    from rebound_tui.presentation.builders import replicate_reports
    from rebound_tui.presentation.builders.search_reports import Front
    from rebound_tui.presentation.exports import check_formats
    from rebound_tui.presentation.exports.searches import FrontExport
    from simulation import front_uncertainty, open_sweep
    from simulation.assumptions.stress import stress_plans
    from simulation.formats.stored.outputs import check_outputs
    from simulation.inference.uncertainty import FRONT_DRAWS
    from simulation.search.shortlist import make_shortlist
    from simulation.search.varied import split_varied

    check_formats(out or (), FrontExport.suffixes)
    wanted = UncertaintyOptions(replicates, seed, workers, scheduler, posterior, draws)
    if replicates is None and not posterior:
        tell_unused("without --replicates or --posterior", workers=workers)
    sweep = open_sweep(folder)
    check_outputs(out or (), scenario=sweep.scenario)
    if cap:
        sweep = sweep.within(typed_caps(cap))
    assumed = split_varied(assume or ())
    if assumed or posterior:
        sweep = sweep.under(assumed)
    wanted.check_not_drawn(sweep.scenario, assumed)
    names = sweep.objectives(objectives)
    warnings = sweep.warnings
    front = sweep.front(names)
    picks = make_shortlist(sweep, shortlist, names)
    plans = [sweep.scenario_for(row) for row in picks.rows]
    if not plans:
        tell_unused("with an empty shortlist", stress=stress)
    with output.progress() as progress:
        stresses = stress_plans(plans, progress) if stress and plans else []
    ensembles = wanted.run_replicates(plans)
    rerun = None
    if fit := wanted.fit:
        draws = FRONT_DRAWS if draws is None else draws
        with output.progress() as progress:
            rerun = front_uncertainty(sweep, fit, names, draws, workers=workers, progress=progress)
        front = rerun.front
        warnings = [*warnings, *rerun.warnings]
    warnings = replicate_reports.shortlist_warnings(warnings, ensembles)
    export = FrontExport(Front(sweep, names, front, picks, warnings), rerun, ensembles, stresses)
    export.write(out or (), typed_command())
    if json:
        document = export.to_json()
        output.show_json(document)
        warnings = document["warnings"]
    else:
        _show(export, _POSTERIOR_ROWS if rows is None and rerun else rows, charts)
    output.tell("warning", *warnings)
    fail_if_no_cap_is_met(sweep)


def _show(export: "FrontExport", rows: int | None, charts: bool) -> None:
    """Print the shortlist, so many `rows` along the front if any are asked for, and the charts."""
    from rebound_tui.presentation.builders import (
        draw_words,
        front_tables,
        replicate_reports,
        search_words,
        shortlist_words,
        stress_charts,
        stress_words,
    )

    front = export.front
    sweep, picks, names = front.sweep, front.shortlist, front.objectives
    part = sweep.under()
    rerun = export.uncertainty
    varied = draw_words.varied_line(rerun.varied) if rerun and rerun.draws else None
    said = answer(*search_words.sweep_answer(part, picks).lines, varied)
    if tested := export.stresses:
        said = stress_words.with_line(said, stress_words.stress_line(tested[0]))
    output.show_answer(*search_words.conditions(part), said)
    output.show("")
    if picks.picks:
        output.show(*shortlist_words.listing(part, picks), "")
    if tested:
        each = (
            labelled(f"Plan {n}", *stress_words.findings(one)) for n, one in enumerate(tested, 1)
        )
        output.show("Under other assumptions:", answer(*each), *stress_words.ranking(tested))
        output.show("", stress_charts.shortlist_table(tested), "")
    if export.ensembles:
        output.show(replicate_reports.shortlist_probabilities(export.ensembles), "")
    output.show(search_words.sweep_summary(sweep), *search_words.tallest_rebound(part))
    output.show(*search_words.regrets(sweep, picks))
    if front.rows and rows is None:
        output.show(front_tables.front_pointer(sweep, front.rows))
    elif front.rows and rows is not None:
        output.show("", *front_tables.front_listing(sweep, front.rows, names, rows))
    near = rerun.near if rerun else ()
    if rivals := sorted(
        (row for row in near if row["front_probability"]), key=lambda row: -row["front_probability"]
    ):
        heading = (
            f"Of {len(near)} strategies close to the front, "
            f"{len(rivals)} are on it under some draws. Most often:"
        )
        output.show("", heading, front_tables.front_table(sweep, rivals[:5], names))
    if charts:
        output.show_charts(front.charts, 16)
