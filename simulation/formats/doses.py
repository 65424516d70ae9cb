"""A table of doses by day and age."""

from pathlib import Path

import numpy as np

from simulation.formats.day_column import WHEN, distinct_days
from simulation.formats.regions import age_headings
from simulation.formats.tables import Table
from simulation.scenario import MetapopScenario
from simulation.support.arrays import Floats


def read_doses(path: Path, scenario: MetapopScenario) -> dict[int, Floats]:
    """Doses by age, for each day that has any."""
    table = Table(path, WHEN | age_headings(scenario.ages))
    when, *ages = table.require("date", *scenario.ages)
    doses = np.array([table.numbers(column) for column in ages]).T
    rows = zip(distinct_days(table, when, scenario.start_date), doses, strict=True)
    return {day: by_age for day, by_age in rows if by_age.any()}
