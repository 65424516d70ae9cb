"""Dotted keys: listing a scenario's values, finding a field by name, and changing plain data."""

import functools
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from simulation.errors import InputError
from simulation.scenario.fields import (
    STATUSES,
    AgeMatrix,
    ByAge,
    ByStatus,
    FieldKind,
    Items,
    PlaceWeights,
    Section,
    members,
)
from simulation.scenario.fields.base import is_blank
from simulation.scenario.seasons import SEASON_PEAK, season_peak, season_peak_after_move
from simulation.support.suggestions import suggest


@dataclass(frozen=True)
class Entry:
    """One editable value of a scenario."""

    key: str
    kind: FieldKind
    value: Any
    heading: str  # of the top-level section it is in; blank outside any
    names: tuple[str, ...] = ()  # the ages or status that pick it within its field
    item: int | None = None  # its section's place in a list


def entries(section: Section, prefix: str = "", heading: str = "") -> Iterator[Entry]:
    """Every value of a section, with tables by age and lists of sections spread out."""
    place = prefix.rstrip(".").rpartition(".")[2]
    item = int(place) if place.isdigit() else None
    for name, kind in members(type(section)).items():
        key = prefix + name
        value = getattr(section, name)
        if not isinstance(kind, FieldKind):
            yield from entries(value, f"{key}.", kind.__doc__ or name)
            continue
        if isinstance(kind, PlaceWeights):  # the whole table too, so that a form can add a place
            yield Entry(key, kind, value, heading, (), item)
            for patch, weight in (value or {}).items():
                yield Entry(f"{key}.{patch}", kind.weight, weight, heading, (patch,), item)
            continue
        for names, leaf in _leaves(value):
            yield Entry(".".join((key, *names)), kind, leaf, heading, names, item)
        if isinstance(kind, Items):
            for index, inner in enumerate(value):
                yield from entries(inner, f"{key}.{index}.", heading)


