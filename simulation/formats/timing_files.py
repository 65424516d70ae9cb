"""Writing outcomes by start day."""

from pathlib import Path

from simulation.formats.writing import write_json, write_table
from simulation.outcomes.by_start import Timing


def write_timing(timing: Timing, path: Path) -> None:
    """Write JSON, or else a CSV with a row a start."""
    if path.suffix.lower() == ".json":
        write_json(path, timing.to_json())
    else:
        write_table(path, timing.columns())
