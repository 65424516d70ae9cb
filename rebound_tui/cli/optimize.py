"""rebound optimize"""

from typing import Annotated

import typer

from rebound_tui.cli import output
from rebound_tui.cli.options import Cap, Charts, Json, Seed, tell_other_axes, typed_caps
from rebound_tui.cli.scenario_options import ScenarioOptions


def optimize(
    options: ScenarioOptions,
    minimize: Annotated[
        str | None,
        typer.Option(
            metavar="OUTCOME",
            help="deaths, next_peak, icu_next_peak, infections, highest, highest_icu, "
            "doses_unused or contact_days_lost. By default deaths; for SIRS next_peak, or with no "
            "later wave highest.",
        ),
    ] = None,
    limit: Annotated[
        list[str] | None,
        typer.Option(
            metavar="OUTCOME=CHANGE", help="The most that an outcome may change. May be repeated."
        ),
    ] = None,
    cap: Cap = None,
    starts: Annotated[
        str | None, typer.Option(metavar="FIRST:LAST", help="By default, day 1 to the second peak.")
    ] = None,
    durations: Annotated[
        str | None, typer.Option(metavar="SHORTEST:LONGEST", help="By default 30:120.")
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUES",
            help="Also choose restriction.start, .duration or .strength, from KEY=FIRST:LAST:STEP "
            "or a list. May be repeated.",
        ),
    ] = None,
    budget: Annotated[
        int | None, typer.Option(metavar="N", help="At most N runs; fewer if it stops improving.")
    ] = None,
    seed: Seed = 0,
    json: Json = False,
    charts: Charts = True,
) -> None:
    """Search freely for the best plan. Exits with 1 if none meets the limits and caps.

    --start, --duration or --priority holds that part of the campaign still.

    Example: rebound optimize spain --minimize deaths --limit next_peak=-0.05
    """
    import simulation
    from rebound_tui.presentation.builders import search_words
    from rebound_tui.presentation.builders.cropping import active_days
    from rebound_tui.presentation.builders.run_charts import run_charts
    from rebound_tui.presentation.builders.run_tables import outcome_table
    from simulation.search.optimise import read_limits
    from simulation.search.varied import split_varied

    scenario = options.load_for_search()
    with output.progress() as progress:
        found = simulation.optimize(
            scenario,
            minimize,
            read_limits(limit or ()),
            caps=typed_caps(cap),
            starts=options.axis("start", starts, vary),
            durations=options.axis("duration", durations, vary),
            keep_priority=options.priority is not None,
            budget=budget,
            vary=split_varied(vary or ()),
            seed=seed,
            progress=progress,
        )
    if not found.result.scenario.campaign.is_active:
        options.tell_if_unvaccinated(scenario)
    tell_other_axes(found.result.scenario, vary, None)
    if json:
        output.show_json(found.to_json())
    else:
        result = found.result
        output.show_answer(search_words.optimum(found))
        output.show("", outcome_table(result))
        if charts:
            output.show_charts(run_charts(result, days=active_days(result))[:1])
    output.tell_notes([*found.result.notes, *found.notes])
    output.tell("warning", *found.result.warnings)
    if not found.feasible:
        output.tell("error", "no feasible strategy was found; the one shown is the nearest miss")
        raise typer.Exit(1)
