"""rebound compare"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rebound_tui.cli import output
from rebound_tui.cli.options import (
    Charts,
    Exports,
    Json,
    Patches,
    Workers,
    tell_other_readings,
    tell_unused,
)
from rebound_tui.cli.scenario_options import ScenarioOptions
from rebound_tui.cli.typed import typed_command
from rebound_tui.cli.uncertainty import (
    Draws,
    Posterior,
    ReplicateCount,
    ReplicateSeed,
    Scheduler,
    UncertaintyOptions,
)
from simulation.errors import InputError

if TYPE_CHECKING:
    from rebound_tui.presentation.exports.runs import ComparisonExport


def compare(
    options: ScenarioOptions,
    variants: Annotated[
        list[str] | None,
        typer.Option(
            "--with",
            metavar="'KEY=VALUE ...'",
            help="A variant: fields as --set takes them, or another scenario's file. "
            "May be repeated.",
        ),
    ] = None,
    out: Exports = None,
    runs: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a CSV with a row for each run.")
    ] = None,
    patches: Patches = None,
    posterior: Posterior = None,
    draws: Draws = None,
    charts: Charts = True,
    log: Annotated[bool, typer.Option("--log", help="Draw them on a log scale.")] = False,
    json: Json = False,
    replicates: ReplicateCount = None,
    seed: ReplicateSeed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a scenario and variants of it, side by side.

    The other flags change the scenario, and each --with changes that in turn.

    Example: rebound compare spain --with start=40 --with "start=200 coverage=20%"
    """
    from rebound_tui.presentation.exports import CSV, check_formats
    from rebound_tui.presentation.exports.runs import ComparisonExport
    from simulation import compare_scenarios
    from simulation.formats.stored.outputs import check_comparison_outputs
    from simulation.formats.writing import write_table
    from simulation.scenario.variants import read_variant
    from simulation.search.side_by_side import patches_table, read_variants

    if not variants:
        raise InputError("--with is missing; give a variant to compare, such as --with start=40")
    check_formats(out or (), ComparisonExport.suffixes)
    check_formats([runs, patches], [CSV])
    wanted = UncertaintyOptions(replicates, seed, workers, scheduler, posterior, draws)
    if replicates is None:
        tell_unused("without --replicates", workers=workers)
    if (json or not charts) and not out:
        tell_unused("where no chart is drawn", log=log)
    scenario = options.load()
    others = read_variants(scenario, variants)
    options.tell_if_unvaccinated(scenario, *others)
    check_comparison_outputs(
        [*(out or ()), runs, patches],
        [scenario, *others],
        options.source,
        variants,
        options.inputs(scenario),
    )
    wanted.check_not_drawn(scenario, options.keys)
    for variant, other in zip(variants, others, strict=True):
        keys = read_variant(variant)[1]
        wanted.check_not_drawn(other, keys)
        for key in keys:
            tell_other_readings(other, f"--with {key}", key, keys[key])
            if cause := other.why_unused(key):
                output.tell("warning", f"--with {key}={keys[key]} has no effect {cause}.")
    ensembles = wanted.run_replicates([scenario, *others])
    compared = compare_scenarios(scenario, others)
    uncertainties = wanted.run_draws([run.scenario for run in compared.runs])
    export = ComparisonExport(compared, uncertainties, ensembles, log)
    if patches:
        write_table(patches, patches_table(compared))
    if runs:
        write_table(runs, export.runs_table())
    export.write(out or (), typed_command())
    if json:
        output.show_json(export.to_json())
    else:
        _show(export, charts)
    output.tell_notes(compared.notes)
    output.tell("warning", *export.warnings)


def _show(export: "ComparisonExport", charts: bool) -> None:
    """Print the answer, the probabilities from any replicates, the tables and the charts."""
    from rebound_tui.presentation.builders import comparison, replicate_reports

    compared = export.compared
    output.show_answer(export.answer())
    if export.ensembles:
        output.show("", replicate_reports.compared_probabilities(compared, export.ensembles), "")
        output.show("Without chance:", comparison.comparison_answer(compared))
    output.show("", comparison.strategies_table(compared, export.shown_uncertainties), "")
    output.show(comparison.figures_table(compared))
    if charts:
        drawn = export.charts(crop=True)
        output.show_charts(drawn[:1], 14)
        output.show_charts(drawn[1:], 10)
