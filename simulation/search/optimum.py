"""What the optimiser returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from simulation.outcomes.assessment import Effect
from simulation.outcomes.headline import headline
from simulation.results.result import Result
from simulation.scenario.campaign import Strategy
from simulation.support.reprs import counted, tagged


@dataclass(frozen=True)
class Optimum:
    """The best strategy that a search found.

    Attributes:
        strategy: Its start, duration and priority.
        result: Its `Result`, whose scenario has any restriction that was chosen.
        feasible: Whether it meets the limits and caps. If not, it is the nearest miss.
        runs: How many strategies were tried.
        extra_deaths: Its deaths, less the fewest of any strategy tried within the limit on beds.

    Example:
        >>> sirs = simulation.load_scenario("sirs").with_values(days=300)
        >>> simulation.optimize(sirs, starts="77", durations="90").strategy.duration
        90
    """

    strategy: Strategy
    result: Result
    goal: str
    limits: Mapping[str, float]
    feasible: bool
    runs: int
    notes: tuple[str, ...] = ()
    caps: Mapping[str, float] = field(default_factory=dict)
    extra_deaths: float | None = None
    ruled_out: Effect | None = None  # a strategy with fewer deaths that may not be advised
    varied: Mapping[str, float] = field(default_factory=dict)  # the restriction's fields, by key

    def __repr__(self) -> str:
        scenario, strategy = self.result.scenario, self.strategy
        missed = "" if self.feasible else "nothing meets the limits, and this is the nearest"
        plan = f"start {scenario.day_name(strategy.start)} for {counted(strategy.duration, 'day')}"
        if self.varied:
            chosen = [f"{key} {value:g}" for key, value in self.varied.items()]
            plan = ", ".join([plan] * scenario.campaign.is_active + chosen)
        effect = headline(scenario, self.result.effect)
        return tagged(self, missed, f"{plan}, to minimize {self.goal}", *effect, name=scenario.name)

    def to_json(self) -> dict[str, Any]:
        """The document that `rebound optimize --json` prints."""
        strategy = self.strategy
        ages = self.result.scenario.ages
        return {
            "feasible": self.feasible,
            "minimize": self.goal,
            "limits": dict(self.limits),
            "caps": dict(self.caps),
            "runs": self.runs,
            "extra_deaths": self.extra_deaths,
            "start": strategy.start,
            "duration": strategy.duration,
            "priority": dict(zip(ages, strategy.priority, strict=True)),
            "varied": dict(self.varied),
            **self.result.to_json(),
            "notes": [*self.result.notes, *self.notes],
        }
