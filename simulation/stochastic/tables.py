"""An ensemble as columns to write."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.stochastic.ensemble import Ensemble

MOST_PATH_ROWS = 5_000_000


def probability_row(ensemble: Ensemble) -> dict[str, Any]:
    """An ensemble's main probabilities and their intervals, as the `chance_` columns of one row."""
    row: dict[str, Any] = {"replicates": ensemble.replicates, "outlook": ensemble.outlook}
    for name in ("rebound", "reverse", "extinction", "baseline_extinction", "large_rebound"):
        proportion = ensemble.proportions[name]
        row[f"{name}_probability"] = proportion.share
        row[f"{name}_probability_low"], row[f"{name}_probability_high"] = proportion.interval
    return {f"chance_{name}": value for name, value in row.items()}


def check_path_table_size(path: Path, replicates: int, days: int) -> None:
    """Refuse, before any replicate is run, a `path_table` that would have too many rows."""
    if replicates * (days + 1) > MOST_PATH_ROWS:
        raise InputError(
            f"{path}: would have {replicates * (days + 1):,} rows, and the limit is "
            f"{MOST_PATH_ROWS:,}; use at most {MOST_PATH_ROWS // (days + 1):,} replicates"
        )


def path_table(ensemble: Ensemble) -> dict[str, Any]:
    """The series of every replicate, in people, with a row for each replicate and day."""
    days = np.arange(ensemble.scenario.days + 1)
    return {
        "replicate": np.arange(1, ensemble.replicates + 1).repeat(len(days)),
        "day": np.tile(days, ensemble.replicates),
        **{name: paths.ravel() for name, paths in ensemble.paths.items()},
    }


def probability_columns(ensembles: Sequence[Ensemble]) -> dict[str, list[Any]]:
    """The `probability_row` of each ensemble, as columns. No ensembles give no columns."""
    rows = [probability_row(ensemble) for ensemble in ensembles]
    return {name: [row[name] for row in rows] for name in next(iter(rows), ())}
