"""Vaccination campaigns."""

from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

from pydantic import model_validator

from simulation.scenario.fields import (
    ByAge,
    Choice,
    Day,
    Flag,
    Keyed,
    Number,
    PerAge,
    PlaceWeights,
    Weights,
    Whole,
)
from simulation.scenario.fields.base import with_default
from simulation.scenario.intervention import Intervention, StepEffect

DEFAULT_COVERAGE = 0.3


class Campaign(Intervention):
    """When doses are given, and how many."""

    measures: ClassVar[str] = "doses"
    size_field: ClassVar[str] = "coverage"

    start: Annotated[int, Day("Start day", "The first day with doses.")] = 0
    duration: Annotated[int, Whole("Duration", "Days with doses.", "d", low=1, step=5)] = 30
    coverage: Annotated[
        float | None,
        Number(
            "Coverage",
            "All of the campaign's doses, as a share of the population. Give this or the rate.",
            "%",
            optional=True,
            instead_of="rate",
            high=10,
            step=0.05,
        ),
    ] = None
    rate: Annotated[
        float | None,
        Number(
            "Doses a day",
            "α: doses per head a day; 0.01 is one for 100 people. Give this or the coverage.",
            "/d",
            optional=True,
            instead_of="coverage",
            high=1,
            step=0.001,
        ),
    ] = None
    enabled: Annotated[bool, Flag("Vaccinate", "Whether this campaign takes place.")] = True

    @model_validator(mode="before")
    @classmethod
    def _default_size(cls, data: Any) -> Any:
        return with_default(data, "coverage", DEFAULT_COVERAGE, "rate")

    @model_validator(mode="after")
    def _one_size(self) -> "Campaign":
        if (self.coverage is None) == (self.rate is None):
            raise ValueError("takes either a coverage or a rate; give exactly one")
        return self

    @property
    def doses_per_head(self) -> float:
        """The doses per head of one round, whether a coverage or a rate was given."""
        return self.daily_rate * self.duration if self.coverage is None else self.coverage

    @property
    def daily_rate(self) -> float:
        """The doses per head a day, whether a coverage or a rate was given."""
        return self.doses_per_head / self.duration if self.rate is None else self.rate

    @property
    def cost(self) -> float:
        return self.doses_per_head

    @property
    def daily_effect(self) -> StepEffect:
        return StepEffect(dose_rate=self.daily_rate)


class SirsCampaign(Campaign):
    """Campaign"""

    policy: Annotated[
        str,
        Choice(
            "Policy",
            "constant: every day. threshold: while S is above μ/β, until the doses end.",
            options=("constant", "threshold"),
        ),
    ] = "constant"


class AgeCampaign(Campaign):
    """Campaign"""

    priority: Annotated[
        PerAge | str,
        Weights(
            "Priority",
            "ε: an age's weight per head; or an order.",
            step=0.1,
        ),
    ] = 1.0
    boosters: Annotated[
        bool, Flag("Boosters", "Also vaccinate those whose immunity has waned.")
    ] = False
    open_to_all: Annotated[
        bool,
        Flag(
            "Open to all",
            "Offer doses to all who are not protected, though only the susceptible gain.",
        ),
    ] = False
    uptake: Annotated[
        PerAge | None,
        ByAge(
            "Uptake at most",
            "The share of each age group that is willing to take a dose. Blank is no limit.",
            "%",
            first=0.8,
            if_blank=1,
            optional=True,
            high=1,
            step=0.05,
        ),
    ] = None
    places: Annotated[
        Keyed[float] | None,
        PlaceWeights(
            "Place weights",
            "Weights by region id or name, like Madrid=5. They multiply the priority.",
            optional=True,
        ),
    ] = None
    other_places: Annotated[
        float,
        Number("Other places", "The weight of regions that places leaves out.", high=1e6, step=0.1),
    ] = 1.0
    repeat_every: Annotated[
        int | None,
        Whole(
            "Repeat every",
            "The campaign recurs to the end of the run, with new doses.",
            "d",
            first=365,
            optional=True,
            low=1,
            step=5,
        ),
    ] = None

    @property
    def period(self) -> int | None:
        return self.repeat_every

    @model_validator(mode="after")
    def _can_take_place(self) -> "AgeCampaign":
        if self.repeat_every and self.repeat_every < self.duration:
            raise ValueError(
                f"lasts {self.duration} days but repeats every {self.repeat_every}; "
                "shorten it, or repeat it less often"
            )
        if not self.other_places and not any((self.places or {}).values()):
            raise ValueError("every place has weight 0, so nobody is eligible; raise one")
        return self


@dataclass(frozen=True)
class Strategy:
    """What a search varies in a campaign. SIRS has no priority."""

    start: int
    duration: int
    priority: tuple[float, ...] = ()

    def fields(self) -> dict[str, Any]:
        """The strategy's values, by the name of the campaign's field that each sets."""
        found: dict[str, Any] = {"start": self.start, "duration": self.duration}
        if self.priority:
            found["priority"] = self.priority
        return found

    def target(self, ages: tuple[str, ...]) -> str:
        """The age group whose priority is strictly highest, else `mixed`."""
        top = max(self.priority)
        return ages[self.priority.index(top)] if self.priority.count(top) == 1 else "mixed"
