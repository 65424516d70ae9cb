"""Turning a published table into the clean one that a scenario or a fit reads."""

import dataclasses
import datetime as dt
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from simulation.errors import InputError
from simulation.formats.contact_matrix import MATRIX_HEADINGS
from simulation.formats.importing import (
    by_place,
    changes,
    contacts,
    doses,
    observations,
    restriction,
)
from simulation.formats.importing.result import CleanTable, Imported, ImportOptions
from simulation.formats.observed.reports import REPORT_HEADINGS
from simulation.formats.regions.trips import TRIP_HEADINGS
from simulation.formats.stored.outputs import check_outputs
from simulation.formats.tables.age_columns import age_headings
from simulation.formats.tables.selection import GAPS, Selection, select
from simulation.formats.tables.splits import RELEASE
from simulation.formats.tables.table import Headings, InputTable
from simulation.formats.writing import write_table
from simulation.scenario import MetapopScenario, Scenario
from simulation.support.progress import OnProgress, listening
from simulation.support.suggestions import suggest


@dataclass(frozen=True)
class TableKind:
    """One kind of table: the names of its columns, and how it is cleaned."""

    headings: Headings
    width: int  # the fewest columns that it can have
    clean: Callable[[InputTable, ImportOptions], CleanTable]
    flags: tuple[str, ...] = ()  # the optional flags that this kind takes
    by_age: bool = False  # whether it may have a column for each of the scenario's ages


KINDS = {
    "observations": TableKind(
        REPORT_HEADINGS, 1, observations.clean, ("--cumulative", "--data-start", "--gaps")
    ),
    "doses": TableKind(doses.DOSE_HEADINGS, 2, doses.clean_doses, ("--cumulative",), by_age=True),
    "patches": TableKind(by_place.HEADINGS, 2, by_place.clean_patches, by_age=True),
    "trips": TableKind(TRIP_HEADINGS, 3, by_place.clean_trips),
    "contacts": TableKind(MATRIX_HEADINGS, 2, contacts.clean, ("--people",)),
    "changes": TableKind(changes.CHANGE_HEADINGS, 2, changes.clean_changes, by_age=True),
    "restriction": TableKind(restriction.LEVEL_HEADINGS, 2, restriction.clean_levels),
}


def import_table(
    kind: str,
    file: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    scenario: Scenario | None = None,
    columns: Mapping[str, str] | Iterable[str] = (),
    where: Iterable[str] = (),
    cumulative: bool | None = None,
    data_start: dt.date | str | int | None = None,
    people: str | os.PathLike[str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    progress: OnProgress | None = None,
    sum_over: Iterable[str] = (),
    gaps: str | None = None,
) -> Imported:
    """Turn a published table into a clean one.

    Args:
        kind: observations, doses, patches, trips, contacts, changes or restriction.
        file: The table or workbook.
        out: Where to write the clean one, as CSV.
        scenario: Gives the ages, which are otherwise Y, M and O.
        columns: The file's headings, by our names: {"admissions": "value"}.
        where: The rows to keep, as in "state=Ohio" or "age!=unknown".
        cumulative: Whether values are running totals.
        data_start: Dates observations that have no dates.
        people: A table of the people in a contact matrix's bands.
        sheet: Of a workbook.
        encoding: Of a file that is not Unicode.
        progress: Called with a `Progress` while a large file is read.
        sum_over: Headings across which rows may be added, where that would be refused.
        gaps: Whether the count after a long gap "covered" it, or reports are "missing".

    Returns:
        An `Imported`, with the table and what was done.

    Raises:
        InputError: If the file is wrong or ambiguous.

    Example:
        >>> simulation.import_table("observations", "observed.csv", "clean.csv").used
        ('day', 'cases')
    """
    if kind not in KINDS:
        raise InputError(f"KIND: {kind!r} is unknown; {suggest(kind, KINDS)}")
    given = {"--cumulative": cumulative or None, "--data-start": data_start, "--people": people}
    given["--gaps"] = gaps
    if gaps is not None and gaps not in GAPS:
        raise InputError(f"--gaps: {gaps!r} is unknown; {suggest(gaps, GAPS)}")
    for flag, value in given.items():
        if value is not None and flag not in KINDS[kind].flags:
            raise InputError(f"{flag}: is not for {kind}; leave it out")
    if scenario is None:
        scenario = MetapopScenario()
    if not isinstance(scenario, MetapopScenario):
        raise InputError("--scenario: a SIRS scenario has no ages; leave it out, or use spain")
    options = ImportOptions(scenario, data_start, None if people is None else Path(people))
    selection = dataclasses.replace(
        select(columns, where, cumulative, encoding, sheet),
        is_import=True,
        sum_over=(sum_over,) if isinstance(sum_over, str) else tuple(sum_over),
        gaps=gaps,
    )
    if out is not None:
        _check_out(Path(out), Path(file), options)
    with listening(progress):
        table = open_table(kind, Path(file), scenario, selection)
        clean = KINDS[kind].clean(table, options)
    if out is not None:
        write_table(Path(out), clean.columns)
    return Imported.of(kind, table, clean)


def open_table(
    kind: str, path: Path, scenario: MetapopScenario, selection: Selection
) -> InputTable:
    """A file, read as a table of this kind."""
    ages = age_headings(scenario.ages) if KINDS[kind].by_age else {}
    return InputTable(
        path, {**KINDS[kind].headings, **RELEASE, **ages}, KINDS[kind].width, selection
    )


def _check_out(out: Path, file: Path, options: ImportOptions) -> None:
    if out.suffix.lower() in (".xlsx", ".xls", ".ods", ".gz"):
        raise InputError(f"--out {out}: the clean table is plain CSV; end its name in .csv")
    check_outputs([out], scenario=options.scenario, inputs=[file, options.people])
