"""A table of confinement measures."""

from pathlib import Path

import numpy as np

from simulation.formats.tables.day_column import (
    WHEN,
    first_days,
    in_force,
    note_if_outside,
    require_when,
)
from simulation.formats.tables.headings import SHARE
from simulation.formats.tables.number_column import numbers
from simulation.formats.tables.selection import Selection
from simulation.formats.tables.table import Table
from simulation.scenario import MetapopScenario
from simulation.scenario.interventions import Measure
from simulation.support.messages import Message

_MEASURE_HEADINGS = {
    "reduction": ("reduction", "kappa", "kappa0", "κ"),
    "permeability": ("permeability", "phi", "φ"),
    "distancing": ("distancing", "delta", "δ"),
}


def read_measures(path: Path, scenario: MetapopScenario) -> tuple[list[Measure], list[Message]]:
    """One measure a row, and notes."""
    selection = Selection(encoding=scenario.region.encoding)
    table = Table(path, WHEN | _MEASURE_HEADINGS, selection=selection)
    table.require("reduction")
    days = first_days(table, require_when(table), scenario.start_date)
    needed = in_force(days, scenario.days)
    if not scenario.confinement.hold_earlier:
        needed &= days >= 0
    shares = {}
    for name in _MEASURE_HEADINGS:
        if (column := table.find(name)) is None:
            shares[name] = np.full(len(days), getattr(scenario.confinement, name))
        else:
            shares[name] = numbers(table, column, high=1, quantity=SHARE, needed=needed)
    note_if_outside(table, days, scenario.days, scenario.start_date)
    table.note_unused()
    measures = [
        Measure.model_construct(
            None, day=int(days[row]), **{name: float(shares[name][row]) for name in shares}
        )
        for row in np.flatnonzero(~np.isnan(list(shares.values())).any(axis=0))
    ]
    return measures, table.notes
