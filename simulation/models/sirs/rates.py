"""A SIRS scenario's parameters, for one run or for a batch that varies them."""

import copy
from typing import Any

import numpy as np

from simulation.models.adjustment import ContactFactor, infected_factor
from simulation.models.contact_cuts import ContactCuts, Levels
from simulation.models.seasons import TURN, season
from simulation.models.values import Values
from simulation.scenario import SirsScenario

FLOOR = 0.005
_UNREACHABLE = 2.0  # a level that S is always below
_NOBODY = -1e6  # ln I when nobody is infected: no run is long enough to climb out of it


class Rates:
    """The rates of SIRS. Each is a number, or an array by member where `varied` has one."""

    def __init__(
        self, scenario: SirsScenario, varied: Values | None = None, levels: Levels | None = None
    ) -> None:
        given = varied or {}

        def get(name: str) -> Any:
            return given.get(f"disease.{name}", getattr(scenario.disease, name))

        self.mu = get("mu")
        self.delta = get("delta")
        self.imports = get("imports")
        self.imported = bool(np.any(self.imports))
        by_r0 = "disease.r0" in given or get("beta") is None
        self.beta = get("r0") * self.mu if by_r0 else get("beta")
        self._seasonality = get("seasonality")
        self._seasonal = bool(np.any(self._seasonality))
        self._season_peak = get("season_peak")
        self._adjusted = ContactFactor(scenario.adjustment, given)
        self._single = not given
        self.cuts = ContactCuts(scenario, levels, given)
        self._cut: Any = None  # the restriction's factor, where these are the rates of one step
        self._threshold = scenario.campaign.policy == "threshold"
        infected = get("initial_infected") * infected_factor(scenario.adjustment, given)
        self.initial_infected = np.minimum(infected, 1)  # (member or 1)

    @property
    def initial_log_infected(self) -> Any:
        """ln I(0) as (member or 1), finite even where I(0) is 0."""
        infected = np.maximum(self.initial_infected, self.imports * 1e-9)
        with np.errstate(divide="ignore"):
            return np.maximum(np.log(infected), _NOBODY)

    @property
    def fastest(self) -> float:
        """The highest rate that any member has on any day."""
        beta = self.beta * (1 + self._seasonality) * self._adjusted.highest
        return max(float(np.max(rate)) for rate in (beta, self.mu, self.delta, 4 * self.imports))

    def in_step(self, step: float) -> "Rates":
        """The rates with the restriction held as it is in this step, up to the step's very end.

        An integrator needs them smooth, and a restriction makes β jump between two steps.
        """
        if not self.cuts.has_effect:
            return self
        held = copy.copy(self)
        factors = self.cuts.factors(step)[0]
        held._cut = float(factors[0]) if self._single else factors
        return held

    def transmission(self, day: Any) -> Any:
        """β at a moment. A single run also takes an array of them."""
        beta = self.beta
        if self._seasonal:
            beta = beta * season(day, self._seasonality, self._season_peak)
        if self._adjusted.has_effect:
            beta = beta * (self._adjusted.over(day) if self._single else self._adjusted.on(day))
        if self.cuts.has_effect:
            beta = beta * (self.cuts.over(day) if self._cut is None else self._cut)
        return beta

    def holding_level(self, day: float) -> tuple[Any, Any]:
        """The S below which the campaign gives no doses, and how fast that level moves."""
        if not self._threshold:
            return FLOOR, 0.0
        level = self.mu / np.maximum(self.transmission(day), self.mu / _UNREACHABLE)
        if not (self._seasonal or self._adjusted.has_effect):
            return np.maximum(level, FLOOR), 0.0
        swing = self._seasonality * TURN * np.sin(TURN * (day - self._season_peak))
        seasons = np.maximum(season(day, self._seasonality, self._season_peak), 1e-300)
        drift = self._adjusted.growth(day)
        motion = level * (swing / seasons - (drift[0] if self._single else drift))
        free = (level > FLOOR) & (level < _UNREACHABLE)
        return np.maximum(level, FLOOR), np.where(free, motion, 0.0)[()]
