"""Vaccination campaigns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import model_validator

from simulation.scenario.fields import Choice, Day, Flag, Number, PerAge, Section, Weights, Whole

DEFAULT_COVERAGE = 0.3


class Campaign(Section):
    """When doses are given, and how many."""

    start: Annotated[int, Day("Start day", "The first day with doses.")] = 0
    duration: Annotated[int, Whole("Duration", "Days with doses.", "d", low=1, step=5)] = 30
    coverage: Annotated[
        float | None,
        Number(
            "Coverage",
            "Doses per head over the whole campaign. Give this or the rate.",
            "%",
            optional=True,
            high=10,
            step=0.05,
        ),
    ] = None
    rate: Annotated[
        float | None,
        Number(
            "Rate",
            "α: doses per head and day. Give this or the coverage.",
            "/d",
            optional=True,
            high=1,
            step=0.001,
        ),
    ] = None
    enabled: Annotated[bool, Flag("Vaccinate", "Whether this campaign takes place.")] = True

    @model_validator(mode="before")
    @classmethod
    def _default_size(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and "coverage" not in data and "rate" not in data:
            return {**data, "coverage": DEFAULT_COVERAGE}
        return data

    @model_validator(mode="after")
    def _one_size(self) -> "Campaign":
        if (self.coverage is None) == (self.rate is None):
            raise ValueError("takes either a coverage or a rate; give exactly one")
        return self

    @property
    def doses_per_head(self) -> float:
        """The coverage, however the size was given."""
        return self.daily_rate * self.duration if self.coverage is None else self.coverage

    @property
    def daily_rate(self) -> float:
        """The rate, however the size was given."""
        return self.doses_per_head / self.duration if self.rate is None else self.rate

    @property
    def gives_doses(self) -> bool:
        """Whether it takes place, and has any."""
        return self.enabled and self.daily_rate > 0

    @property
    def end(self) -> int:
        """The first day without doses."""
        return self.start + self.duration


class SirsCampaign(Campaign):
    """Campaign"""

    policy: Annotated[
        str,
        Choice(
            "Policy",
            "constant vaccinates every day; threshold only while S is above μ/β, "
            "until the doses are spent.",
            options=("constant", "threshold"),
        ),
    ] = "constant"


class AgeCampaign(Campaign):
    """Campaign"""

    priority: Annotated[
        PerAge,
        Weights("Priority", "ε: weight per head of each age group. 0 gives none.", step=0.1),
    ] = 1.0
    boosters: Annotated[
        bool, Flag("Boosters", "Also vaccinate those whose immunity has waned.")
    ] = False


@dataclass(frozen=True)
class Strategy:
    """What a search varies in a campaign. SIRS has no priority."""

    start: int
    duration: int
    priority: tuple[float, ...] = ()

    def fields(self) -> dict[str, Any]:
        """Its values, by the name of the campaign's field that each sets."""
        found: dict[str, Any] = {"start": self.start, "duration": self.duration}
        if self.priority:
            found["priority"] = self.priority
        return found

    def target(self, ages: tuple[str, ...]) -> str:
        """The age group whose priority is strictly highest, else `mixed`."""
        top = max(self.priority)
        return ages[self.priority.index(top)] if self.priority.count(top) == 1 else "mixed"
