"""rebound sweep"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from rebound_tui.cli import output
from rebound_tui.cli.options import (
    Cap,
    Charts,
    Json,
    Objectives,
    Workers,
    fail_if_no_cap_is_met,
    tell_other_axes,
    tell_unused,
    typed_caps,
)
from rebound_tui.cli.scenario_options import ScenarioOptions
from simulation.errors import InputError


def sweep(
    options: ScenarioOptions,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where results go. The same command resumes it.")
    ],
    budget: Annotated[
        str | None,
        typer.Option(
            metavar="N", help="Search adaptively, in at most N runs; 2500 is a good start."
        ),
    ] = None,
    starts: Annotated[
        str | None,
        typer.Option(
            metavar="DAYS",
            help="FIRST:LAST:STEP with both ends, or a list. By default, day 1 to the second peak.",
        ),
    ] = None,
    durations: Annotated[
        str | None,
        typer.Option(
            metavar="DAYS", help="By default 30,60,90,120; with --budget 30:120; for SIRS 30:150."
        ),
    ] = None,
    priority_step: Annotated[
        str | None,
        typer.Option(
            metavar="STEP", help="Of the priorities by age: 0.1 by default, and any with --budget."
        ),
    ] = None,
    coverages: Annotated[
        str | None,
        typer.Option(
            metavar="SHARES", help="Like 10%,30% or 10%:50%:5%. Makes doses an objective."
        ),
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUES",
            help="Any numeric field, such as restriction.start: KEY=1,2,3 or KEY=FIRST:LAST:STEP. "
            "May be repeated.",
        ),
    ] = None,
    seed: Annotated[
        int | None,
        typer.Option(min=0, metavar="N", help="The same seed gives the same search; 0 by default."),
    ] = None,
    objectives: Objectives = None,
    cap: Cap = None,
    grid: Annotated[
        str,
        typer.Option(metavar="NAME", help="default, or paper to stop half way between the peaks."),
    ] = "default",
    workers: Workers = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on a Dask cluster.")
    ] = None,
    engine: Annotated[str, typer.Option(metavar="NAME", help="auto, numpy or numba.")] = "auto",
    json: Json = False,
    charts: Charts = True,
) -> None:
    """Run every strategy of a grid, or with --budget search it adaptively.

    --start, --duration or --priority holds that axis still. --seed, --objectives and --cap steer a
    search.

    Example: rebound sweep spain --budget 2500 --out sweeps/spain
    """
    import simulation
    from rebound_tui.presentation.builders import search_words, sweep_charts
    from simulation.formats.loading import load_model
    from simulation.parallel.pool import worker_count
    from simulation.search.plan import SweepPlan
    from simulation.search.shortlist import make_shortlist
    from simulation.search.varied import split_varied

    if coverages and (options.coverage or options.rate):
        own = "--coverage" if options.coverage else "--rate"
        raise InputError(f"{own} and --coverages both give the campaign's size; keep one")
    if options.no_campaign and (coverages or priority_step):
        given = "--coverages" if coverages else "--priority-step"
        raise InputError(f"--no-campaign and {given} contradict each other; keep one")
    scenario = options.load()
    options.tell_what_is_searched(scenario)
    if starts or options.start:
        tell_unused("where the starts are given", grid=grid != "default")
    priorities = None
    if options.priority:
        priorities = [scenario.strategy.priority]
    axes = options.axis("start", starts, vary), options.axis("duration", durations, vary)
    plan = simulation.make_grid(
        scenario,
        *axes,
        priority_step,
        priorities=priorities,
        kind=grid,
        coverages=coverages,
        vary=split_varied(vary or ()),
        budget=budget,
        seed=seed,
        objectives=objectives,
        caps=typed_caps(cap),
    )
    tell_other_axes(scenario, vary, coverages)
    if not plan.vaccinates:
        options.tell_if_unvaccinated(scenario)
    if not any(axis.sets_doses for axis in plan.more):
        options.tell_coverage_is_held(scenario)
    model = load_model(scenario, engine)
    advice = list(SweepPlan(model, plan).advice(worker_count(workers)))
    output.tell_notes(model.notes)
    output.tell("warning", *advice)
    try:
        with output.progress() as progress:
            done = simulation.sweep(
                scenario,
                plan,
                out,
                workers=workers,
                scheduler=scheduler,
                engine=engine,
                progress=progress,
            )
    except KeyboardInterrupt:
        output.tell("", f"What is finished is kept in {out}. Run the same command to resume.")
        raise
    if json:
        output.show_json(done.to_json() | {"least_regret": done.least_regret()})
    else:
        appearance = output.appearance()
        part = done.under()
        shortlist = make_shortlist(done, 1, done.objectives())
        output.show_answer(
            *search_words.conditions(part), search_words.sweep_answer(part, shortlist)
        )
        output.show("", search_words.sweep_summary(done), *search_words.tallest_rebound(part))
        output.show(*search_words.regrets(done, shortlist))
        if charts:
            output.show_charts(sweep_charts.overview(done), 16)
        output.show(
            "", appearance.text(f"Read the shortlist with: rebound pareto {shlex.quote(str(out))}")
        )
    output.tell_notes(done.notes)
    output.tell("warning", *(warning for warning in done.warnings if warning not in advice))
    fail_if_no_cap_is_met(done)
