"""Day 0 from a table of seeds."""

from pathlib import Path

import numpy as np

from simulation.formats.regions.patch_keys import patch_positions
from simulation.formats.regions.patches import ID_HEADINGS
from simulation.formats.tables.age_columns import age_headings
from simulation.formats.tables.number_column import numbers
from simulation.formats.tables.selection import Selection
from simulation.formats.tables.sums import Figures, Summands
from simulation.formats.tables.table import InputTable
from simulation.models.metapop.progression import COMPARTMENTS
from simulation.models.metapop.region import Region
from simulation.scenario import MetapopScenario
from simulation.support.arrays import Floats
from simulation.support.messages import Message


def read_seeds(
    path: Path, scenario: MetapopScenario, region: Region
) -> tuple[Floats, list[Message]]:
    """People as (COMPARTMENTS, status, age, patch), and notes. Seeds go into A, unvaccinated."""
    headings = {"idx": ("idx", "index"), "id": ID_HEADINGS, **age_headings(scenario.ages)}
    table = InputTable(path, headings, selection=Selection(encoding=scenario.region.encoding))
    by_id = table.find("id")
    key = "id" if table.find("idx") is None else "idx"
    where, *ages = table.require(key, *scenario.ages)
    values = np.column_stack([numbers(table, column) for column in ages])
    rows = Summands(table, table.cells.coded(where)[1], values, Figures("region", records=True))
    cells, codes = table.cells.coded(where)
    keyed_by = "id" if where == by_id else "index"
    patch = patch_positions(table, cells, codes[None], region.ids, keyed_by)[0]
    seeds = np.zeros_like(region.residents)
    np.add.at(seeds.T, patch, values[rows.kept] * scenario.initial.scale_seeds)
    table.refuse(
        np.flatnonzero((seeds > region.residents)[:, patch].any(axis=0)),
        lambda row: f"more seeds than residents in region {region.ids[patch[row]]}; lower them",
    )
    table.note_unused()
    people = np.zeros((len(COMPARTMENTS), 3, *seeds.shape))
    people[COMPARTMENTS.index("S"), 0] = region.residents - seeds
    people[COMPARTMENTS.index("A"), 0] = seeds
    return people, table.notes
