"""The tables that describe a region."""

from pathlib import Path
from typing import Annotated

from simulation.scenario.fields import (
    ByAge,
    Choice,
    Encoding,
    File,
    Flag,
    Names,
    PerAge,
    Section,
    Sentences,
)


class Geography(Section):
    """Region"""

    patches: Annotated[
        Path | None,
        File(
            "Regions table",
            "Columns id, area, and population or one for each age. Blank is the built-in Spain.",
            optional=True,
        ),
    ] = None
    trips: Annotated[
        Path | None,
        File(
            "Trips table",
            "Origin, destination and trips. Blank models them from lat and lon.",
            optional=True,
        ),
    ] = None
    trips_keyed_by: Annotated[
        str,
        Choice(
            "Trips refer to",
            "Whether trips name regions by id or by row number from 1.",
            options=("auto", "id", "index"),
        ),
    ] = "auto"
    within: Annotated[
        tuple[str, ...],
        Names("Only within", "The regions to model, by id or name. --within scales the seeds too."),
    ] = ()
    pooled: Annotated[
        bool, Flag("Pool regions", "Treat all regions as one well-mixed patch, which is quicker.")
    ] = False
    age_mix: Annotated[
        PerAge | None,
        ByAge(
            "Age mix",
            "Weights that split a table's one population column. Blank is Spain's mix.",
            optional=True,
        ),
    ] = None
    encoding: Annotated[
        str | None,
        Encoding(
            "Text encoding",
            "The encoding of the scenario's tables that are not Unicode, such as cp1251.",
            optional=True,
        ),
    ] = None
    round_residents: Annotated[
        bool, Flag("Whole people", "Round the residents of each age and region to whole people.")
    ] = False
    notes: Annotated[
        tuple[str, ...],
        Sentences("Notes", "Shown with each result: the region's sources, and what is estimated."),
    ] = ()

    def whole(self) -> "Geography":
        """The same tables, with every patch kept and none pooled."""
        return self.model_copy(update={"within": (), "pooled": False})
