"""Kinds of scenario field.

A field is declared once, with one of these kinds in its annotation. The declaration drives
validation, forms, `--set`, the comments in scenario files and the field reference.
"""

import datetime as dt
import math
import numbers
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from pydantic import BaseModel, ConfigDict, GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from simulation.errors import suggest
from simulation.parsing import is_date, is_number, parse_date, parse_typed_number

MAX_DAYS = 20_000
STATUSES = ("unvaccinated", "protected", "waned")

T = TypeVar("T")


class Keyed(Mapping[str, T], Generic[T]):
    """Values by name, in order, that cannot be changed."""

    def __init__(self, values: Mapping[str, T]) -> None:
        self._values = dict(values)

    def __getitem__(self, name: str) -> T:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return repr(self._values)


PerAge = float | Keyed[float]


@dataclass(frozen=True)
class Surroundings:
    """What a field needs to know of the scenario that is being validated."""

    ages: tuple[str, ...] | None = None
    start_date: dt.date | None = None
    folder: Path = Path()


NOWHERE = Surroundings()
surroundings: ContextVar[Surroundings] = ContextVar("surroundings", default=NOWHERE)


class Section(BaseModel):
    """A frozen group of fields."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        validate_default=True,
        revalidate_instances="always",
        defer_build=True,
    )


@dataclass(frozen=True)
class Kind:
    """A field's label, help and unit, and how its value is read."""

    label: str
    help: str
    unit: str = ""
    optional: bool = False

    def read(self, value: Any) -> Any:
        """Turn what a file, flag or form gave into the field's value, or raise ValueError."""
        raise NotImplementedError

    def accepts(self) -> str:
        """The valid values, in words."""
        raise NotImplementedError

    def _validate(self, value: Any) -> Any:
        blank = value is None or (isinstance(value, str) and value.strip().lower() in ("", "none"))
        return None if self.optional and blank else self.read(value)

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self._validate)


@dataclass(frozen=True)
class Number(Kind):
    """A number within bounds. With the unit "%" it is stored as a fraction."""

    low: float = 0.0
    high: float = 1e12
    step: float = 0.0  # of a nudge in a form; 0 takes a step in proportion to the value

    def read(self, value: Any) -> Any:
        if isinstance(value, str):
            value = math.inf if value.strip().lower() == "never" else parse_typed_number(value)
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise ValueError(f"{value!r} is not a number; use {self.accepts()}")
        number: Any = value
        if not self.low <= number <= self.high:
            percent = self.unit == "%" and 1 < number <= 100
            hint = f" (for {number:g} per cent, write {number:g}%)" if percent else ""
            shown = f"{number:g}" if isinstance(number, float) else number
            raise ValueError(f"{shown} is out of range; use {self.accepts()}{hint}")
        return float(number)

    def accepts(self) -> str:
        if self.high == math.inf:
            return f"{self.low:g} or more, or inf"
        return f"{self.low:g} to {self.high:g}"


@dataclass(frozen=True)
class Whole(Number):
    """A whole number within bounds."""

    high: float = MAX_DAYS
    step: float = 1

    def read(self, value: Any) -> Any:
        number = super().read(value)
        if not number.is_integer():
            raise ValueError(f"{number:g} is not a whole number; round it")
        return int(number)


@dataclass(frozen=True)
class Day(Whole):
    """A day number, or a date where the scenario has a start date."""

    def read(self, value: Any) -> Any:
        if isinstance(value, str) and is_date(value):
            value = parse_date(value)
        if isinstance(value, dt.date):
            date, first = value if type(value) is dt.date else _date_of(value), _start_date()
            value = (date - first).days
            if value < self.low:
                raise ValueError(f"{date} is before the start date; use {first} or later")
        return super().read(value)

    def accepts(self) -> str:
        return f"{super().accepts()}, or a date"


def _date_of(moment: dt.date) -> dt.date:
    return dt.date(moment.year, moment.month, moment.day)


def _start_date() -> dt.date:
    first = surroundings.get().start_date
    if first is None:
        raise ValueError("a date needs the scenario's start_date; set that, or give a day number")
    return first


def _split(text: str) -> list[str]:
    """Split a typed list. Semicolons or spaces as separators leave commas free for decimals."""
    text = re.sub(r"\s*([=:])\s*", "=", text.strip().strip("[]{}").strip())
    text = re.sub(r"\s+%", "%", text)
    for separator in (r"\s*;\s*", r",\s+", r",(?=[^,=]+=)", r"\s+(?=\S+=)"):
        if re.search(separator, text):
            return re.split(separator, text)
    return [text] if "=" in text else re.split(r"\s+" if " " in text else ",", text)


