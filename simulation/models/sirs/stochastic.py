"""SIRS in whole people, in short steps that stand for continuous time.

Recovery and infection take turns, half a step apart, and each is drawn from its own exact law:
binomial for recovery, and negative binomial for cases who infect others who infect others. The
error then falls with the square of the step, where a plain chain of binomials needs a thousand
steps a day to match the equations for millions of people.
"""

import math

import numpy as np
from numpy.random import Generator

from simulation.errors import InputError
from simulation.models.contact_cuts import Levels
from simulation.models.sirs.rates import Rates
from simulation.models.whole_people import Population, rounded_by_lot, whole_part
from simulation.scenario import SirsScenario
from simulation.support.arrays import Floats, Ints

BLOCK_WIDTH = 100
MOST_PEOPLE = 10**10


def check_size(scenario: SirsScenario) -> None:
    """Refuse a population that is too large to run as whole people."""
    if scenario.disease.population > MOST_PEOPLE:
        raise InputError(
            f"disease.population: replicates take at most {MOST_PEOPLE:,} people; lower it"
        )


def steps_a_day(scenario: SirsScenario) -> int:
    """The steps a day that keep the error of discrete time below the demographic noise."""
    an_event = max(6, scenario.disease.population**0.25 / 8)
    return max(math.ceil(Rates(scenario).fastest * an_event), 2)


class SirsPopulation(Population):
    """SIRS replicates, whose `susceptible`, `infected` and `recovered` are (member)."""

    series = ("cases",)

    def __init__(self, scenario: SirsScenario, members: int, random: Generator, steps: int) -> None:
        self.day = 0
        self.random = random
        self.follow((scenario, None))
        self._disease = scenario.disease
        self._steps = steps
        self._people = round(scenario.disease.population)
        first = np.full(members, self._rates.initial_infected[0] * self._people)
        self.infected = rounded_by_lot(first, random)
        self.susceptible = self._people - self.infected
        self.recovered = np.zeros(members, np.int64)
        self._margin = np.zeros(members)  # of S over its level, after the last doses
        self.infections = np.zeros(members, np.int64)
        self.doses_given = np.zeros(members, np.int64)

    def follow(self, inputs: tuple[SirsScenario, Levels | None]) -> None:
        scenario, levels = inputs
        self._campaign = scenario.campaign
        self._rates = Rates(scenario, levels=levels)

    def read(self) -> Ints:
        return np.array([self.infected, self.infected])

    def advance(self) -> None:
        step = 1 / self._steps
        campaign = self._campaign
        self._rates = self._rates.in_step(self.day)
        vaccinating = campaign.is_active and self.day >= campaign.start
        self._recover(step / 2, 0.0)
        for number in range(self._steps):
            middle = self.day + (number + 0.5) * step
            beta = float(self._rates.transmission(middle)) / self._people
            doses = self._vaccinate(middle, step, beta) if vaccinating else 0
            self._infect(step, beta)
            self._recover(step if number + 1 < self._steps else step / 2, doses * step / 2)
        self.day += 1

    def _recover(self, days: float, earlier_immune_days: Floats | float) -> None:
        """Recovery and waning. Those just vaccinated were immune for some of the step before."""
        disease = self._disease
        recovering = self.random.binomial(self.infected, -math.expm1(-disease.mu * days))
        self.infected -= recovering
        self.recovered += recovering
        if disease.delta:
            expected = -math.expm1(-disease.delta * days) * (self.recovered - recovering / 2)
            expected += disease.delta * earlier_immune_days
            waning = self.random.binomial(self.recovered, expected / np.maximum(self.recovered, 1))
            self.recovered -= waning
            self.susceptible += waning

    def _midway(self, step: float, beta: float) -> Floats:
        """The susceptible that are expected halfway through a step's infections."""
        force = beta * self.infected + self._disease.imports
        return self.susceptible * (1 - force * (step / 2))

    def _infect(self, step: float, beta: float) -> None:
        susceptible = self._midway(step, beta)
        offspring = np.expm1(beta * step * susceptible)
        expected = self.random.standard_gamma(self.infected) * offspring
        if self._disease.imports:
            expected += self._disease.imports * step * susceptible * (1 + offspring / 2)
        new = np.minimum(self.random.poisson(expected), self.susceptible)
        self.susceptible -= new
        self.infected += new
        self.infections += new

    def _vaccinate(self, middle: float, step: float, beta: float) -> Ints | int:
        """Give the doses that fall due up to the middle of a step, while S is above its level."""
        campaign = self._campaign
        offered = self._due(middle) - self._due(middle - step)
        left = whole_part(campaign.doses_per_head * self._people) - self.doses_given
        if not offered or not left.any():
            return 0
        level = self._rates.holding_level(middle)[0] * self._people
        before = self._margin
        margin = self._midway(step, beta) - level
        room = margin
        if campaign.policy == "constant" and middle > campaign.end:
            room = (before + margin) / 2  # the campaign ended halfway since the last middle
        # Where S falls through the level, it was still above it for part of the step.
        above = np.maximum(before, 0)
        share = above / np.maximum(above + np.maximum(offered - margin, 0), 1)
        room = np.maximum(room, offered * share).astype(np.int64)
        doses: Ints = np.minimum(np.minimum(room, offered), np.minimum(left, self.susceptible))
        self._margin = margin - doses
        self.susceptible -= doses
        self.recovered += doses
        self.doses_given += doses
        return doses

    def _due(self, moment: float) -> int:
        campaign = self._campaign
        days = max(moment - campaign.start, 0)
        if campaign.policy == "constant":
            days = min(days, campaign.duration)
        return whole_part(campaign.daily_rate * self._people * days)
