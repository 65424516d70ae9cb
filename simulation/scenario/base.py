"""Scenarios: everything that a run depends on, validated and frozen."""

import contextlib
import datetime as dt
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from simulation.errors import InputError, suggest
from simulation.scenario import keys
from simulation.scenario.campaign import AgeCampaign, SirsCampaign, Strategy
from simulation.scenario.fields import (
    AgeNames,
    Date,
    Items,
    Keyed,
    Kind,
    Number,
    Section,
    Text,
    Whole,
    members,
    surrounded_by,
)
from simulation.scenario.sections import (
    Clinical,
    Confinement,
    Contacts,
    Disease,
    Fitting,
    Geography,
    Initial,
    Rollout,
    Vaccine,
)

_DAYS = Whole("Days", "Length of the run.", "d", low=1, step=50)


def _defaults() -> Any:
    """A section left out is read as an empty table, so its defaults meet the scenario's ages."""
    return Field(default_factory=dict)


class BaseScenario(Section):
    """What the scenarios of both models share."""

    model: ClassVar[str]

    name: Annotated[str, Text("Name", "What to call this scenario.")] = "scenario"
    description: Annotated[str, Text("Description", "A line about it.")] = ""
    days: Annotated[int, _DAYS] = 600
    start_date: Annotated[
        dt.date | None, Date("Start date", "The date of day 0, if any.", optional=True)
    ] = None

    @model_validator(mode="wrap")
    @classmethod
    def _with_surroundings(cls, data: Any, validate: Callable[[Any], Self]) -> Self:
        """Tell every field the ages and start date, so that all problems show in one pass."""
        given = dict(data) if isinstance(data, Mapping | Section) else {}
        known: dict[str, Any] = {"ages": None, "start_date": None}
        for name, kind in members(cls).items():
            if name in known and isinstance(kind, Kind):
                with contextlib.suppress(ValueError):
                    known[name] = kind.read(given.get(name, cls.model_fields[name].default))
        with surrounded_by(**known):
            return validate(data)

    @classmethod
    def from_data(cls, data: Mapping[str, Any], folder: Path = Path()) -> Self:
        """Validate nested dicts, with paths relative to `folder`. Raises InputError."""
        try:
            with surrounded_by(folder=folder):
                return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(*(_explain(cls, detail) for detail in error.errors())) from None

    def with_values(self, values: Mapping[str, Any] | None = None, /, **named: Any) -> Self:
        """A copy with fields changed, each named by its dotted key or a bare name that is unique.

        Values may be text, as on the command line. Raises InputError with every problem.
        """
        data, problems = keys.plain(self), list[str]()
        for key, value in {**(values or {}), **named}.items():
            try:
                keys.assign(data, type(self), key, keys.plain(value), getattr(self, "ages", ()))
            except InputError as error:
                problems += error.problems
        try:
            changed = self.from_data(data)
        except InputError as error:
            problems += error.problems
        if problems:
            raise InputError(*problems)
        return changed

    def date(self, day: float) -> dt.date | None:
        """The date of a day, where the scenario has a start date."""
        return self.start_date and self.start_date + dt.timedelta(days=int(day))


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

    days: Annotated[int, _DAYS] = 1000
    campaign: SirsCampaign = _defaults()
    disease: SirsDisease = _defaults()

    def without_doses(self) -> Self:
        """The baseline: the same scenario with no campaign."""
        return self.model_copy(update={"campaign": SirsCampaign(enabled=False)})

    def with_strategy(self, strategy: Strategy) -> Self:
        """The same number of doses, given under another strategy."""
        return self.with_values(_campaign_values(self, strategy))


class MetapopScenario(BaseScenario):
    """A scenario of the age-stratified metapopulation model. Its compartments are people."""

    model: ClassVar[str] = "metapop"

    ages: Annotated[
        tuple[str, ...], AgeNames("Age groups", "Their names, from youngest to oldest.")
    ] = ("Y", "M", "O")
    campaign: AgeCampaign = _defaults()
    disease: Disease = _defaults()
    vaccine: Vaccine = _defaults()
    clinical: Clinical = _defaults()
    contacts: Contacts = _defaults()
    region: Geography = _defaults()
    initial: Initial = _defaults()
    confinement: Confinement = _defaults()
    rollout: Rollout = _defaults()
    fit: Fitting = _defaults()

    def without_doses(self) -> Self:
        """The baseline: the same scenario with no campaign and no dose table."""
        nothing = {"campaign": AgeCampaign(enabled=False), "rollout": Rollout()}
        return self.model_copy(update=nothing)

    def with_strategy(self, strategy: Strategy) -> Self:
        """The main campaign's doses, given under another strategy."""
        return self.with_values(_campaign_values(self, strategy), priority=strategy.priority)

    def by_age(self, value: float | Keyed[float]) -> tuple[float, ...]:
        """A field's value for each age group, in order."""
        return tuple(value.values()) if isinstance(value, Keyed) else (value,) * len(self.ages)


Scenario = SirsScenario | MetapopScenario
MODELS: dict[str, type[Scenario]] = {"sirs": SirsScenario, "metapop": MetapopScenario}


def _campaign_values(scenario: Scenario, strategy: Strategy) -> dict[str, Any]:
    return {
        "enabled": True,
        "start": strategy.start,
        "duration": strategy.duration,
        "coverage": scenario.campaign.doses_per_head,
    }


def _explain(section: type[Section], detail: ErrorDetails) -> str:
    key = ".".join(str(part) for part in detail["loc"])
    if detail["type"] == "extra_forbidden":
        name = str(detail["loc"][-1])
        elsewhere = [field for field in keys.declared(section) if field.endswith(f".{name}")]
        for part in detail["loc"][:-1]:
            inner = members(section)[part] if isinstance(part, str) else section
            section = inner.item if isinstance(inner, Items) else inner  # type: ignore[assignment]
        mend = f"did you mean {elsewhere[0]}?" if elsewhere else suggest(name, members(section))
        return f"{key}: unknown key; {mend}"
    if detail["type"] == "model_type":
        return f"{key}: is not a table of fields; write it under a [{key}] heading"
    return f"{key}: {detail['msg'].removeprefix('Value error, ')}"
