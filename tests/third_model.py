"""A third model, whole: SIS in daily steps, where a dose protects for a while.

It needs a scenario class and a `run`. Sweeps, fronts and the optimiser come from the interface.
"""

from typing import Annotated, ClassVar

import numpy as np

from simulation.models import Model
from simulation.outcomes.records import Tally, Trajectory
from simulation.scenario.base import BaseScenario, section_defaults
from simulation.scenario.campaign import Campaign
from simulation.scenario.fields import Number


class SeasonalScenario(BaseScenario):
    model: ClassVar[str] = "seasonal"
    ages: ClassVar[tuple[str, ...]] = ()

    campaign: Campaign = section_defaults()
    spread: Annotated[float, Number("Spread", "Infections a day per case.", high=1)] = 0.3


class SeasonalModel(Model[SeasonalScenario]):
    name = "seasonal"

    def run(self):
        scenario = self.scenario
        people, cases, protected, infections, given = 1e6, [1000.0], 0.0, 0.0, 0.0
        for day in range(scenario.days):
            done = scenario.plan.effect_on(day)
            susceptible = people - cases[-1] - protected
            season = 1 + 0.5 * np.sin(2 * np.pi * day / 100)
            new = scenario.spread * done.contact_factor * season * cases[-1] * susceptible / people
            doses = min(done.dose_rate * people, susceptible - new) if done.dose_rate else 0.0
            cases.append(0.8 * cases[-1] + new)
            protected = 0.97 * protected + doses
            infections += new
            given += doses
        series = {"day": np.arange(scenario.days + 1.0), "cases": np.array(cases)}
        spans = scenario.campaign.spans(scenario.days)
        return Trajectory(series, Tally({"cases": series["cases"]}, infections, given), spans)
