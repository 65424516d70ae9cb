"""Keeping a scenario and its files in a result folder."""

import shutil
from pathlib import Path

from simulation.formats.inputs import input_files
from simulation.formats.scenario_files import SCENARIO_FILE, save_scenario
from simulation.formats.writing import atomic
from simulation.scenario import Scenario

INPUTS = "inputs"


def store_scenario(scenario: Scenario, folder: Path) -> None:
    """Save a scenario with copies of its files, so that the folder can be moved."""
    copies = {}
    for key, path in input_files(scenario).items():
        copies[key] = folder / INPUTS / f"{key}{path.suffix}"
        with atomic(copies[key]) as temporary:
            shutil.copyfile(path, temporary)
    save_scenario(scenario.with_values(copies), folder / SCENARIO_FILE)
