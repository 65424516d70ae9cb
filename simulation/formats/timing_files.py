"""Writing outcomes by start day."""

from pathlib import Path
from typing import Any

from simulation.formats.writing import write_json, write_table
from simulation.outcomes.by_start import Timing


def write_timing(timing: Timing, path: Path) -> None:
    """Write JSON, or else a CSV with a row a start."""
    if path.suffix.lower() == ".json":
        write_json(path, timing.to_json())
        return
    columns: dict[str, Any] = {"start": timing.starts}
    if timing.scenario.start_date:
        columns["date"] = [timing.scenario.date(start) for start in timing.starts]
    columns["verdict"] = timing.verdicts
    columns |= {f"{name}_change": values for name, values in timing.change.items()}
    columns["assessment"] = [trial.run.assessment for trial in timing.trials]
    columns["rating"] = timing.advice.ratings
    write_table(path, columns)
