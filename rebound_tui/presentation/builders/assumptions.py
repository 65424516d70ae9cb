"""The closing parts of every report: what it rests on, and how to make it again."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders.words import capitalised
from rebound_tui.presentation.descriptions.report import Block, Fact, Facts, Listing, Part, Points
from rebound_tui.presentation.descriptions.words import phrase
from simulation.checks import installation
from simulation.formats.loading import input_files
from simulation.formats.scenario_files import to_toml
from simulation.scenario import Scenario, keys
from simulation.scenario.age_bands import known_bounds, parse_band
from simulation.scenario.fields import (
    AgeMatrix,
    Day,
    FieldKind,
    Flag,
    Items,
    Number,
    Section,
    members,
)

_MODELS = {
    "sirs": "One well-mixed population, in which people are susceptible, infected or immune, and "
    "immunity wanes (SIRS). A dose makes a susceptible person immune.",
    "metapop": "People by age, place and vaccination status, in daily steps. Places are linked by "
    "trips, and protection from a vaccine or an infection wanes.",
}
_DEFINITIONS = (
    "The baseline is the same scenario without the plan under study. Every change is from it.",
    "Advice goes to the plan with the fewest deaths that keeps within the beds, or within 5% of "
    "the baseline's highest load. A plan counts only for what it still gains after twice the "
    "days.",
    "Waves are counted on the baseline. The next peak is the highest after the first wave, and a "
    "rebound is a plan that makes it higher.",
)
_UNITS = {"d": " days", "/d": " a day", "km²": " km²"}
_NOT_ASSUMED = ("name", "description", "fit")


def assumptions(scenario: Scenario, notes: Sequence[str], left_out: Sequence[str] = ()) -> Part:
    """The model in words, how its inputs were read, and every value but those `left_out`."""
    said = [
        _described(scenario),
        _MODELS.get(scenario.model),
        ages_key(scenario),
        *_DEFINITIONS,
        *notes,
    ]
    groups = []
    general = []
    for name, kind in members(type(scenario)).items():
        value = getattr(scenario, name)
        if name in _NOT_ASSUMED:
            continue
        if isinstance(kind, FieldKind):
            general += _facts(scenario, {name: (kind, value)})
        elif _is_in_use(name, value):
            fields = {
                key: pair
                for key, pair in _fields(value).items()
                if f"{name}.{key}" not in left_out
                and not (name == "restriction" and value.why_unused(key))
            }
            groups.append((kind.__doc__ or name, _facts(scenario, fields)))
    facts = Facts([("Scenario", general), *(group for group in groups if group[1])])
    return Part("Assumptions", [Points([phrase(one) for one in said if one]), facts])


def _described(scenario: Scenario) -> str:
    """The scenario's description as a quotation, since flags may have made it untrue."""
    return scenario.description and f"The scenario began as “{scenario.description}”."


def ages_key(scenario: Scenario) -> str:
    """What the names of the age groups and their priorities mean. Blank for one group."""
    ages = scenario.ages
    if len(ages) < 2:
        return ""
    text = f"Figures with slashes are each age's priority per head, as {'/'.join(ages)}."
    bounds = known_bounds(ages, getattr(scenario, "age_bounds", ()))
    if bounds is None or all(map(parse_band, ages)):
        return text
    ends = [f" to {bound - 1}" for bound in bounds[1:]] + [" and over"]
    years = [f"{age} is {low}{end}" for age, low, end in zip(ages, bounds, ends, strict=True)]
    return f"In years of age, {', '.join(years)}. {text}"


def _is_in_use(name: str, section: Any) -> bool:
    """Whether a section has any effect, since some have values even when they are unused."""
    if name == "adjustment":
        return bool(section != type(section)())
    if name == "restriction":
        return bool(section.is_active)
    if name in ("confinement", "rollout"):
        return any(isinstance(value, Path | tuple) and value for _, value in section)
    return True


def _fields(section: Section) -> dict[str, tuple[FieldKind, Any]]:
    return {
        key: (kind, keys.value_at(section, key))
        for key, kind in keys.declared(type(section)).items()
    }


def _facts(scenario: Scenario, fields: Mapping[str, tuple[FieldKind, Any]]) -> list[Fact]:
    return [
        Fact(
            capitalised(kind.label.replace("ICU", scenario.care_name)),
            _lines(scenario, kind, value),
            f"{key}. {kind.explained(scenario.ages)}",
        )
        for key, (kind, value) in fields.items()
        if value not in (None, (), "")
    ]


def _lines(scenario: Scenario, kind: FieldKind, value: Any) -> list[str]:
    if isinstance(kind, Items):
        return [
            "; ".join(
                f"{fact.label.lower()} {' '.join(fact.lines)}"
                for fact in _facts(scenario, _fields(item))
            )
            for item in value
        ]
    if isinstance(kind, AgeMatrix):
        if len(value) > 5:
            return [f"{len(value)} × {len(value)} values, in the scenario file"]
        return [f"{age} with {_text(scenario, kind, row)}" for age, row in value.items()]
    return [_text(scenario, kind, value) + _unit(kind, value)]


def _unit(kind: FieldKind, value: Any) -> str:
    return "" if isinstance(kind, Day) else _UNITS.get(kind.unit, "")


def _text(scenario: Scenario, kind: FieldKind, value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{name} {_text(scenario, kind, one)}" for name, one in value.items())
    if isinstance(value, tuple):
        return ", ".join(map(str, value))
    if isinstance(value, Path):
        return value.name
    if isinstance(kind, Flag):
        return "yes" if value else "no"
    if isinstance(kind, Day):
        return str(scenario.date(value) or value)
    if isinstance(kind, Number) and not isinstance(value, str):
        return f"{numbers.plain(100 * value, 4)}%" if kind.unit == "%" else _number(value)
    return _number(value) if isinstance(value, float) else str(value)


def _number(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= value < 1e12 else numbers.plain(value, 4)


def reproduction(scenario: Scenario, digests: Mapping[str, str], commands: Sequence[str]) -> Part:
    """The commands, and the versions and files that they were run with."""
    blocks: list[Block] = [Listing("\n".join(commands))]
    versions = [Fact(name, [version]) for name, version in installation.versions().items()]
    groups = [("Versions", versions)]
    files = input_files(scenario)
    if files:
        listed = [Fact(path.name, [digests.get(key, "")[:16]], key) for key, path in files.items()]
        groups.append(("Input files, with the start of each SHA-256", listed))
    # By name alone, so that the file works beside its tables on another machine.
    beside = scenario.model_copy(update=_by_name(scenario))
    summary = "The scenario as a file" + (", to save beside its tables" if files else "")
    return Part("To reproduce this", [*blocks, Listing(to_toml(beside), summary), Facts(groups)])


def _by_name(section: Section) -> dict[str, Any]:
    changed: dict[str, Any] = {}
    for name, value in section:
        if isinstance(value, Path):
            changed[name] = Path(value.name)
        elif isinstance(value, Section):
            changed[name] = value.model_copy(update=_by_name(value))
    return changed
