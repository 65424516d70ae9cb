"""Planning and watching sweeps and optimisations."""

from simulation.parallel.pool import MAX_WORKERS, worker_count
from simulation.search.caps import read_caps, split_caps
from simulation.search.evaluate import DOSES, column, column_name, objective_column, strategy_model
from simulation.search.grid_making import DEFAULT_BUDGET, DEFAULT_PRIORITY_STEP, read_days
from simulation.search.manifest import MANIFEST
from simulation.search.optimise import (
    DEFAULT_DURATIONS,
    default_goal,
    read_limits,
    suggested_limits,
)
from simulation.search.plan import SweepPlan
from simulation.search.regret import same_choice
from simulation.search.shortlist import DEFAULT_SIZE, LONGEST_SLIP, choose, with_slips
from simulation.search.space import NumberAxis
from simulation.search.sweep import run_sweep
from simulation.search.table import Row
from simulation.search.varied import split_pairs, split_varied

__all__ = [
    "DEFAULT_BUDGET",
    "DEFAULT_DURATIONS",
    "DEFAULT_PRIORITY_STEP",
    "DEFAULT_SIZE",
    "DOSES",
    "LONGEST_SLIP",
    "MANIFEST",
    "MAX_WORKERS",
    "NumberAxis",
    "Row",
    "SweepPlan",
    "choose",
    "column",
    "column_name",
    "default_goal",
    "objective_column",
    "read_caps",
    "read_days",
    "read_limits",
    "run_sweep",
    "same_choice",
    "split_caps",
    "split_pairs",
    "split_varied",
    "strategy_model",
    "suggested_limits",
    "with_slips",
    "worker_count",
]
