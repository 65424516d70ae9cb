"""Reading variants, and writing runs side by side."""

from collections.abc import Sequence
from pathlib import Path

from simulation.formats.inputs import input_files
from simulation.formats.stored.outputs import check_outputs
from simulation.scenario import Scenario
from simulation.scenario.variants import read_variant
from simulation.search.side_by_side import read_variants
from simulation.search.side_by_side_tables import days_table, patches_table, runs_table

__all__ = ["check_comparison_outputs", "days_table", "patches_table", "read_variants", "runs_table"]


def check_comparison_outputs(
    outputs: Sequence[Path | None],
    scenarios: Sequence[Scenario],
    source: str | None,
    variants: Sequence[str] = (),
    inputs: Sequence[Path] = (),
) -> None:
    """Refuse outputs that would replace an input of any of the runs."""
    named = [path for scenario in scenarios for path in input_files(scenario).values()]
    for one in (source, *(read_variant(variant)[0] for variant in variants)):
        check_outputs(outputs, source=one, inputs=[*named, *inputs])
