"""Writing a run to a file, as data or as a picture."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from rebound_tui.presentation.builders.run_charts import run_charts
from rebound_tui.presentation.builders.run_verdict import run_verdict
from rebound_tui.presentation.picture import PICTURE_SUFFIXES, save_picture
from simulation.errors import InputError
from simulation.outcomes.results import Result
from simulation.services.files import DATA_SUFFIXES, write_data
from simulation.support.extras import require_extra

if TYPE_CHECKING:
    from simulation import Uncertainty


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
