"""The background to a plan: confinement measures, and a roll-out of other doses."""

from pathlib import Path
from typing import Annotated

from simulation.scenario.campaign import AgeCampaign
from simulation.scenario.fields import (
    MAX_DAYS,
    Choice,
    Day,
    File,
    Flag,
    Items,
    Section,
)
from simulation.scenario.fields.shorthands import share


class Measure(Section):
    """Measure"""

    day: Annotated[int, Day("From day", "When it takes effect.", low=-MAX_DAYS)] = 0
    reduction: Annotated[float, share("Confined", "κ: share confined. 0 lifts the measure.")] = 0.0
    permeability: Annotated[
        float, share("Still mixing", "φ: share of confined households that still mix.")
    ] = 0.0
    distancing: Annotated[
        float, share("Distancing", "δ: cut in the contacts of those who are not confined.")
    ] = 0.0


class Confinement(Section):
    """Confinement"""

    table: Annotated[
        Path | None,
        File("Measures table", "Measures in columns date (or day) and reduction.", optional=True),
    ] = None
    permeability: Annotated[
        float, share("Table: mixing", "φ: the permeability, for a table without that column.")
    ] = 0.0
    distancing: Annotated[
        float, share("Table: distance", "δ: the distancing, for a table without that column.")
    ] = 0.0
    hold_earlier: Annotated[
        bool,
        Flag("Keep earlier", "Keep the contacts of the last measure before day 0, or drop it."),
    ] = True
    measures: Annotated[
        tuple[Measure, ...],
        Items("Measures", "Steps of confinement. Each holds until the next.", item=Measure),
    ] = ()


class Rollout(Section):
    """More doses"""

    table: Annotated[
        Path | None,
        File("Dose table", "Doses in columns date (or day) and one for each age.", optional=True),
    ] = None
    table_holds: Annotated[
        str,
        Choice(
            "Table holds",
            "Each row's new doses, or running totals. auto refuses a table that only ever rises.",
            options=("auto", "new", "totals"),
        ),
    ] = "auto"
    table_boosters: Annotated[
        bool, Flag("Table boosters", "Whether the table's doses also go to the waned.")
    ] = False
    campaigns: Annotated[
        tuple[AgeCampaign, ...],
        Items("Other campaigns", "Campaigns beside the main one.", item=AgeCampaign),
    ] = ()
