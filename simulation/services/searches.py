"""Planning and watching sweeps and optimisations."""

from simulation.parallel.pool import MAX_WORKERS, worker_count
from simulation.search.evaluate import strategy_model
from simulation.search.grid import DEFAULT_PRIORITY_STEP, read_days
from simulation.search.optimise import (
    DEFAULT_DURATIONS,
    default_goal,
    read_limits,
    suggested_limits,
)
from simulation.search.plan import SweepPlan
from simulation.search.shortlist import LONGEST_SLIP
from simulation.search.store import MANIFEST
from simulation.search.sweep import run_sweep
from simulation.search.table import Row

__all__ = [
    "DEFAULT_DURATIONS",
    "DEFAULT_PRIORITY_STEP",
    "LONGEST_SLIP",
    "MANIFEST",
    "MAX_WORKERS",
    "Row",
    "SweepPlan",
    "default_goal",
    "read_days",
    "read_limits",
    "run_sweep",
    "strategy_model",
    "suggested_limits",
    "worker_count",
]