def _leaves(value: Any, names: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(value, Mapping):
        for name, inner in value.items():
            yield from _leaves(inner, (*names, name))
    else:
        yield names, value


def value_at(section: Section, key: str) -> Any:
    """The value of the field with this full key."""
    return functools.reduce(getattr, key.split("."), section)


def plain(value: Any) -> Any:
    """A section as dicts and lists that can be changed, without its blank fields."""
    if isinstance(value, Section):
        value = {name: item for name, item in value if item is not None}
    if isinstance(value, Mapping):
        return {name: plain(item) for name, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, tuple | list) else value


@functools.cache
def declared(section: type[Section]) -> dict[str, FieldKind]:
    """The kind of every field, by dotted key."""
    found = {}
    for name, kind in members(section).items():
        if isinstance(kind, FieldKind):
            found[name] = kind
        else:
            found |= {f"{name}.{key}": inner for key, inner in declared(kind).items()}
    return found


def resolve(section: type[Section], key: str) -> tuple[str, list[str]]:
    """The field that a dotted or bare key names, and the parts that lead further into it."""
    fields = declared(section)
    parts = key.strip().split(".")
    words = [part.lower().replace("-", "_") for part in parts]
    for length in (2, 1):
        if (field := ".".join(words[:length])) in fields:
            return field, parts[length:]
    matches = [field for field in fields if field.endswith(f".{words[0]}")]
    if (own := f"campaign.{words[0]}") in matches:  # a restriction has a start and a duration too
        return own, parts[1:]
    if len(matches) > 1:
        raise InputError(f"{key}: more than one field has that name; use {' or '.join(matches)}")
    if not matches:
        names = fields if "." in key else [field.rpartition(".")[2] for field in fields]
        raise InputError(f"{key}: unknown field; {suggest(key, names)}")
    return matches[0], parts[1:]


def other_reading(section: type[Section], key: str, value: Any) -> str | None:
    """How a key's valid value is read, if whoever typed it may well mean something else."""
    field, inner = resolve(section, key)
    kind = declared(section)[field]
    if isinstance(kind, Items) and inner[1:]:
        return other_reading(kind.item, ".".join(inner[1:]), value)
    return kind.other_reading(value) if isinstance(value, str) else None


def replaces(section: type[Section], later: str, earlier: str) -> bool:
    """Whether setting one key leaves nothing of what was set by another."""
    (field, inner), (other, within) = (resolve(section, key) for key in (later, earlier))
    twin = declared(section)[field].instead_of
    if twin and other == f"{field.rpartition('.')[0]}.{twin}":
        return True
    parts = [[part.casefold() for part in one] for one in (inner, within[: len(inner)])]
    return field == other and parts[0] == parts[1]


def assign(
    data: dict[str, Any], section: type[Section], key: str, value: Any, ages: Sequence[str]
) -> None:
    """Set one key in a section's plain data. Validation comes later."""
    field, inner = resolve(section, key)
    kind = declared(section)[field]
    *path, name = field.split(".")
    holder = data[path[0]] if path else data
    if not inner:
        holder[name] = value
        if kind.instead_of and not is_blank(value):  # of two ways to say it, the newer wins
            holder.pop(kind.instead_of, None)
    elif isinstance(kind, PlaceWeights):
        given = holder.get(name)
        holder[name] = {**(given if isinstance(given, dict) else {}), ".".join(inner): value}
    elif isinstance(kind, Items):
        items = holder[name]
        count = len(items) if isinstance(items, list) else 0
        if len(inner) < 2 or not inner[0].isdecimal() or int(inner[0]) >= count:
            raise InputError(f"{key}: {field} has {count} items; write {field}.N.FIELD, N from 0")
        assign(items[int(inner[0])], kind.item, ".".join(inner[1:]), value, ages)
    elif isinstance(kind, ByAge) and len(inner) <= (2 if isinstance(kind, AgeMatrix) else 1):
        names = STATUSES if isinstance(kind, ByStatus) else ages
        for part in inner:
            if not isinstance(holder.get(name), dict):
                holder[name] = kind.spread(holder.get(name), ages)
            spelled = [known for known in names if known.casefold() == part.casefold()]
            if not spelled:
                raise InputError(f"{key}: {part!r} is unknown; {suggest(part, names)}")
            holder = holder[name]
            name = spelled[0]
        holder[name] = value
    else:
        raise InputError(f"{key}: {field} has no part {inner[-1]!r}; set {field} itself")


def as_text(value: Any, nested: bool = False) -> str:
    """A field's value as `--set` takes it. `nested` asks for inline TOML throughout."""
    value = plain(value)
    if isinstance(value, dict | list):
        items = list(value.values()) if isinstance(value, dict) else value
        toml = nested or any(isinstance(item, dict) for item in items) or _needs_quotes(value)
        parts = [as_text(item, toml) for item in items]
        if isinstance(value, list):
            return f"[{','.join(parts)}]" if toml or not parts else ",".join(parts)
        pairs = ",".join(
            f"{_toml_key(key) if toml else key}={part}"
            for key, part in zip(value, parts, strict=True)
        )
        return f"{{{pairs}}}" if toml else pairs
    if value is None or isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return (
        json.dumps(value, ensure_ascii=False) if nested and isinstance(value, str) else str(value)
    )


def _needs_quotes(value: dict[str, Any] | list[Any]) -> bool:
    """Whether a name in it, such as [0-20), could be taken for part of the list's own syntax."""
    marks = r"""[\[\]{},;"']""" if isinstance(value, list) else r"""[\[\]{}"'\s]"""
    return any(isinstance(name, str) and re.search(marks, name) for name in value)


def _toml_key(key: str) -> str:
    return key if key.isascii() and key.isidentifier() else json.dumps(key, ensure_ascii=False)


def changed_fields(before: Section, after: Section) -> dict[str, str]:
    """The `--set` values that turn one scenario into another of the same model."""
    changed = {
        key: as_text(value)
        for key, kind in declared(type(after)).items()
        if (value := value_at(after, key)) != value_at(before, key)
        and (value is not None or not kind.instead_of)
        and key != "to_review"  # which follows from the others
    }
    # A new start date moves the season's peak by itself, so only another day needs to be set.
    changed.pop(SEASON_PEAK, None)
    if season_peak(after) != season_peak_after_move(before, getattr(after, "start_date", None)):
        changed[SEASON_PEAK] = as_text(season_peak(after))
    return changed
