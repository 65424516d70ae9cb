"""Replicates of several scenarios, or more of one, and their tables."""

from collections.abc import Sequence
from typing import Any

from simulation.chance.blocks import check_count
from simulation.chance.ensemble import Ensemble
from simulation.chance.odds import Odds
from simulation.chance.running import run_ensembles
from simulation.chance.tables import (
    chance_series,
    check_paths,
    odds_columns,
    path_table,
)
from simulation.outcomes.results import Result
from simulation.parallel.pool import worker_count
from simulation.search.side_by_side import SideBySide
from simulation.services.comparisons import days_table

__all__ = [
    "Odds",
    "chance_days_table",
    "chance_series",
    "check_count",
    "check_paths",
    "odds_columns",
    "odds_table",
    "path_table",
    "run_ensembles",
    "worker_count",
]


def chance_days_table(runs: Sequence[Result], ensembles: Sequence[Ensemble]) -> dict[str, Any]:
    """A row a day: the deterministic columns of every run, and then the quantiles of each."""
    compared = SideBySide(tuple(runs))
    table = days_table(compared)
    days = len(table["day"])
    for number, ensemble in enumerate(ensembles):
        prefix = f"{compared.labels[number]}:" if number else ""
        for name, values in ensemble.quantile_columns().items():
            table[prefix + name] = [*values.tolist(), *[None] * (days - len(values))]
    return table


def odds_table(ensembles: Sequence[Ensemble]) -> dict[str, list[Any]]:
    """A row an ensemble. No ensembles give no columns."""
    rows = [odds_columns(ensemble) for ensemble in ensembles]
    return {name: [row[name] for row in rows] for name in next(iter(rows), ())}
