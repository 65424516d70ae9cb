"""rebound run"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rebound_tui.cli import output
from rebound_tui.cli.options import Json, Patches, Workers, tell_unused
from rebound_tui.cli.scenario_options import ScenarioOptions
from rebound_tui.cli.typed import typed_command
from rebound_tui.cli.uncertainty import (
    Draws,
    Paths,
    Posterior,
    ReplicateCount,
    ReplicateSeed,
    Scheduler,
    StressFlag,
    UncertaintyOptions,
)
from rebound_tui.presentation.descriptions.words import Span, phrase

if TYPE_CHECKING:
    from rebound_tui.presentation.exports.runs import RunExport
    from simulation import Ensemble, Result


def run(
    options: ScenarioOptions,
    out: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="Write a .html report, .csv, .json, .nc, .png, .pdf or .svg. May be repeated.",
        ),
    ] = None,
    patches: Patches = None,
    netcdf: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write compartments_full.nc and observables.nc."),
    ] = None,
    posterior: Posterior = None,
    draws: Draws = None,
    details: Annotated[
        bool, typer.Option("--details", help="Print every table and chart.")
    ] = False,
    charts: Annotated[
        bool, typer.Option(help="Draw charts. Without them, the table of outcomes is printed.")
    ] = True,
    log: Annotated[bool, typer.Option("--log", help="Draw them on a log scale.")] = False,
    json: Json = False,
    replicates: ReplicateCount = None,
    seed: ReplicateSeed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    paths: Paths = None,
    stress: StressFlag = False,
) -> None:
    """Run a campaign, a restriction or both against the baseline.

    The answer comes first: lives and beds, the rebound, and when to start.

    Example: rebound run spain --start 40 --priority O=8,M=1,Y=1 --out run.csv
    """
    from rebound_tui.presentation.builders.stress_charts import stress_blocks
    from rebound_tui.presentation.exports import CSV, NETCDF, check_formats
    from rebound_tui.presentation.exports.runs import RunExport
    from simulation import simulate
    from simulation.assumptions.stress import stress as stress_test
    from simulation.formats.export import patch_table
    from simulation.formats.loading import load_model
    from simulation.formats.netcdf import FILES, check_netcdf
    from simulation.formats.writing import write_table
    from simulation.stochastic.tables import check_path_table_size, path_table

    files = [*(out or ()), *(netcdf / name for name in FILES if netcdf)]
    check_formats(files, RunExport.suffixes)
    check_formats([patches, paths], [CSV])
    wanted = UncertaintyOptions(replicates, seed, workers, scheduler, posterior, draws, paths)
    if replicates is None:
        tell_unused("without --replicates", workers=workers)
    if json:
        tell_unused("with --json", details=details)
    if (json or not charts or (stress and not (details or posterior or replicates))) and not out:
        tell_unused("where no chart is drawn", log=log)
    scenario = options.load()
    options.tell_if_unvaccinated(scenario)
    options.check_outputs([*files, patches, paths], scenario)
    if netcdf_files := [path for path in files if path.suffix.lower() == NETCDF]:
        check_netcdf(netcdf_files, load_model(scenario))
    wanted.check_not_drawn(scenario, options.keys)
    if paths and replicates:
        check_path_table_size(paths, replicates, scenario.days)
    tested = None
    if stress:
        with output.progress() as progress:
            tested = stress_test(scenario, progress=progress)
    ensemble = next(iter(wanted.run_replicates([scenario])), None)
    result = simulate(scenario)
    uncertainty = next(iter(wanted.run_draws([scenario])), None)
    export = RunExport(result, uncertainty, ensemble, log, tested)
    if paths and ensemble:
        write_table(paths, path_table(ensemble))
    if patches:
        write_table(patches, patch_table(result))
    export.write(files, typed_command())
    if json:
        output.show_json(export.to_json())
    else:
        output.show_answer(export.answer())
        if tested:
            output.show("", *stress_blocks(tested, yearly=details))
        if ensemble:
            _show_replicates(result, ensemble, charts, details, log)
        elif details:
            _show_details(export, charts)
        elif uncertainty or not tested:  # whose chart takes the place of that of cases
            _show_briefly(export, charts)
    output.tell_notes(result.notes)
    output.tell("warning", *export.warnings)


def _show_replicates(
    result: "Result", ensemble: "Ensemble", charts: bool, details: bool, log: bool
) -> None:
    """Print the table of the replicates' outcomes, and their charts."""
    from rebound_tui.presentation.builders.replicate_charts import ensemble_charts
    from rebound_tui.presentation.builders.replicate_words import ensemble_table

    output.show("", ensemble_table(ensemble, result))
    if charts:
        drawn = ensemble_charts(result, ensemble, log)
        output.show_charts(drawn[:1])
        if details:
            output.show_charts(drawn[1:], 8)
        else:
            output.show(phrase(Span("--details prints the other charts.", "axis")))


def _show_briefly(export: "RunExport", charts: bool) -> None:
    """Print a chart of cases, in the rows that the answer, the notes and the warnings leave."""
    from rebound_tui.presentation.builders.cropping import active_days
    from rebound_tui.presentation.builders.run_charts import run_charts
    from rebound_tui.presentation.builders.run_tables import outcome_table

    result, uncertainty, log = export.result, export.uncertainty, export.log
    if uncertainty or not charts:  # the intervals are in the table
        output.show("", outcome_table(result, uncertainty))
    if not charts:
        return
    cases = result.model.main_series[:1]
    (chart,) = run_charts(result, cases, uncertainty=uncertainty, log=log, days=active_days(result))
    rows = output.rows_left(
        *(f"note: {one}" for one in output.short_notes(result.notes)),
        *(f"warning: {one}" for one in export.warnings),
    )
    output.show_chart_within(chart, None if rows is None or uncertainty else rows - 1)
    output.show(phrase(Span("--details prints the tables and the other charts.", "axis")))


def _show_details(export: "RunExport", charts: bool) -> None:
    """Print every table and chart of a deterministic run."""
    from rebound_tui.presentation.builders.averted_tables import averted_tables
    from rebound_tui.presentation.builders.cropping import active_days
    from rebound_tui.presentation.builders.run_charts import run_charts
    from rebound_tui.presentation.builders.run_tables import alone_table, outcome_table, wave_table

    result, uncertainty, log = export.result, export.uncertainty, export.log
    tables = [
        outcome_table(result, uncertainty),
        alone_table(result),
        *averted_tables(result),
        wave_table(result),
    ]
    for table in filter(None, tables):
        output.show("", table)
    if charts:
        drawn = run_charts(result, uncertainty=uncertainty, log=log, days=active_days(result))
        output.show_charts(drawn[:1])
        output.show_charts(drawn[1:], 10)
