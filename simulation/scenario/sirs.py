"""A scenario of the SIRS model."""

from typing import Annotated, Any, ClassVar

from pydantic import model_validator

from simulation.scenario.adjustment import Adjustment
from simulation.scenario.base import DAYS, BaseScenario, section_defaults
from simulation.scenario.campaign import SirsCampaign
from simulation.scenario.fields import (
    Number,
    People,
    Section,
)
from simulation.scenario.fields.base import with_default
from simulation.scenario.fields.shorthands import (
    IMPORTS,
    SEASON_PEAK,
    SEASONALITY,
    reproduction_number,
)
from simulation.scenario.fitting import Fitting
from simulation.scenario.restriction import Restriction


class SirsDisease(Section):
    """Disease"""

    beta: Annotated[
        float | None,
        Number(
            "Transmission",
            "β: infections a day per case. Give this or r0.",
            "/d",
            optional=True,
            instead_of="r0",
            high=20,
            step=0.05,
        ),
    ] = None
    r0: Annotated[
        float | None, reproduction_number("β/μ: cases caused by one, with nobody immune.")
    ] = None
    mu: Annotated[
        float,
        Number(
            "Recovery rate",
            "μ: share of the infected that recover a day. 1/μ is the days of illness.",
            "/d",
            low=1e-6,
            high=20,
            step=0.05,
        ),
    ] = 0.5
    delta: Annotated[
        float,
        Number(
            "Waning rate",
            "δ: share of the immune that lose immunity a day. 1/δ is the days it lasts.",
            "/d",
            high=20,
            step=0.001,
        ),
    ] = 0.01
    initial_infected: Annotated[
        float, Number("Day 0 infected", "I(0): share of the population infected on day 0.", high=1)
    ] = 1e-4
    imports: Annotated[float, IMPORTS] = 0.0
    seasonality: Annotated[float, SEASONALITY] = 0.0
    season_peak: Annotated[float, SEASON_PEAK] = 0
    population: Annotated[
        float,
        People(
            "Population", "People: for replicates, and to tell when under one is infected.", low=1
        ),
    ] = 47_000_000.0

    @model_validator(mode="before")
    @classmethod
    def _default_beta(cls, data: Any) -> Any:
        return with_default(data, "beta", 1.0, "r0")

    @model_validator(mode="after")
    def _one_way(self) -> "SirsDisease":
        if (self.beta is None) == (self.r0 is None):
            raise ValueError("takes either beta or r0; give exactly one")
        if self.mean_beta > 20:
            raise ValueError("r0 × mu is above 20 a day; lower one of them")
        return self

    @property
    def mean_beta(self) -> float:
        """β before seasons, however it was given."""
        return (self.r0 or 0) * self.mu if self.beta is None else self.beta


class SirsScenario(BaseScenario):
    """A scenario of the SIRS model. Its compartments are shares of the population.

    Attributes:
        campaign: When doses are given, and how many.
        restriction: A cut in contacts, which the baseline lacks too.
        disease: The rates. docs/scenario.md lists every field.

    Example:
        >>> simulation.SirsScenario().with_values(r0=3, start=40).disease.mean_beta
        1.5
    """

    model: ClassVar[str] = "sirs"
    ages: ClassVar[tuple[str, ...]] = ()

    days: Annotated[int, DAYS] = 1000
    campaign: SirsCampaign = section_defaults()
    restriction: Restriction = section_defaults()
    disease: SirsDisease = section_defaults()
    adjustment: Adjustment = section_defaults()
    fit: Fitting = section_defaults()
