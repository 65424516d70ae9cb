"""Fields that hold several values: by age or status, names, or sections."""

import contextlib
import json
import numbers
import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from simulation.scenario.fields.base import FieldKind, Keyed, Section, surroundings
from simulation.scenario.fields.scalars import Number, Whole
from simulation.support.messages import Message, kind_of
from simulation.support.parsing import is_fraction, is_number

STATUSES = ("unvaccinated", "protected", "waned")


def _unwrapped(text: str) -> str:
    """A typed list without the brackets around it. The one that opens a name like [0-20) stays."""
    text = text.strip()
    if re.match(r"\[[^\[\]()]*\)", text):
        return text
    return text[1:-1].strip() if text[:1] + text[-1:] in ("[]", "{}") else text


def _quoted(value: Any) -> Any:
    """A list or table with quoted names is TOML; anything else passes through."""
    if isinstance(value, str) and '"' in value and value.lstrip().startswith(("[", "{")):
        with contextlib.suppress(ValueError):
            return inline(value)
    return value


def _split(text: str) -> list[str]:
    """Split a typed list. Semicolons or spaces as separators leave commas free for decimals."""
    text = re.sub(r"\s*([=:])\s*", "=", _unwrapped(text))
    text = re.sub(r"\s+%", "%", text)
    for separator in (r"\s*;\s*", r",\s+", r",(?=[^,=]+=)", r"\s+(?=\S+=)"):
        if re.search(separator, text):
            return re.split(separator, text)
    return [text] if "=" in text else re.split(r"\s+" if " " in text else ",", text)


def by_name(value: Any, names: Sequence[str] | None, what: str) -> dict[str, Any]:
    """Put a table, list or typed text into the order of `names`."""
    value = _quoted(value)
    if isinstance(value, str):
        parts = _split(value)
        named = all("=" in part for part in parts)
        value = dict(part.split("=", 1) for part in parts) if named else parts
        if len(value) < len(parts):
            raise ValueError(f"a name is given twice; give one value for each {what}")
    if names is None:  # a section on its own: the scenario that takes it checks the names
        return dict(value) if isinstance(value, Mapping) else {}
    wanted = f"give one for each {what}: {', '.join(names)}"
    if isinstance(value, list | tuple):
        if len(value) != len(names):
            raise ValueError(f"has {len(value)} value{'s' * (len(value) != 1)}; {wanted}")
        return dict(zip(names, value, strict=True))
    if not isinstance(value, Mapping):
        raise ValueError(f"{value!r} is not a table of values; {wanted}")
    spelling = {name.casefold(): name for name in names}
    found = {spelling.get(str(key).casefold(), key): item for key, item in value.items()}
    if unknown := [key for key in found if key not in names]:
        raise ValueError(f"{unknown[0]!r} is not a known {what}; {wanted}")
    if missing := [name for name in names if name not in found]:
        raise ValueError(f"has no value for {missing[0]}; {wanted}")
    return {name: found[name] for name in names}


@dataclass(frozen=True)
class ByAge(Number):
    """One number for all ages, or one for each."""

    if_blank: float | None = None  # what a blank means for each age, where that is one number

    def read(self, value: Any) -> Any:
        if len(surroundings.get().ages or ()) == 2 and re.fullmatch(r"[1-9]\d*,\d+", str(value)):
            one = value.replace(",", ".")
            two = value.replace(",", "; ")
            raise ValueError(f"{value!r} could be one value or two; write {one} or {two}")
        typed = isinstance(value, str) and (is_number(value) or is_fraction(value))
        if typed or isinstance(value, numbers.Real):
            return super().read(value)
        return self._read_each(by_name(value, surroundings.get().ages, "age group"))

    def spread(self, value: Any, ages: Sequence[str]) -> dict[str, Any]:
        """A value that all share, written out by name so that one of them can be changed."""
        shared = self.if_blank if value is None else value
        return {} if shared is None else dict.fromkeys(ages, shared)

    def _read_each(self, values: dict[str, Any]) -> Keyed[float]:
        read = {}
        for name, item in values.items():
            try:
                read[name] = Number.read(self, item)
            except ValueError as error:
                raise ValueError(Message(f"for {name}, {error}", kind_of(error))) from None
        return Keyed(read)


@dataclass(frozen=True)
class ByStatus(ByAge):
    """One number for each vaccination status."""

    def read(self, value: Any) -> Any:
        return self._read_each(by_name(value, STATUSES, "status"))

    def spread(self, value: Any, ages: Sequence[str]) -> dict[str, Any]:
        return dict.fromkeys(STATUSES, value)


