"""rebound pareto"""

from pathlib import Path
from typing import Annotated

import typer

from rebound_tui.cli import output
from rebound_tui.cli import replicates as chance
from rebound_tui.cli.options import Draws, Json, Posterior, Workers, tell_unused
from rebound_tui.cli.search_options import Cap, Objectives, fail_if_no_cap_is_met
from rebound_tui.cli.typed import typed_command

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
    replicates: chance.Count = None,
    seed: chance.Seed = None,
    scheduler: chance.Scheduler = None,
) -> None:
    """Shortlist a sweep's strategies, from the one with the fewest deaths.

    Example: rebound pareto sweeps/spain --objectives icu_next_peak,deaths
    """
    from rebound_tui.presentation import chance_exports
    from rebound_tui.presentation.builders import (
        chance_reports,
        front_tables,
        search_words,
        shortlist_words,
        sweep_charts,
    )
    from rebound_tui.presentation.builders.search_reports import Front
    from rebound_tui.presentation.exports import FRONT_SUFFIXES, check_format, export_front
    from simulation import front_uncertainty, open_fit, open_sweep
    from simulation.formats.stored.outputs import check_outputs
    from simulation.inference.uncertainty import FRONT_DRAWS, check_not_drawn
    from simulation.search.caps import split_caps
    from simulation.search.shortlist import make_shortlist
    from simulation.search.varied import split_varied

    for path in out or ():
        check_format(path, FRONT_SUFFIXES)
    wanted = chance.ReplicateOptions(replicates, seed, workers, scheduler, posterior, draws)
    if replicates is None and not posterior:
        tell_unused("without --replicates or --posterior", workers=workers)
    sweep = open_sweep(folder)
    check_outputs(out or (), scenario=sweep.scenario)
    if cap:
        sweep = sweep.within(split_caps(cap))
    assumed = split_varied(assume or ())
    if assumed or posterior:
        sweep = sweep.under(assumed)
    fit = open_fit(posterior) if posterior else None
    if fit:
        check_not_drawn(sweep.scenario, fit, assumed)
    part = sweep.under()
    names = sweep.objectives(objectives)
    warnings = sweep.warnings
    extra = {}
    front = sweep.front(names)
    picks = make_shortlist(sweep, shortlist, names)
    ensembles = wanted.run([sweep.scenario_for(row) for row in picks.rows])
    near = []
    if fit:
        draws = FRONT_DRAWS if draws is None else draws
        with output.progress() as progress:
            rerun = front_uncertainty(sweep, fit, names, draws, workers=workers, progress=progress)
        front = rerun.front
        near = rerun.near
        warnings = [*warnings, *rerun.warnings]
        extra = {"draws": rerun.draws, "near_front": near}
    warnings = chance_reports.shortlist_warnings(warnings, ensembles)
    charts = sweep_charts.front_charts(sweep, names, front)
    for path in out or ():
        whole = Front(sweep, names, front, picks, charts, warnings)
        if ensembles:
            chance_exports.export_front(whole, ensembles, path, typed_command())
        else:
            export_front(whole, path, typed_command())
    if json:
        said = [one.row | {"sentence": shortlist_words.sentence(part, one)} for one in picks.picks]
        for row, ensemble in zip(said, ensembles, strict=False):
            row["chance"] = ensemble.to_json()
        found: dict[str, object] = {"objectives": names, "front": front, "shortlist": said}
        found |= {"assumed": dict(part.assumed), "least_regret": sweep.least_regret(names)}
        found["within_limit"] = picks.within_limit
        left_out = [one.text.strip() for one in shortlist_words.left_out(part, picks)]
        warnings = [*warnings, *left_out]
        output.show_json(sweep.to_json() | {**found, **extra, "warnings": warnings})
    else:
        output.show_answer(*search_words.conditions(part), search_words.sweep_answer(part, picks))
        output.show("")
        if picks.picks:
            output.show(*shortlist_words.listing(part, picks), "")
        if ensembles:
            output.show(chance_reports.shortlist_odds(ensembles), "")
        output.show(search_words.sweep_summary(sweep), *search_words.tallest_rebound(part))
        output.show(*search_words.regrets(sweep, picks))
        if front and rows is None and not posterior:
            output.show(front_tables.front_pointer(sweep, front))
        elif front:
            most = _POSTERIOR_ROWS if rows is None else rows
            output.show("", *front_tables.front_listing(sweep, front, names, most))
        if rivals := sorted(
            (row for row in near if row["front_probability"]),
            key=lambda row: -row["front_probability"],
        ):
            heading = (
                f"Of {len(near)} strategies close to the front, "
                f"{len(rivals)} are on it under some draws. Most often:"
            )
            output.show("", heading, front_tables.front_table(sweep, rivals[:5], names))
        output.show_charts(charts, 16)
    output.tell("warning", *warnings)
    fail_if_no_cap_is_met(sweep)
