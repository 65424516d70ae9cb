"""Writing a run to a file, as data or as a picture."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rebound_tui.presentation.builders.comparison import comparison_charts, comparison_verdict
from rebound_tui.presentation.builders.run_charts import run_charts
from rebound_tui.presentation.builders.run_verdict import run_verdict
from rebound_tui.presentation.picture import PICTURE_SUFFIXES, save_picture
from simulation.errors import InputError
from simulation.outcomes.results import Result
from simulation.services.comparisons import days_table
from simulation.services.files import (
    DATA_SUFFIXES,
    daily_series,
    write_data,
    write_json,
    write_table,
)
from simulation.support.extras import require_extra

if TYPE_CHECKING:
    from simulation import SideBySide, Uncertainty

COMPARISON_SUFFIXES = (".csv", ".json", *PICTURE_SUFFIXES)


def check_format(
    path: Path, suffixes: tuple[str, ...] = (*DATA_SUFFIXES, *PICTURE_SUFFIXES)
) -> None:
    """Refuse, before any work, a format that cannot be written."""
    suffix = path.suffix.lower()
    if suffix not in suffixes:
        raise InputError(f"{path}: unknown output format; end the name in {' or '.join(suffixes)}")
    if suffix in (*PICTURE_SUFFIXES, ".nc"):
        require_extra("netcdf" if suffix == ".nc" else "figures", f"Writing {path.name}")


def export_run(result: Result, path: Path, uncertainty: Uncertainty | None = None) -> None:
    """Write a run in the format that the path's suffix names."""
    check_format(path)
    if path.suffix.lower() in PICTURE_SUFFIXES:
        title = run_verdict(result, uncertainty).plain
        save_picture(run_charts(result, uncertainty=uncertainty), path, title)
    else:
        write_data(result, path, uncertainty.bands if uncertainty else None)


def comparison_json(
    compared: SideBySide, uncertainties: Sequence[Uncertainty] = ()
) -> dict[str, Any]:
    """A comparison's document, with what a fit adds to each run."""
    document = compared.to_json()
    for run, uncertainty in zip(document["runs"], uncertainties, strict=False):
        run["posterior"] = uncertainty.to_json()
    if uncertainties:
        document["warnings"] += compared.said([one.warnings for one in uncertainties])
    return document


def export_comparison(
    compared: SideBySide,
    path: Path,
    uncertainties: Sequence[Uncertainty] = (),
    *,
    log: bool = False,
) -> None:
    """Write runs side by side in the format that the path's suffix names."""
    check_format(path, COMPARISON_SUFFIXES)
    suffix = path.suffix.lower()
    bands = [one.bands for one in uncertainties]
    if suffix == ".csv":
        write_table(path, days_table(compared, bands))
    elif suffix == ".json":
        document = comparison_json(compared, uncertainties)
        for number, run in enumerate(compared.runs):
            document["runs"][number]["series"] = daily_series(run, bands[number] if bands else None)
        write_json(path, document)
    else:
        charts = comparison_charts(compared, uncertainties, log)
        save_picture(charts, path, comparison_verdict(compared).plain)
