"""Reading variants, and writing runs side by side."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from simulation.formats.export import daily_table, patch_table
from simulation.formats.inputs import input_files
from simulation.formats.stored.outputs import check_outputs
from simulation.scenario import Scenario
from simulation.scenario.variants import read_variant
from simulation.search.side_by_side import SideBySide, figures, read_variants
from simulation.support.arrays import Floats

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


def runs_table(
    compared: SideBySide, odds: Mapping[str, list[Any]] | None = None
) -> dict[str, list[Any]]:
    """A row a run: its verdict, its outcomes and their changes, any `odds`, and its assessment."""
    rows = [
        {"label": label, "with": variant, "verdict": run.verdict}
        | figures(run)
        | {f"{name}_change": change for name, change in run.change.items()}
        for label, variant, run in zip(
            compared.labels, compared.variants, compared.runs, strict=True
        )
    ]
    headings = dict.fromkeys(heading for row in rows for heading in row)
    table = {heading: [row.get(heading) for row in rows] for heading in headings}
    return {**table, **(odds or {}), "assessment": [run.assessment for run in compared.runs]}


def days_table(
    compared: SideBySide, bands: Sequence[Mapping[str, Floats] | None] = ()
) -> dict[str, Any]:
    """A row a day: the scenario's columns, then each variant's. `bands` are by run."""
    by_run = dict(enumerate(bands))
    tables = [daily_table(run, by_run.get(number)) for number, run in enumerate(compared.runs)]
    longest = max(run.scenario.days for run in compared.runs)
    for table in tables[1:]:
        del table["day"]
    tables[0]["day"] = range(longest + 1)
    return _joined(compared, tables)


def patches_table(compared: SideBySide) -> dict[str, Any]:
    """A row a patch: the scenario's columns, then each variant's."""
    return _joined(compared, [patch_table(run) for run in compared.runs])


def _joined(compared: SideBySide, tables: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """Tables beside each other, as `A:cases` and so on, with blanks under the shorter."""
    joined = dict(tables[0])
    for label, variant, table in zip(
        compared.labels[1:], compared.variants[1:], tables[1:], strict=True
    ):
        joined[f"{label}:with"] = [variant] * max(map(len, table.values()))
        joined |= {f"{label}:{heading}": column for heading, column in table.items()}
    count = max(map(len, joined.values()))
    return {
        heading: column if len(column) == count else [*column, *[None] * (count - len(column))]
        for heading, column in joined.items()
    }
