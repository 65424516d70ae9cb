"""Keeping a scenario and its files in a result folder, and telling two scenarios apart."""

import math
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from simulation.formats.files import digest
from simulation.formats.inputs import input_files
from simulation.formats.regions import BUILT_IN
from simulation.formats.scenario_files import SCENARIO_FILE, save_scenario
from simulation.formats.writing import atomic
from simulation.scenario import MetapopScenario, Scenario
from simulation.scenario.keys import entries

INPUTS = "inputs"


def input_digests(scenario: Scenario) -> dict[str, str]:
    """The SHA-256 of every file that a scenario reads, by key."""
    files = input_files(scenario)
    if isinstance(scenario, MetapopScenario):
        files.setdefault("region.patches", BUILT_IN)
    return {key: digest(path) for key, path in files.items()}


def store_scenario(scenario: Scenario, folder: Path) -> None:
    """Save a scenario with copies of its files, so that the folder can be moved."""
    copies = {}
    for key, path in input_files(scenario).items():
        copies[key] = folder / INPUTS / f"{key}{path.suffix}"
        with atomic(copies[key]) as temporary:
            shutil.copyfile(path, temporary)
    save_scenario(scenario.with_values(copies), folder / SCENARIO_FILE)


def substance(scenario: Scenario, digests: Mapping[str, str] | None = None) -> dict[str, Any]:
    """What a scenario's results depend on, by key. Files count by content, not by path."""
    values = {entry.key: entry.value for entry in entries(scenario) if entry.key != "campaign.rate"}
    values["campaign.coverage"] = scenario.campaign.doses_per_head
    values |= input_digests(scenario) if digests is None else digests
    labels = ("name", "description", "fit.", "region.trips_keyed_by")
    return {key: value for key, value in values.items() if not key.startswith(labels)}


def differences(
    one: Mapping[str, Any], other: Mapping[str, Any], ignore: tuple[str, ...]
) -> list[str]:
    """The keys on which two substances differ, but for those that start with any of `ignore`."""

    def same(a: Any, b: Any) -> bool:
        both_floats = isinstance(a, float) and isinstance(b, float)
        return math.isclose(a, b, rel_tol=1e-12) if both_floats else bool(a == b)

    keys = (key for key in {**one, **other} if not key.startswith(ignore))
    return [key for key in keys if not same(one.get(key), other.get(key))]
