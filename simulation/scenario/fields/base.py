"""What every field and section is built on."""

import contextlib
import dataclasses
import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from pydantic import BaseModel, ConfigDict, GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from simulation.errors import InputError
from simulation.support.messages import kind_of, problem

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
    """The ages, start date and folder of the scenario whose fields are being validated."""

    ages: tuple[str, ...] | None = None
    start_date: dt.date | None = None
    folder: Path = Path()


NOWHERE = Surroundings()
surroundings: ContextVar[Surroundings] = ContextVar("surroundings", default=NOWHERE)


@contextlib.contextmanager
def surrounded_by(**known: Any) -> Iterator[None]:
    """Set some of the `Surroundings` for the fields that are read within this context."""
    token = surroundings.set(dataclasses.replace(surroundings.get(), **known))
    try:
        yield
    finally:
        surroundings.reset(token)


class Section(BaseModel):
    """A frozen group of fields. A subclass's docstring is its heading in forms and files."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        validate_default=True,
        revalidate_instances="always",
        defer_build=True,
    )


@dataclass(frozen=True)
class FieldKind:
    """A field's label, help and unit, and how its value is read."""

    label: str = ""
    help: str = ""
    unit: str = ""
    optional: bool = False
    instead_of: str = ""  # a field of the same section that says the same thing another way

    def read(self, value: Any) -> Any:
        """Turn what a file, flag or form gave into the field's value, or raise ValueError."""
        raise NotImplementedError

    def option(self, name: str, value: Any, start_date: dt.date | None = None) -> Any:
        """Read a value that is not part of a scenario, or raise InputError under its name."""
        try:
            with surrounded_by(start_date=start_date):
                return self.read(value)
        except ValueError as error:
            raise InputError(problem(name, str(error), kind_of(error))) from None

    def accepts(self) -> str:
        """The valid values, in words."""
        raise NotImplementedError

    def explained(self, ages: Sequence[str]) -> str:
        """The help, with any example in the names of a scenario's age groups."""
        return self.help

    def other_reading(self, text: str) -> str | None:
        """How a valid typed value is read, if whoever typed it may well mean something else."""
        return None

    def _validate(self, value: Any) -> Any:
        return None if self.optional and is_blank(value) else self.read(value)

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self._validate)


def is_blank(value: Any) -> bool:
    """Whether a value clears an optional field."""
    return value is None or (isinstance(value, str) and value.strip().lower() in ("", "none"))


def with_default(data: Any, name: str, default: float, other: str) -> Any:
    """A section's data with a default for one of two alternative fields, if it gives neither."""
    if isinstance(data, Mapping) and name not in data and is_blank(data.get(other)):
        return {**data, name: default}
    return data


def members(section: type[Section]) -> dict[str, FieldKind | type[Section]]:
    """A section's fields by name: the kind of each, or its class if it is a section itself."""
    found: dict[str, Any] = {}
    for name, info in section.model_fields.items():
        kinds = [item for item in info.metadata if isinstance(item, FieldKind)]
        found[name] = kinds[0] if kinds else info.annotation
    return found
