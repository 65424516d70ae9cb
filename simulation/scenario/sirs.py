"""A scenario of the SIRS model."""

from typing import Annotated, ClassVar

from simulation.scenario.base import DAYS, BaseScenario, section_defaults
from simulation.scenario.campaign import SirsCampaign
from simulation.scenario.fields import (
    Number,
    Section,
)


class SirsDisease(Section):
    """Disease"""

    beta: Annotated[
        float, Number("Transmission", "β: infections a day per case.", "/d", high=20, step=0.05)
    ] = 1.0
    mu: Annotated[
        float, Number("Recovery", "μ: rate of recovery.", "/d", low=1e-6, high=20, step=0.05)
    ] = 0.5
    delta: Annotated[
        float, Number("Waning", "δ: rate at which immunity is lost.", "/d", high=20, step=0.001)
    ] = 0.01
    initial_infected: Annotated[
        float, Number("First infected", "I(0): share infected on day 0.", high=1)
    ] = 1e-4
    imports: Annotated[
        float, Number("Imports", "Share of S that is infected from outside each day.", "/d", high=1)
    ] = 0.0
    population: Annotated[
        float, Number("Population", "People, to tell when fewer than one is infected.", low=1)
    ] = 47_000_000.0


class SirsScenario(BaseScenario):
    """A scenario of the SIRS model. Its compartments are shares of the population."""

    model: ClassVar[str] = "sirs"
    ages: ClassVar[tuple[str, ...]] = ()

    days: Annotated[int, DAYS] = 1000
    campaign: SirsCampaign = section_defaults()
    disease: SirsDisease = section_defaults()
