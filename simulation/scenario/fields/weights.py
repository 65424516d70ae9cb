"""Fields that say who gets doses first: weights or an order of ages, and weights by place."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from simulation.scenario.fields.base import FieldKind, Keyed, surroundings
from simulation.scenario.fields.compound import ByAge, by_name, inline
from simulation.scenario.fields.scalars import Day, Number
from simulation.support.parsing import is_number

_ORDER_GAP = 1e7  # weights this many times apart are an order


def order_weights(order: str, ages: Sequence[str]) -> tuple[float, ...]:
    """An order such as O>M>Y as weights, so far apart that a group waits for those before it.

    Doses that a full group cannot take pass on by weight, so an order needs no rule of its own,
    and runs in a batch beside other priorities. A group that is not named gets none.
    """
    ranked = _ranked(order, ages)
    decades = min(30, 240 // len(ages))  # the smallest weight must stay far from underflow
    weights = {age: float(f"1e-{decades * rank}") for rank, age in enumerate(ranked)}
    return tuple(weights.get(age, 0.0) for age in ages)


def as_order(weights: Sequence[float], ages: Sequence[str]) -> str | None:
    """The order that these weights amount to, if they are one."""
    ranked = sorted((pair for pair in zip(weights, ages, strict=True) if pair[0]), reverse=True)
    gaps = [a / b for (a, _), (b, _) in itertools.pairwise(ranked)]
    if gaps and min(gaps) > 0.999 * _ORDER_GAP:
        return ">".join(age for _, age in ranked)
    return None


def _examples(ages: Sequence[str]) -> str:
    """Priorities that these age groups accept, as the end of a message."""
    weights = ",".join(f"{age}={int(age == ages[-1])}" for age in ages)
    order = f"an order like '{'>'.join(reversed(ages))}', or " if ages[1:] else ""
    return f"write {order}weights like {weights}"


def _ranked(order: str, ages: Sequence[str]) -> list[str]:
    """The names in an order. A name may itself have a >, as in >65."""
    spelling = {age.casefold(): age for age in ages}
    name = "|".join(map(re.escape, sorted(spelling, key=len, reverse=True)))
    text = order.strip().casefold()
    if not re.fullmatch(rf"(?:{name})(?:\s*>\s*(?:{name}))+", text):
        raise ValueError(f"{order!r} is not an order of the age groups; {_examples(ages)}")
    ranked = [spelling[found] for found in re.findall(rf"({name})(?:\s*>\s*|$)", text)]
    if len(set(ranked)) < len(ranked):
        raise ValueError(f"{order!r} names a group twice; name each once")
    return ranked


@dataclass(frozen=True)
class Weights(ByAge):
    """Weights by age, at least one of them positive; or an order of ages, which stays text."""

    def read(self, value: Any) -> Any:
        ages = surroundings.get().ages
        if isinstance(value, str) and ">" in value and "=" not in value:
            return ">".join(_ranked(value, ages)) if ages else value
        if isinstance(value, str) and ages and len(ages) > 1 and "," in value:
            value = by_name(value, ages, "age group")  # "1,2" is two weights, not a decimal
        is_word = isinstance(value, str) and re.fullmatch(r"[^,;=:/\s\[]+", value.strip())
        if ages and is_word and not is_number(value):
            raise ValueError(f"{value!r} is neither an order nor weights; {_examples(ages)}")
        weights = super().read(value)
        each = list(weights.values()) if isinstance(weights, Keyed) else [weights]
        if each and not any(each):
            raise ValueError("every weight is 0, so nobody is eligible; raise one")
        if isinstance(weights, Keyed):
            return as_order(each, list(weights)) or weights
        return weights

    def spread(self, value: Any, ages: Sequence[str]) -> dict[str, Any]:
        if isinstance(value, str) and ">" in value:
            return dict.fromkeys(ages, 1.0)
        return super().spread(value, ages)

    def accepts(self) -> str:
        return f"an order, or {super().accepts()}"

    def explained(self, ages: Sequence[str]) -> str:
        example = ">".join(reversed(ages))
        return f"{self.help.removesuffix('.')}, like {example}." if ages[1:] else self.help


@dataclass(frozen=True)
class PlaceWeights(FieldKind):
    """Weights by patch id or name. The region checks the names."""

    weight: ClassVar[Number] = Number("Weight of", "Its weight per head.", high=1e6, step=1)

    def read(self, value: Any) -> Any:
        if isinstance(value, str):
            value = inline(value) if value.lstrip().startswith("{") else _pairs(value)
        if not isinstance(value, Mapping):
            raise ValueError(f"{value!r} is not a table; write one like {{Madrid = 20}}")
        weights = {}
        for name, weight in value.items():
            try:
                weights[str(name).strip()] = self.weight.read(weight)
            except ValueError as error:
                raise ValueError(f"for {name}, {error}") from None
        return Keyed(weights) if weights else None

    def accepts(self) -> str:
        return "weights by region"


def _pairs(text: str) -> dict[str, str]:
    """Read NAME=WEIGHT, NAME=WEIGHT. A name may have commas and spaces, and a weight a comma."""
    pairs = re.findall(r"\s*([^=]+?)\s*=\s*([^,;=]+?(?:,\d+(?=[,;]|$))?)\s*(?:[,;]|$)", text)
    if not pairs or len(pairs) != text.count("=") or len(dict(pairs)) < len(pairs):
        raise ValueError(f"{text!r} is not a list of places; write one like 28=20,Barcelona=5")
    return dict(pairs)


@dataclass(frozen=True)
class FactorsByDay(PlaceWeights):
    """Factors by day number, in order of day."""

    weight: ClassVar[Number] = Number("Drift on day", "Its factor on contacts.", low=1e-3, high=1e3)

    def read(self, value: Any) -> Any:
        try:
            factors = super().read(value) or {}
        except ValueError as error:
            if isinstance(value, Mapping):
                raise
            raise ValueError(f"{value!r} is not {self.accepts()}, like 28=1.1,56=0.9") from error
        by_day = {Day(low=1).read(day): factor for day, factor in factors.items()}
        return Keyed({str(day): by_day[day] for day in sorted(by_day)}) if by_day else None

    def accepts(self) -> str:
        return "factors by day"
