"""From a scenario to its model: the one place where a run's files are read."""

import functools
from pathlib import Path
from typing import Any

from simulation.errors import InputError
from simulation.formats.files import digest
from simulation.formats.inputs import Stamp, input_files, load_setup, stamp
from simulation.formats.regions.region import BUILT_IN
from simulation.models import MetapopModel, Model, model_type
from simulation.models.metapop.engine import choose_engine
from simulation.scenario import MetapopScenario, Scenario
from simulation.scenario.base import BaseScenario


def load_model(scenario: Scenario, engine: str = "numpy") -> Model[Any]:
    """Read and check a scenario's files. `engine` is for its batches: auto, numpy or numba."""
    if not isinstance(scenario, BaseScenario):
        raise InputError(f"scenario: {scenario!r} is not one; call load_scenario on it first")
    if not isinstance(scenario, MetapopScenario):
        if engine != "auto":
            choose_engine(engine)  # it has no use for one, but a wrong name is still refused
        return model_type(scenario)(scenario, input_digests(scenario))
    return MetapopModel(
        scenario, input_digests(scenario), load_setup(scenario), choose_engine(engine)
    )


def input_digests(scenario: Scenario) -> dict[str, str]:
    """The SHA-256 of every file that a scenario reads, by key."""
    files = input_files(scenario)
    if isinstance(scenario, MetapopScenario):
        files.setdefault("region.patches", BUILT_IN)
    return {key: _digest(path, stamp(path)) for key, path in files.items()}


@functools.lru_cache(maxsize=32)
def _digest(path: Path, _: Stamp) -> str:
    return digest(path)
