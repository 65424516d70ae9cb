"""Helpers that several test modules share."""

import dataclasses
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

import simulation
from simulation.formats.writing import write_table
from simulation.models.metapop.flows import Flow
from simulation.models.metapop.structure import STRUCTURE

ROOT = Path(__file__).resolve().parents[1]
ISLAND = ROOT / "docs" / "island"
FIXTURES = ROOT / "tests" / "fixtures"
INPUTS = ROOT / "tests" / "inputs"
ENGINES = ["numpy", "numba"]


def refusal(function, *arguments, **named):
    """The message with which a call is refused."""
    with pytest.raises(simulation.InputError) as caught:
        function(*arguments, **named)
    return str(caught.value)


def random_scenario(folder, seed, patches=4, ages=3, days=40, empty_cell=False, links=None):
    """A small region with every parameter drawn at random, so that no symmetry hides a mistake."""
    rng, names = np.random.default_rng(seed), [f"g{n}" for n in range(ages)]
    folder.mkdir(parents=True, exist_ok=True)
    people = rng.uniform(500, 20_000, (ages, patches))
    if empty_cell:
        people[0, 0] = people[:, -1] = 0
    table = {"id": [f"p{n}" for n in range(patches)], "area": rng.uniform(20, 900, patches)}
    write_table(folder / "patches.csv", table | dict(zip(names, people, strict=True)))
    origin, target = rng.integers(1, patches + 1, (2, links or patches**2))
    write_table(
        folder / "trips.csv",
        {"source_idx": origin, "target_idx": target, "trips": rng.uniform(1, 50, len(origin))},
    )

    def each(low, high, count=ages):
        return rng.uniform(low, high, count).tolist()

    data = {
        "days": days,
        "ages": names,
        "region": {"patches": "patches.csv", "trips": "trips.csv"},
        "initial": {
            "exposed": 90,
            "asymptomatic": 60,
            "symptomatic": 30,
            "recovered": 100,
            "protected_share": 0.1,
        },
        "campaign": {"start": 5, "duration": 12, "coverage": 0.6, "priority": each(0.05, 1)},
        "disease": {
            "beta": 0.12,
            "immunity_days": 15,
            **{name: each(0.2, 0.6) for name in ("latency_rate", "onset_rate", "removal_rate")},
        },
        "vaccine": {
            "waning_days": 9,
            "infection_protection": each(0, 0.8, 3),
            "transmission_protection": each(0, 0.8, 3),
            "direct_death_factor": 0.3,
        },
        "clinical": {
            **{
                f"{name}_probability": each(0.02, 0.4)
                for name in ("direct_death", "icu", "icu_death")
            },
            **{
                name: each(2, 9)
                for name in (
                    "days_to_icu",
                    "days_to_death",
                    "icu_days_to_death",
                    "icu_days_to_recovery",
                )
            },
        },
        "contacts": {
            "per_day": each(6, 14),
            "at_home": each(2, 4),
            "at_work": each(1, 5),
            "travel_share": each(0, 1),
            "matrix": rng.dirichlet(np.ones(ages), ages).tolist(),
        },
    }
    return simulation.MetapopScenario.from_data(data, folder)


def with_second_latent_stage(rate, structure=STRUCTURE):
    """The table of flows with the compartment that docs/architecture.md adds."""
    compartments = list(structure.compartments.items())
    compartments.insert(2, ("E2", "exposed, in a second stage"))
    flows = [flow for flow in structure.flows if flow.source != "E"]
    flows += [Flow("E", "E2", "latency_rate"), Flow("E2", "A", rate)]
    return dataclasses.replace(structure, compartments=dict(compartments), flows=tuple(flows))


def wait_until(condition, seconds=120):
    """Wait for a condition to give something true, and return that."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


def workers_of(pid):
    return psutil.Process(pid).children()


def all_gone(processes):
    def gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(gone, processes))
