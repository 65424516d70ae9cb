"""What every scenario has, and how one is validated and changed."""

import contextlib
import datetime as dt
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from simulation.errors import InputError
from simulation.scenario import keys
from simulation.scenario.age_bands import AgeBand
from simulation.scenario.campaign import Campaign, Strategy
from simulation.scenario.fields import (
    Date,
    FieldKind,
    Items,
    Section,
    Text,
    Whole,
    members,
    surrounded_by,
)
from simulation.scenario.intervention import Plan
from simulation.scenario.seasons import SEASON_PEAK, season_peak, season_peak_after_move
from simulation.support.figures import plain
from simulation.support.messages import Message, kind_of, problem
from simulation.support.reprs import counted, tagged
from simulation.support.suggestions import suggest

DAYS = Whole("Run length", "Length of the run.", "d", low=1, step=50)
MODELS: dict[str, Any] = {}  # the class of scenario for each `model` that a file may name


def section_defaults() -> Any:
    """The default of a section: an empty table, so that its fields take the scenario's ages."""
    return Field(default_factory=dict)


class BaseScenario(Section):
    """What every scenario has. A subclass names its `model` and adds a `campaign`."""

    model: ClassVar[str]

    if TYPE_CHECKING:  # subclasses declare these, so that each orders its own fields

        @property
        def ages(self) -> tuple[str, ...]: ...

        @property
        def campaign(self) -> Campaign: ...

    name: Annotated[str, Text("Name", "What to call this scenario.")] = "scenario"
    description: Annotated[str, Text("Description", "A line about it.")] = ""
    days: Annotated[int, DAYS] = 600
    start_date: Annotated[
        dt.date | None, Date("Date of day 0", "The date of day 0, if any.", optional=True)
    ] = None

    def __repr__(self) -> str:
        campaign = self.campaign
        plan = "no campaign"
        if campaign.is_active:
            start, length = self.day_name(campaign.start), counted(campaign.duration, "day")
            share = plain(100 * campaign.doses_per_head)
            plan = f"a campaign from {start} for {length}, with doses for {share}% of people"
            if every := campaign.period:
                plan += f", every {counted(every, 'day')}"
        others = (f"a {name}" for name in self.plan.moving("campaign").others)
        return tagged(self, counted(self.days, "day"), plan, *others, name=self.name)

    @classmethod
    def __pydantic_init_subclass__(cls, **_: Any) -> None:
        MODELS.setdefault(cls.model, cls)

    @model_validator(mode="wrap")
    @classmethod
    def _with_surroundings(cls, data: Any, validate: Callable[[Any], Self]) -> Self:
        """Tell every field the ages and start date, so that all problems show in one pass."""
        given = dict(data) if isinstance(data, Mapping | Section) else {}
        known: dict[str, Any] = {"ages": None, "start_date": None}
        for name, kind in members(cls).items():
            if name in known and isinstance(kind, FieldKind):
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

        Values may be text, as on the command line. A season keeps its calendar date when
        `start_date` moves, unless `season_peak` is given too. Raises InputError with every problem.
        """
        data = keys.plain(self)
        problems = list[str]()
        edits = {**(values or {}), **named}
        for key, value in edits.items():
            try:
                keys.assign(data, type(self), key, keys.plain(value), self.ages)
            except InputError as error:
                problems += error.problems
        try:
            changed = self.from_data(data)
        except InputError as error:
            problems += error.problems
        if problems:
            raise InputError(*problems)
        peak = season_peak_after_move(self, changed.start_date)
        edited = (keys.resolve(type(self), key)[0] for key in edits)
        if peak != season_peak(self) and SEASON_PEAK not in edited:
            return changed.with_values({SEASON_PEAK: peak})
        return changed

    @property
    def care_name(self) -> str:
        """The name of the care that severe cases get: ICU or hospital."""
        return "ICU"

    @property
    def encoding(self) -> str | None:
        """The text encoding of the scenario's tables, where they are not Unicode."""
        return None

    def age_bands(self) -> list[AgeBand]:
        """The years of age in each group. A model with no ages has none."""
        return []

    @property
    def has_deaths(self) -> bool:
        """Whether anyone can die of the disease."""
        return False

    @property
    def is_unvaccinated(self) -> bool:
        """Whether nobody is vaccinated, before the run or within it."""
        return not self.campaign.enabled

    def why_unused(self, key: str) -> str | None:
        """Why a field has no effect, such as "beside initial.file". None if it may have one."""
        section, _, field = keys.resolve(type(self), key)[0].partition(".")
        intervention = self.plan.interventions.get(section)
        return intervention.why_unused(field) if intervention else None

    def seeded(self, day: int, cases: float) -> Self:
        """The scenario that a fit starts from, given the first observed cases and their day."""
        return self

    @property
    def plan(self) -> Plan:
        """The interventions that this scenario has and its baseline lacks."""
        return Plan.of(self)

    @property
    def strategy(self) -> Strategy:
        """The main campaign's start, duration and priority."""
        return Strategy(self.campaign.start, self.campaign.duration)

    def with_strategy(self, strategy: Strategy) -> Self:
        """A copy whose main campaign gives the same doses under another strategy."""
        values = {"enabled": True, "coverage": self.campaign.doses_per_head, **strategy.fields()}
        return self.with_values({f"campaign.{name}": value for name, value in values.items()})

    def with_fixed_doses(self) -> Self:
        """A copy whose campaign has a coverage, so that another duration keeps its doses."""
        if self.campaign.rate is None:
            return self
        size = {"coverage": self.campaign.doses_per_head, "rate": None}
        return self.model_copy(update={"campaign": self.campaign.model_copy(update=size)})

    def shared_with_baseline(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Of some values by dotted key or bare name, those that are not the plan's."""
        plan = self.plan
        return {
            key: value
            for key, value in values.items()
            if not plan.section_of(keys.resolve(type(self), key)[0])
        }

    def as_variant_of(self, other: "BaseScenario") -> Self:
        """This scenario as it is judged beside another, of which it is a variant."""
        return self

    def baseline_scenario(self) -> Self:
        """The scenario that this one is compared with, which is the same without the plan."""
        return self.model_copy(update=self.plan.removed())

    def date(self, day: float) -> dt.date | None:
        """The date of a day, where the scenario has a start date."""
        return self.start_date and self.start_date + dt.timedelta(days=int(day))

    def day_name(self, day: float) -> str:
        """The nearest day in words: day 83, or its date where the scenario has dates."""
        return str(self.date(round(day)) or f"day {day:.0f}")


def _explain(section: type[Section], detail: ErrorDetails) -> Message:
    key = ".".join(str(part) for part in detail["loc"])
    if detail["type"] == "extra_forbidden":
        name = str(detail["loc"][-1])
        elsewhere = [field for field in keys.declared(section) if field.endswith(f".{name}")]
        for part in detail["loc"][:-1]:
            inner = members(section)[part] if isinstance(part, str) else section
            section = inner.item if isinstance(inner, Items) else inner  # type: ignore[assignment]
        hint = f"did you mean {elsewhere[0]}?" if elsewhere else suggest(name, members(section))
        return problem(key, f"unknown key; {hint}", "unknown_key")
    if detail["type"] == "model_type":
        return problem(key, f"is not a table of fields; write it under a [{key}] heading")
    cause = detail["msg"].removeprefix("Value error, ")
    return problem(key, cause, kind_of(detail.get("ctx", {}).get("error")))
