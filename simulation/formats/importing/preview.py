"""A look at a table before its columns are chosen."""

from dataclasses import dataclass
from pathlib import Path

from simulation.formats.importing import open_table
from simulation.formats.observed.series_columns import SERIES
from simulation.formats.tables.selection import select
from simulation.scenario import MetapopScenario

# The columns that are most often picked, by kind. Each kind takes a few more names.
MAIN_COLUMNS = {
    "observations": ("date", *SERIES),
    "doses": ("date", "age", "doses"),
    "patches": ("id", "name", "age", "people", "area", "lat", "lon"),
    "trips": ("origin", "destination", "trips"),
    "contacts": ("age", "contact_age", "contacts"),
    "restriction": ("date", "level"),
    "changes": ("date", "age", "factor", "change", "reduction"),
}
_ROWS = 8


@dataclass(frozen=True)
class Preview:
    """A table's first rows. A column with no heading of its own goes by its number."""

    headings: list[str]
    rows: list[list[str]]


def preview_table(
    kind: str,
    path: Path,
    scenario: MetapopScenario,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Preview:
    """The head of a file, read as a table of this kind."""
    table = open_table(kind, path, scenario, select(sheet=sheet, encoding=encoding))
    titles = table.header or [""] * table.width
    headings = [
        title if title and titles.count(title) == 1 else str(column + 1)
        for column, title in enumerate(titles)
    ]
    first = [
        [table.cells.at(row, column) for column in range(table.width)]
        for row in range(min(_ROWS, len(table)))
    ]
    return Preview(headings, first)
