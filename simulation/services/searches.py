"""Planning and watching sweeps and optimisations."""

from simulation.parallel.pool import MAX_WORKERS, worker_count
from simulation.search.advisable import effect_of_row
from simulation.search.caps import read_caps, split_caps
from simulation.search.evaluate import DOSES, column, column_name, objective_column, strategy_model
from simulation.search.grid_making import DEFAULT_BUDGET, DEFAULT_PRIORITY_STEP, read_days
from simulation.search.manifest import MANIFEST
from simulation.search.optimise import (
    DEFAULT_DURATIONS,
    read_limits,
)
from simulation.search.plan import SweepPlan
from simulation.search.shortlist import DEFAULT_SIZE, Pick, Shortlist, make_shortlist
from simulation.search.slips import LONGEST_SLIP
from simulation.search.space import NumberAxis
from simulation.search.sweep import run_sweep
from simulation.search.table import Row, front_columns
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
    "Pick",
    "Row",
    "Shortlist",
    "SweepPlan",
    "column",
    "column_name",
    "effect_of_row",
    "front_columns",
    "make_shortlist",
    "objective_column",
    "read_caps",
    "read_days",
    "read_limits",
    "run_sweep",
    "split_caps",
    "split_pairs",
    "split_varied",
    "strategy_model",
    "worker_count",
]
