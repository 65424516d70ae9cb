"""Fields that hold one value."""

import datetime as dt
import math
import numbers
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from simulation.scenario.fields.base import FieldKind, surroundings
from simulation.support.messages import Message
from simulation.support.parsing import (
    is_date,
    is_fraction,
    parse_date,
    parse_typed_number,
)
from simulation.support.suggestions import suggest

MAX_DAYS = 20_000
_MULTIPLES = {"k": 1e3, "m": 1e6}


@dataclass(frozen=True)
class Number(FieldKind):
    """A number within bounds. With the unit "%" it is stored as a fraction."""

    low: float = 0.0
    high: float = 1e12
    step: float = 0.0  # of a nudge in a form; 0 takes a step in proportion to the value
    first: float | None = None  # what a blank field becomes when it is nudged

    def read(self, value: Any) -> Any:
        if isinstance(value, str):
            if self.unit == "d" and re.fullmatch(r"[\d.,]+\s*[dwmy][a-z]*", value.strip()):
                raise ValueError(f"{value!r} has a unit; write the number of days alone")
            value = math.inf if value.strip().lower() == "never" else parse_typed_number(value)
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise ValueError(f"{value!r} is not a number; use {self.accepts()}")
        number: Any = value
        if not self.low <= number <= self.high:
            percent = self.unit == "%" and 1 < number <= 100
            hint = f" (for {number:g} per cent, write {number:g}%)" if percent else ""
            shown = f"{number:g}" if isinstance(number, float) else number
            cause = f"{shown} is out of range; use {self.accepts()}{hint}"
            raise ValueError(Message(cause, "out_of_range"))
        return float(number)

    def accepts(self) -> str:
        if self.high == math.inf:
            return f"{self.low:g} or more, or inf"
        return f"{self.low:g} to {self.high:g}"

    def other_reading(self, text: str) -> str | None:
        try:
            number = parse_typed_number(text)
        except ValueError:
            return None
        if self.unit != "%" or "%" in text or number <= 1:
            return None
        return f"is read as {100 * number:g}%; for {number:g} per cent, write {number:g}%"


@dataclass(frozen=True)
class People(Number):
    """A number of people or beds, which may be typed like 60k, 1.5M or 60,000."""

    def read(self, value: Any) -> Any:
        if not isinstance(value, str):
            return super().read(value)
        if short := re.fullmatch(r"(.*\d)\s*([km])", value.strip(), re.I):
            size = parse_typed_number(short[1]) * _MULTIPLES[short[2].lower()]
            return super().read(round(size, 6))
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", value.strip()):  # nobody counts thousandths of beds
            value = value.replace(",", "")
        return super().read(value)

    def other_reading(self, text: str) -> str | None:
        if not re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text := text.strip()):
            return None
        whole = text.replace(".", "")
        return f"is read as {float(text):g}, with a decimal point; for thousands, write {whole}"


@dataclass(frozen=True)
class Whole(Number):
    """A whole number within bounds."""

    high: float = MAX_DAYS
    step: float = 1

    def read(self, value: Any) -> Any:
        if isinstance(value, str) and is_fraction(value):  # more likely a date without its year
            raise ValueError(f"{value!r} is not a whole number; use {self.accepts()}")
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
            date = value if type(value) is dt.date else _date_of(value)
            first = _start_date()
            value = (date - first).days
            if value < self.low:
                raise ValueError(f"{date} is before the start date; use {first} or later")
        return super().read(value)

    def accepts(self) -> str:
        return f"{super().accepts()}, or a date"


@dataclass(frozen=True)
class Moment(Day):
    """A day that may have a fraction, so that a fit can move it smoothly."""

    def read(self, value: Any) -> Any:
        if isinstance(value, str) and re.fullmatch(r"-?\d+\.\d+", value.strip()):
            value = float(value)
        if isinstance(value, float) and not value.is_integer():
            return Number.read(self, value)
        return super().read(value)


def _date_of(moment: dt.date) -> dt.date:
    return dt.date(moment.year, moment.month, moment.day)


def _start_date() -> dt.date:
    first = surroundings.get().start_date
    if first is None:
        raise ValueError("a date needs the scenario's start_date; set that, or give a day number")
    return first


@dataclass(frozen=True)
class Flag(FieldKind):
    """Yes or no."""

    def read(self, value: Any) -> Any:
        word = str(value).strip().lower()
        if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise ValueError(f"{value!r} is neither; use {self.accepts()}")
        return word in ("true", "yes", "on", "1")

    def accepts(self) -> str:
        return "true or false"


@dataclass(frozen=True)
class Choice(FieldKind):
    """One of a few words."""

    options: tuple[str, ...] = ()

    def read(self, value: Any) -> Any:
        word = str(value).strip().lower()
        if word not in self.options:
            raise ValueError(f"{value!r} is unknown; {suggest(word, self.options)}")
        return value if value == word else word  # a Message keeps where it came from

    def accepts(self) -> str:
        return " or ".join(self.options)


@dataclass(frozen=True)
class Text(FieldKind):
    """A line of text."""

    def read(self, value: Any) -> Any:
        if not isinstance(value, str):
            raise ValueError(f"{value!r} is not text; put it in quotes")
        return value.strip()

    def accepts(self) -> str:
        return "text"


@dataclass(frozen=True)
class Encoding(FieldKind):
    """The name of a text encoding."""

    def read(self, value: Any) -> Any:
        name = str(value).strip().lower()
        try:
            "a".encode(name)
        except (LookupError, ValueError):
            raise ValueError(f"{value!r} is unknown; use {self.accepts()}") from None
        return name

    def accepts(self) -> str:
        return "a name like cp1251 or shift_jis"


@dataclass(frozen=True)
class File(FieldKind):
    """A path, made absolute. In a scenario file it is relative to that file."""

    def read(self, value: Any) -> Any:
        if not isinstance(value, str | Path) or "\0" in str(value):
            raise ValueError(f"{value!r} is not a path; give one in quotes")
        try:
            path = Path(str(value).strip().replace("\\", "/")).expanduser()
            if str(path) == "-":  # standard input
                return path
            path = surroundings.get().folder / path
            # What /dev/stdin or /dev/fd/3 links to has no path of its own.
            return path.absolute() if _is_pipe(path) else path.resolve()
        except (RuntimeError, OSError) as error:
            raise ValueError(f"{value!r} cannot be followed ({error}); give a full path") from None

    def accepts(self) -> str:
        return "a path"


def _is_pipe(path: Path) -> bool:
    try:
        return path.is_fifo()
    except OSError:  # whoever opens it says what is wrong
        return False


@dataclass(frozen=True)
class Date(FieldKind):
    """A calendar date."""

    def read(self, value: Any) -> Any:
        date = _date_of(value) if isinstance(value, dt.date) else parse_date(str(value))
        if not 1000 <= date.year <= 9000:
            raise ValueError(f"{date} is out of range; use a year from 1000 to 9000")
        return date

    def accepts(self) -> str:
        return "a date"
