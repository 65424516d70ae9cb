"""Day 0 from a table of seeds."""

from pathlib import Path

import numpy as np

from simulation.formats.regions import ID_HEADINGS, age_headings, patch_positions
from simulation.formats.tables import Table
from simulation.models.metapop.progression import COMPARTMENTS
from simulation.models.metapop.region import Region
from simulation.scenario import MetapopScenario
from simulation.support.arrays import Floats


def read_seeds(path: Path, scenario: MetapopScenario, region: Region) -> Floats:
    """Seeds go into A, unvaccinated. Returns people as (COMPARTMENTS, status, age, patch)."""
    table = Table(path, {"idx": ("idx", "index"), "id": ID_HEADINGS} | age_headings(scenario.ages))
    key = "id" if table.find("idx") is None else "idx"
    where, *ages = table.require(key, *scenario.ages)
    (patch,) = patch_positions(table, [where], region.ids, "id" if key == "id" else "index")
    seeds = np.zeros_like(region.residents)
    for age, column in enumerate(ages):
        np.add.at(seeds[age], patch, table.numbers(column) * scenario.initial.scale_seeds)
    table.refuse(
        np.flatnonzero((seeds > region.residents)[:, patch].any(axis=0)),
        lambda row: f"more seeds than residents in patch {region.ids[patch[row]]}; lower them",
    )
    people = np.zeros((len(COMPARTMENTS), 3, *seeds.shape))
    people[0, 0], people[COMPARTMENTS.index("A"), 0] = region.residents - seeds, seeds
    return people
