"""Restrictions: cuts in contacts, such as a lockdown or a school closure, that are being judged."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar

from simulation.errors import InputError
from simulation.scenario.base import BaseScenario
from simulation.scenario.fields import ByAge, Day, File, Flag, Number, PerAge, Whole
from simulation.scenario.intervention import Intervention, Span, StepEffect
from simulation.scenario.keys import as_text
from simulation.support.messages import problem

_STRENGTH = "The share of contacts that it stops. 0 is no restriction."


class Restriction(Intervention):
    """Restriction"""

    measures: ClassVar[str] = "restrictions"
    size_field: ClassVar[str] = "strength"
    changes_contacts: ClassVar[bool] = True

    start: Annotated[int, Day("Restrict from", "The first day with fewer contacts.")] = 0
    duration: Annotated[
        int, Whole("Restrict for", "Days until the restriction is lifted.", "d", low=1, step=5)
    ] = 60
    strength: Annotated[PerAge, Number("Contacts cut", _STRENGTH, "%", high=1, step=0.05)] = 0.0
    table: Annotated[
        Path | None,
        File(
            "Levels table",
            "Factors on strength, in columns date (or day) and level. It gives the days too.",
            optional=True,
        ),
    ] = None
    enabled: Annotated[bool, Flag("Restrict", "Whether the restriction takes place.")] = True

    @property
    def strengths(self) -> tuple[float, ...]:
        """The strength for each age group, or the one strength that all share."""
        strength = self.strength
        return tuple(strength.values()) if isinstance(strength, Mapping) else (strength,)

    @property
    def cost(self) -> float:
        """The contact days that the most restricted age group loses, where there is no table."""
        return max(self.strengths) * self.duration

    @property
    def daily_effect(self) -> StepEffect:
        return StepEffect(contact_factor=1 - max(self.strengths))

    @property
    def is_enabled(self) -> bool:
        """A strength of 0 is the default, so it stands for no restriction at all."""
        return self.is_active

    @property
    def is_movable(self) -> bool:
        return self.table is None

    def spans(self, days: int) -> tuple[Span, ...]:
        """A table's days are not known until a model has read it."""
        return () if self.table else super().spans(days)

    def why_unused(self, field: str) -> str | None:
        if self.table and field in ("start", "duration"):
            return "beside restriction.table"
        if not self.cost and field != "strength":
            return "without restriction.strength"
        return None


class AgeRestriction(Restriction):
    """Restriction"""

    strength: Annotated[PerAge, ByAge("Contacts cut", _STRENGTH, "%", high=1, step=0.05)] = 0.0


def read_restriction(scenario: BaseScenario, text: str, name: str = "--restrict") -> dict[str, Any]:
    """The values, by dotted key, of a restriction that is typed as FIRST:END:STRENGTH.

    END is the first day without it. Age groups that a strength like Y=60% leaves out get none.
    """
    parts = [part.strip() for part in text.split(":", 2)]
    if len(parts) < 3 or not all(parts):
        cause = f"{text!r} is not FIRST:END:STRENGTH; write one like 70:130:50%"
        raise InputError(problem(name, cause))
    first, end = (Day().option(name, day, scenario.start_date) for day in parts[:2])
    if end <= first:
        cause = f"ends on {scenario.day_name(end)}, and must end after it begins, on "
        cause += f"{scenario.day_name(first)}; give the day on which it is lifted, not its length"
        raise InputError(problem(name, cause))
    values = {"start": first, "duration": end - first, "table": None, "enabled": True}
    if by_age := re.findall(r"([^,;=\s][^,;=]*?)\s*=\s*([^=]+?)\s*(?=[,;\s][^=,;]+=|$)", parts[2]):
        if not scenario.ages:
            cause = f"a {scenario.model} scenario has no age groups; give one strength, like 50%"
            raise InputError(problem(name, cause))
        values |= {"strength": 0} | {f"strength.{age}": share for age, share in by_age}
    else:
        values["strength"] = parts[2]
    return {f"restriction.{field}": value for field, value in values.items()}


def typed_restriction(restriction: Restriction) -> str:
    """A restriction with no table, as `read_restriction` takes it."""
    return f"{restriction.start}:{restriction.end}:{as_text(restriction.strength)}"
