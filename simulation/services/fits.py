"""A fit's parts, and what a fit would start from."""

from simulation.formats.observed.series_columns import SERIES
from simulation.inference.curves import Curve, Score
from simulation.inference.doubts import MOST_DRIFT
from simulation.inference.fit import Estimate
from simulation.inference.fit_folder import MANIFEST
from simulation.inference.posterior import FRONT_DRAWS, RUN_DRAWS, check_not_drawn
from simulation.inference.problem import planned_priors
from simulation.models.adjustment import DRIFT

__all__ = [
    "DRIFT",
    "FRONT_DRAWS",
    "MANIFEST",
    "MOST_DRIFT",
    "RUN_DRAWS",
    "SERIES",
    "Curve",
    "Estimate",
    "Score",
    "check_not_drawn",
    "planned_priors",
]
