"""Rebound's backend: how the timing of a vaccination campaign shapes the next epidemic wave.

    >>> import simulation
    >>> scenario = simulation.load_scenario("spain").with_values(start=40)
    >>> simulation.simulate(scenario).rebound
    False

The names exported here are the public API. Submodules are internal and may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from simulation.version import __version__

if TYPE_CHECKING:
    from simulation.assumptions.sensitivity import Sensitivity, sensitivity
    from simulation.assumptions.stress import Stress, stress
    from simulation.checks.findings import Finding
    from simulation.checks.scenario import check_scenario
    from simulation.compare import simulate
    from simulation.errors import Cancelled, InputError, ReboundError
    from simulation.formats.importing import import_table
    from simulation.formats.importing.result import Imported
    from simulation.formats.scenario_files import load_scenario, save_scenario
    from simulation.inference.calibration import calibrate
    from simulation.inference.fit import Fit
    from simulation.inference.fit_folder import open_fit
    from simulation.inference.uncertainty import (
        UncertainFront,
        Uncertainty,
        front_uncertainty,
        run_uncertainty,
    )
    from simulation.models.sirs.theory import Theory, theory
    from simulation.outcomes.by_start import Timing
    from simulation.outcomes.objectives import Outcomes
    from simulation.outcomes.waves import Peak
    from simulation.results.pair import Run
    from simulation.results.result import Result
    from simulation.scenario import MetapopScenario, Scenario, SirsScenario
    from simulation.search.grid import Grid
    from simulation.search.grid_making import make_grid
    from simulation.search.optimise import optimize
    from simulation.search.optimum import Optimum
    from simulation.search.side_by_side import SideBySide, compare_scenarios
    from simulation.search.store import open_sweep
    from simulation.search.sweep import sweep
    from simulation.search.sweep_result import Sweep
    from simulation.search.timing import timing
    from simulation.stochastic.ensemble import Ensemble
    from simulation.stochastic.running import run_replicates
    from simulation.support.progress import Progress

# Loaded on first use, so that `rebound --help` does not wait for numpy.
_EXPORTS = {
    "stochastic.ensemble": ("Ensemble",),
    "stochastic.running": ("run_replicates",),
    "assumptions.sensitivity": ("Sensitivity", "sensitivity"),
    "assumptions.stress": ("Stress", "stress"),
    "checks.findings": ("Finding",),
    "checks.scenario": ("check_scenario",),
    "errors": ("Cancelled", "InputError", "ReboundError"),
    "formats.importing": ("import_table",),
    "formats.importing.result": ("Imported",),
    "formats.scenario_files": ("load_scenario", "save_scenario"),
    "inference.calibration": ("calibrate",),
    "inference.fit": ("Fit",),
    "inference.fit_folder": ("open_fit",),
    "inference.uncertainty": (
        "UncertainFront",
        "Uncertainty",
        "front_uncertainty",
        "run_uncertainty",
    ),
    "outcomes.objectives": ("Outcomes",),
    "outcomes.waves": ("Peak",),
    "support.progress": ("Progress",),
    "results.pair": ("Run",),
    "results.result": ("Result",),
    "compare": ("simulate",),
    "scenario": ("MetapopScenario", "Scenario", "SirsScenario"),
    "search.grid": ("Grid",),
    "search.grid_making": ("make_grid",),
    "search.optimise": ("optimize",),
    "search.optimum": ("Optimum",),
    "search.store": ("open_sweep",),
    "search.sweep": ("sweep",),
    "search.sweep_result": ("Sweep",),
    "search.side_by_side": ("SideBySide", "compare_scenarios"),
    "search.timing": ("timing",),
    "outcomes.by_start": ("Timing",),
    "models.sirs.theory": ("Theory", "theory"),
}

__all__ = [
    "Cancelled",
    "Ensemble",
    "Finding",
    "Fit",
    "Grid",
    "Imported",
    "InputError",
    "MetapopScenario",
    "Optimum",
    "Outcomes",
    "Peak",
    "Progress",
    "ReboundError",
    "Result",
    "Run",
    "Scenario",
    "Sensitivity",
    "SideBySide",
    "SirsScenario",
    "Stress",
    "Sweep",
    "Theory",
    "Timing",
    "UncertainFront",
    "Uncertainty",
    "__version__",
    "calibrate",
    "check_scenario",
    "compare_scenarios",
    "front_uncertainty",
    "import_table",
    "load_scenario",
    "make_grid",
    "open_fit",
    "open_sweep",
    "optimize",
    "run_replicates",
    "run_uncertainty",
    "save_scenario",
    "sensitivity",
    "simulate",
    "stress",
    "sweep",
    "theory",
    "timing",
]


def __getattr__(name: str) -> Any:
    for module, names in _EXPORTS.items():
        if name in names:
            return getattr(importlib.import_module(f"simulation.{module}"), name)
    raise AttributeError(f"module 'simulation' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