@dataclass(frozen=True)
class SeverityFactor(ByStatus):
    """A factor for each status, or one number for the protected and the waned alike."""

    def read(self, value: Any) -> Any:
        if isinstance(value, numbers.Real) or (isinstance(value, str) and is_number(value)):
            return Number.read(self, value)
        return super().read(value)

    def spread(self, value: Any, ages: Sequence[str]) -> dict[str, Any]:
        return dict(zip(STATUSES, (1.0, value, value), strict=True))


@dataclass(frozen=True)
class AgeMatrix(ByAge):
    """A number for each pair of ages."""

    def read(self, value: Any) -> Any:
        ages = surroundings.get().ages
        try:
            rows = by_name(inline(value), ages, "age group")
            cells = {name: by_name(row, ages, "age group") for name, row in rows.items()}
        except ValueError as error:
            raise ValueError(f"needs a row and a column for each age group, but {error}") from None
        return Keyed({name: self._read_each(row) for name, row in cells.items()})


def inline(value: Any) -> Any:
    """Read text as inline TOML or JSON; anything else passes through."""
    if not isinstance(value, str):
        return value
    try:
        return tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        with contextlib.suppress(ValueError, RecursionError):
            if value.lstrip().startswith(("[", "{")):
                return json.loads(value)
        raise ValueError(f"{value!r} is not a TOML list; write it in [square brackets]") from None


@dataclass(frozen=True)
class Names(FieldKind):
    """A list of distinct names."""

    def read(self, value: Any) -> Any:
        value = _quoted(value)
        if isinstance(value, str):
            value = [
                part.strip(" \"'") for part in re.split("[,;]", _unwrapped(value)) if part.strip()
            ]
        if not isinstance(value, list | tuple) or not all(isinstance(n, str) for n in value):
            raise ValueError(f'{value!r} is not a list of names; write one like ["a", "b"]')
        names = tuple(name.strip() for name in value)
        if "" in names or len({name.casefold() for name in names}) < len(names):
            raise ValueError("has a blank or repeated name; give each name once")
        return names

    def accepts(self) -> str:
        return "names"


@dataclass(frozen=True)
class Sentences(FieldKind):
    """A list of remarks. Typed text is one remark."""

    def read(self, value: Any) -> Any:
        if isinstance(value, str):
            value = inline(value) if value.startswith("[") else [value]
        if not isinstance(value, list | tuple) or not all(isinstance(n, str) for n in value):
            raise ValueError(f'{value!r} is not a list of texts; write one like ["a", "b"]')
        return tuple(text.strip() for text in value if text.strip())

    def accepts(self) -> str:
        return "a list of texts"


@dataclass(frozen=True)
class AgeNames(Names):
    """The names of the age groups, which also serve in dotted keys and typed lists."""

    most: int = 32

    def read(self, value: Any) -> Any:
        names = super().read(value)
        if not 1 <= len(names) <= self.most:
            raise ValueError(f"has {len(names)} names; use {self.accepts()}")
        for name in names:
            if re.search(r"[.,;=:]", name) or not name.isprintable() or name == "mixed":
                raise ValueError(f"{name!r} cannot be used; avoid . , ; = : and the word mixed")
        return names

    def accepts(self) -> str:
        return f"1 to {self.most} names"


@dataclass(frozen=True)
class Items(FieldKind):
    """A list of sections."""

    item: type[Section] = Section

    def read(self, value: Any) -> Any:
        value = inline(value)
        if not isinstance(value, list | tuple):
            raise ValueError(f"is not a list; use {self.accepts()}")
        return tuple(value)

    def accepts(self) -> str:
        return "a list of tables"

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self.read, handler(source))


@dataclass(frozen=True)
class AgeBounds(FieldKind):
    """The lowest age of each group, in years."""

    def read(self, value: Any) -> Any:
        if isinstance(value, str):
            value = re.findall(r"[^,;\s]+", value.strip().strip("[]"))
        if not isinstance(value, list | tuple):
            raise ValueError(f"{value!r} is not a list; write one like [0, 20, 65]")
        bounds = tuple(Whole(high=120).read(item) for item in value)
        if bounds and (bounds[0] != 0 or list(bounds) != sorted(set(bounds))):
            raise ValueError("must start at 0 and rise; write them like 0,20,65")
        ages = surroundings.get().ages
        if bounds and ages and len(bounds) != len(ages):
            raise ValueError(f"has {len(bounds)} values; give one for each of {', '.join(ages)}")
        return bounds

    def accepts(self) -> str:
        return "rising ages from 0"
