"""A variant of a scenario as one line of text, such as `start=200 coverage=20%`."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from simulation.errors import InputError
from simulation.scenario.base import BaseScenario
from simulation.scenario.keys import changed_fields, resolve
from simulation.support.messages import problem

AnyScenario = TypeVar("AnyScenario", bound=BaseScenario)

_QUOTED = r"""(?:"(?:[^"\\]|\\.)*"|'[^']*')"""
_WORD = re.compile(rf"(?:[^\s=]+=)?{_QUOTED}(?=\s|$)|\S+")


def read_variant(text: str) -> tuple[str | None, dict[str, str]]:
    """The preset or file that a variant starts from, if it names one, and its values by key."""
    words = _words(text)
    source = None
    if words and "=" not in words[0]:
        source = _unquoted(words.pop(0))
    values = {}
    for word in words:
        key, _, value = word.partition("=")
        if not key or key in values:
            cause = f"gives {key} twice; keep one" if key else "has no key; write KEY=VALUE"
            raise InputError(problem(word, cause))
        if joined := re.fullmatch(r"([\w.%/-]+),([\w.]+=.*)", value):
            cause = f"fields are parted by spaces; write '{key}={joined[1]} {joined[2]}'"
            raise InputError(problem(word, cause))
        values[key] = _unquoted(value)
    return source, values


def _words(text: str) -> list[str]:
    """Split at the spaces that come before a new key, and not at those within a value."""
    words: list[str] = []
    for word in _WORD.findall(text):
        if words and ("=" not in word or _goes_on(words[-1])):
            words[-1] += f" {word}"
        else:
            words.append(word)
    return words


def _goes_on(word: str) -> bool:
    value = word.partition("=")[2]
    if value.startswith(("[", "{")):
        return sum(map(value.count, "[{")) > sum(map(value.count, "]})"))
    return "=" in value and value.endswith((",", ";"))


def _unquoted(text: str) -> str:
    if not re.fullmatch(_QUOTED, text):
        return text
    try:
        return str(json.loads(text, strict=False))
    except ValueError:  # single quotes, or the backslashes of a Windows path
        return text[1:-1]


def varied(scenario: AnyScenario, values: Mapping[str, Any]) -> AnyScenario:
    """The scenario with values set. As with the flags, changing an intervention switches it on."""
    changed = scenario.with_values(values)
    fields = [resolve(type(scenario), key)[0] for key in values]
    switches = [f"{name}.enabled" for name in _interventions_in(scenario, fields)]
    on = {key: True for key in switches if key not in fields}
    return changed.with_values(on) if on else changed


def _interventions_in(scenario: BaseScenario, keys: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, map(scenario.plan.section_of, keys))))


def variant_text(scenario: BaseScenario, variant: BaseScenario) -> str:
    """The line that turns a scenario into another of the same model."""
    values = changed_fields(scenario, variant)
    for name in _interventions_in(variant, values):
        if not variant.plan.interventions[name].enabled:
            values[f"{name}.enabled"] = "false"
    return " ".join(f"{_shortest(scenario, key)}={_quoted(text)}" for key, text in values.items())


def _shortest(scenario: BaseScenario, key: str) -> str:
    bare = key.rpartition(".")[2]
    try:
        return bare if resolve(type(scenario), bare)[0] == key else key
    except InputError:
        return key


def _quoted(text: str) -> str:
    is_plain = re.fullmatch(r"""[^\s"']+""", text) and not _goes_on(f"={text}")
    return text if is_plain else json.dumps(text, ensure_ascii=False)