def _by_name(value: Any, names: Sequence[str] | None, what: str) -> dict[str, Any]:
    """Put a table, list or typed text into the order of `names`."""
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
            raise ValueError(f"has {len(value)} values; {wanted}")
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

    def read(self, value: Any) -> Any:
        if len(surroundings.get().ages or ()) == 2 and re.fullmatch(r"[1-9]\d*,\d+", str(value)):
            one, two = value.replace(",", "."), value.replace(",", "; ")
            raise ValueError(f"{value!r} could be one value or two; write {one} or {two}")
        if isinstance(value, numbers.Real) or (isinstance(value, str) and is_number(value)):
            return super().read(value)
        return self._read_each(_by_name(value, surroundings.get().ages, "age group"))

    def _read_each(self, values: dict[str, Any]) -> Keyed[float]:
        read = {}
        for name, item in values.items():
            try:
                read[name] = Number.read(self, item)
            except ValueError as error:
                raise ValueError(f"for {name}, {error}") from None
        return Keyed(read)


@dataclass(frozen=True)
class Weights(ByAge):
    """Weights by age, at least one of them positive."""

    def read(self, value: Any) -> Any:
        ages = surroundings.get().ages
        if isinstance(value, str) and ages and len(ages) > 1 and "," in value:
            value = _by_name(value, ages, "age group")  # "1,2" is two weights, not a decimal
        weights = super().read(value)
        each = list(weights.values()) if isinstance(weights, Keyed) else [weights]
        if each and not any(each):
            raise ValueError("every weight is 0, so nobody is eligible; raise one")
        return weights


@dataclass(frozen=True)
class ByStatus(ByAge):
    """One number for each vaccination status."""

    def read(self, value: Any) -> Any:
        return self._read_each(_by_name(value, STATUSES, "status"))


@dataclass(frozen=True)
class AgeMatrix(ByAge):
    """A number for each pair of ages."""

    def read(self, value: Any) -> Any:
        ages = surroundings.get().ages
        try:
            rows = _by_name(inline(value), ages, "age group")
            cells = {name: _by_name(row, ages, "age group") for name, row in rows.items()}
        except ValueError as error:
            raise ValueError(f"needs a row and a column for each age group, but {error}") from None
        return Keyed({name: self._read_each(row) for name, row in cells.items()})


def inline(value: Any) -> Any:
    """Read text as an inline TOML value; anything else passes through."""
    if not isinstance(value, str):
        return value
    try:
        return tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        raise ValueError(f"{value!r} is not a TOML list; write it in [square brackets]") from None


@dataclass(frozen=True)
class Flag(Kind):
    """Yes or no."""

    def read(self, value: Any) -> Any:
        word = str(value).strip().lower()
        if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise ValueError(f"{value!r} is neither; use {self.accepts()}")
        return word in ("true", "yes", "on", "1")

    def accepts(self) -> str:
        return "true or false"


@dataclass(frozen=True)
class Choice(Kind):
    """One of a few words."""

    options: tuple[str, ...] = ()

    def read(self, value: Any) -> Any:
        word = str(value).strip().lower()
        if word not in self.options:
            raise ValueError(f"{value!r} is unknown; {suggest(word, self.options)}")
        return word

    def accepts(self) -> str:
        return " or ".join(self.options)


@dataclass(frozen=True)
class Text(Kind):
    """A line of text."""

    def read(self, value: Any) -> Any:
        if not isinstance(value, str):
            raise ValueError(f"{value!r} is not text; put it in quotes")
        return value.strip()

    def accepts(self) -> str:
        return "text"


@dataclass(frozen=True)
class File(Kind):
    """A path, made absolute. In a scenario file it is relative to that file."""

    def read(self, value: Any) -> Any:
        if not isinstance(value, str | Path) or "\0" in str(value):
            raise ValueError(f"{value!r} is not a path; give one in quotes")
        try:
            path = Path(str(value).strip().replace("\\", "/")).expanduser()
            return (surroundings.get().folder / path).resolve()
        except (RuntimeError, OSError) as error:
            raise ValueError(f"{value!r} cannot be followed ({error}); give a full path") from None

    def accepts(self) -> str:
        return "a path"


@dataclass(frozen=True)
class Date(Kind):
    """A calendar date."""

    def read(self, value: Any) -> Any:
        date = _date_of(value) if isinstance(value, dt.date) else parse_date(str(value))
        if not 1000 <= date.year <= 9000:
            raise ValueError(f"{date} is out of range; use a year from 1000 to 9000")
        return date

    def accepts(self) -> str:
        return "a date"


@dataclass(frozen=True)
class Names(Kind):
    """A list of distinct names."""

    def read(self, value: Any) -> Any:
        if isinstance(value, str):
            value = [
                part.strip(" \"'") for part in re.split("[,;]", value.strip("[]")) if part.strip()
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
class Items(Kind):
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


def members(section: type[Section]) -> dict[str, Kind | type[Section]]:
    """A section's fields by name: the kind of each, or its class if it is a section itself."""
    found: dict[str, Any] = {}
    for name, info in section.model_fields.items():
        kinds = [item for item in info.metadata if isinstance(item, Kind)]
        found[name] = kinds[0] if kinds else info.annotation
    return found
