"""A table of confinement measures."""

from pathlib import Path

import numpy as np

from simulation.formats.day_column import WHEN, distinct_days
from simulation.formats.tables import Table
from simulation.scenario import MetapopScenario
from simulation.scenario.interventions import Measure

_MEASURE_HEADINGS = {
    "reduction": ("reduction", "kappa", "kappa0", "κ"),
    "permeability": ("permeability", "phi", "φ"),
    "distancing": ("distancing", "delta", "δ"),
}


def read_measures(path: Path, scenario: MetapopScenario) -> list[Measure]:
    """One measure a row."""
    table = Table(path, WHEN | _MEASURE_HEADINGS)
    days = distinct_days(table, table.require("date", "reduction")[0], scenario.start_date)
    shares = {
        name: np.full(len(days), getattr(scenario.confinement, name))
        if (column := table.find(name)) is None
        else table.numbers(column, high=1)
        for name in _MEASURE_HEADINGS
    }
    return [
        Measure.model_construct(
            None, day=day, **{name: float(shares[name][row]) for name in shares}
        )
        for row, day in enumerate(days)
    ]
