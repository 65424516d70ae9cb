"""Interventions, and the plan: the interventions that a run has and its baseline lacks.

Outcomes, searches and screens ask the plan, so they need not know which kinds it holds.
"""

import dataclasses
import functools
import math
from abc import abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self, TypeVar

from simulation.scenario.fields import Section, members

Span = tuple[float, float]  # from a day, up to but not including another
Value = TypeVar("Value")


def merged_spans(spans: Iterable[Span]) -> tuple[Span, ...]:
    """Spans in order, with those that touch made one."""
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return tuple(merged)


class StepEffect(NamedTuple):
    """What is done in one day: the doses on offer per head, and a factor on everyone's contacts."""

    dose_rate: float = 0.0
    contact_factor: float = 1.0


class Intervention(Section):
    """Something that is done about an epidemic, and is judged against a baseline without it.

    A kind of intervention declares the fields `start`, `duration` and `enabled`, and gives its
    `cost` and its `daily_effect`. A scenario with a section of that kind has it in its plan.
    """

    measures: ClassVar[str]  # what it consists of, as a plural for sentences: "doses"
    size_field: ClassVar[str]  # the field to raise for more of them
    changes_contacts: ClassVar[bool] = False

    if TYPE_CHECKING:  # each kind declares these, with its own labels and in its own order
        start: int
        duration: int
        enabled: bool

    @property
    @abstractmethod
    def cost(self) -> float:
        """What one round costs per head if it takes place, in this kind's own unit."""

    @property
    @abstractmethod
    def daily_effect(self) -> StepEffect:
        """What it does on each day of its spans."""

    @property
    def period(self) -> int | None:
        """The days from the start of one round to the next. None if there is only one round."""
        return None

    @property
    def is_enabled(self) -> bool:
        """Whether the scenario means to have it, even at a size of zero."""
        return self.enabled

    @property
    def is_movable(self) -> bool:
        """Whether `start` decides when it acts."""
        return True

    def why_unused(self, field: str) -> str | None:
        """Why one of its fields has no effect. None if it may have one."""
        return None

    @property
    def is_active(self) -> bool:
        """Whether it is switched on, and is of a size above zero."""
        return self.enabled and self.cost > 0

    @property
    def first_day(self) -> float:
        """The first day on which it acts, which is infinite if it never does."""
        return self.start if self.is_active else math.inf

    @property
    def end(self) -> int:
        """The day after its first round."""
        return self.start + self.duration

    def spans(self, days: int) -> tuple[Span, ...]:
        """Its first round, and each later round that begins within a run of so many days."""
        if not self.is_active:
            return ()
        later = range(self.start + self.period, days, self.period) if self.period else ()
        return tuple((first, first + self.duration) for first in (self.start, *later))

    def effect_on(self, day: int) -> StepEffect:
        """What it does in the step from this day to the next."""
        acts = any(first <= day < end for first, end in self.spans(day + 1))
        return self.daily_effect if acts else StepEffect()

    def removed(self) -> Self:
        """What a baseline has in its place. It is the same for every intervention of a kind."""
        return type(self).model_validate({"enabled": False})


@dataclass(frozen=True)
class Plan:
    """A scenario's interventions, switched on or off, by the names of their sections."""

    interventions: Mapping[str, Intervention]
    moved: str | None = None  # the intervention that a timing moves, where one was chosen

    @classmethod
    def of(cls, scenario: Section) -> Self:
        """The plan of a scenario."""
        return cls({name: getattr(scenario, name) for name in _sections(type(scenario))})

    @property
    def active(self) -> dict[str, Intervention]:
        """The interventions that take place."""
        return {name: one for name, one in self.interventions.items() if one.is_active}

    @property
    def is_enabled(self) -> bool:
        """Whether any intervention is switched on, even at a size of zero."""
        return any(one.is_enabled for one in self.interventions.values())

    # What it does.

    def effect_on(self, day: int) -> StepEffect:
        """What the interventions do together in one step. Doses add up, and factors multiply."""
        rates, factors = zip(
            *(one.effect_on(day) for one in self.interventions.values()), strict=True
        )
        return StepEffect(sum(rates), math.prod(factors))

    @property
    def changes_contacts(self) -> bool:
        """Whether an intervention that acts on contacts is switched on."""
        return any(one.is_enabled and one.changes_contacts for one in self.interventions.values())

    def contact_spans(self, days: int) -> tuple[Span, ...]:
        """When the plan changes contacts, in a run of so many days."""
        changing = (one for one in self.interventions.values() if one.changes_contacts)
        return tuple(span for one in changing for span in one.spans(days))

    # Its fields among those of the scenario.

    def section_of(self, key: str) -> str | None:
        """The intervention that a dotted key is a field of. None if the baseline has the field."""
        name = key.partition(".")[0]
        return name if name in self.interventions else None

    def assumptions(self, values: Mapping[str, Value]) -> dict[str, Value]:
        """Of some values by dotted key, those that a run shares with its baseline."""
        return {key: value for key, value in values.items() if not self.section_of(key)}

    @property
    def start_keys(self) -> list[str]:
        """The dotted key of each intervention's start."""
        return [f"{name}.start" for name in self.interventions]

    # How it is moved and removed.

    def moving(self, name: str | None) -> Self:
        """The same plan, with this intervention as the one that a timing moves."""
        return dataclasses.replace(self, moved=name)

    @property
    def main_name(self) -> str:
        """The section that a timing moves. By default it is the first that takes place."""
        return self.moved or next(iter(self.active or self.interventions))

    @property
    def others(self) -> list[str]:
        """The interventions that take place, and stay where they are in a timing."""
        return [name for name in self.active if name != self.main_name]

    @property
    def main(self) -> Intervention:
        """The intervention that a timing moves."""
        return self.interventions[self.main_name]

    @property
    def start_key(self) -> str:
        """The dotted key of the main intervention's start."""
        return f"{self.main_name}.start"

    def moved_to(self, start: int) -> dict[str, Any]:
        """The values, by dotted key, that switch the main intervention on from this day."""
        return {self.start_key: start, f"{self.main_name}.enabled": True}

    def removed(self) -> dict[str, Intervention]:
        """The sections that the baseline has in place of the plan."""
        return {name: one.removed() for name, one in self.interventions.items()}

    # What sentences call it.

    @property
    def name(self) -> str:
        """The name of its one intervention, such as "campaign", or "plan" for several."""
        return "plan" if len(self.active) > 1 else self.main_name


@functools.cache
def _sections(scenario_type: type[Section]) -> tuple[str, ...]:
    return tuple(
        name
        for name, kind in members(scenario_type).items()
        if isinstance(kind, type) and issubclass(kind, Intervention)
    )
