"""Runs side by side, as columns to write."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from simulation.formats.export import patch_table
from simulation.outcomes.daily import daily_table
from simulation.outcomes.results import Result
from simulation.support.arrays import Floats

if TYPE_CHECKING:
    from simulation.search.side_by_side import SideBySide


def runs_table(
    compared: "SideBySide", odds: Mapping[str, list[Any]] | None = None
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
    compared: "SideBySide", bands: Sequence[Mapping[str, Floats] | None] = ()
) -> dict[str, Any]:
    """A row a day: the scenario's columns, then each variant's. `bands` are by run."""
    by_run = dict(enumerate(bands))
    tables = [daily_table(run, by_run.get(number)) for number, run in enumerate(compared.runs)]
    longest = max(run.scenario.days for run in compared.runs)
    for table in tables[1:]:
        del table["day"]
    tables[0]["day"] = range(longest + 1)
    return _joined(compared, tables)


def patches_table(compared: "SideBySide") -> dict[str, Any]:
    """A row a patch: the scenario's columns, then each variant's."""
    return _joined(compared, [patch_table(run) for run in compared.runs])


def _joined(compared: "SideBySide", tables: Sequence[dict[str, Any]]) -> dict[str, Any]:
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


def figures(run: Result) -> dict[str, Any]:
    """A run's outcomes as plain numbers."""
    figures: dict[str, Any] = {}
    for name, value in run.run.outcomes.to_json().items():
        if name in ("first_peak", "next_peak", "highest"):
            figures[name] = value and value["value"]
            figures[f"{name}_day"] = value and value["day"]
        else:
            figures[name] = value
    return figures
