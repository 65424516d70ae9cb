"""The state on day 0."""

from pathlib import Path
from typing import Annotated

from simulation.scenario.fields import (
    File,
    Names,
    Number,
    Section,
    Whole,
)
from simulation.scenario.fields.shorthands import share


class Initial(Section):
    """Day 0"""

    exposed: Annotated[
        float,
        Number(
            "Exposed", "E: people infected but not yet infectious on day 0, spread by population."
        ),
    ] = 10_000.0
    asymptomatic: Annotated[
        float, Number("Presymptomatic", "A: people infectious before symptoms on day 0.")
    ] = 10_000.0
    symptomatic: Annotated[float, Number("Symptomatic", "I: people with symptoms on day 0.")] = (
        10_000.0
    )
    recovered: Annotated[
        float,
        Number("Recovered", "R: people immune after an infection on day 0, over all regions."),
    ] = 0.0
    protected_share: Annotated[
        float, share("Vaccinated", "Share of the susceptibles that a vaccine already protects.")
    ] = 0.0
    seed_patches: Annotated[
        tuple[str, ...],
        Names("Seed regions", "Where E, A and I start, by id or name. Blank is all."),
    ] = ()
    file: Annotated[
        Path | None,
        File(
            "From file",
            "A table of seeds or a NetCDF state. It replaces the fields above.",
            optional=True,
        ),
    ] = None
    scale_seeds: Annotated[
        float, Number("Seeds ×", "Factor on the people in a table of seeds.")
    ] = 1.0
    warm_up_days: Annotated[
        int,
        Whole(
            "Warm-up",
            "Days run before day 0, with no doses, to put an endemic disease on its cycle.",
            "d",
            step=365,
        ),
    ] = 0
