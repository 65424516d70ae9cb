"""A scenario as the rows of a form, and what nudging or typing in a row means."""

import dataclasses
import functools
import math
import re
from typing import Any, cast

from rebound_tui.app.field_words import keywords
from rebound_tui.app.widgets.form import Row
from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders.words import capitalised
from simulation.errors import InputError
from simulation.formats.loading import load_model
from simulation.models.sirs.theory import regime
from simulation.scenario import Scenario, SirsScenario, keys
from simulation.scenario.age_bands import DEFAULT_AGES, DEFAULT_BOUNDS, from_bounds
from simulation.scenario.fields import Choice, Day, File, Flag, Items, Number, Weights, Whole
from simulation.scenario.fitted import is_fitted
from simulation.scenario.keys import Entry
from simulation.support.messages import problem

_GENERAL = "Scenario"
_FIRST = (
    *("campaign.start", "campaign.duration", "campaign.coverage"),
    *("disease.r0", "clinical.capacity"),
)
_FROM_FILES = "Set by a fit or a file"
# Fields that a fit writes, or that only say how a file is read. The palette leads to them.
_RARELY_TYPED = (
    *("adjustment.", "fit.", "to_review", "age_bounds", "initial.scale_seeds"),
    *("region.notes", "region.encoding", "region.trips_keyed_by", "region.age_mix"),
    *("contacts.matrix_people", "rollout.table_", "confinement.hold_earlier"),
    *("confinement.permeability", "confinement.distancing"),
)
_MOST_AGES_UNFOLDED = 5
_MOST_ITEMS = 100
_REGIMES = {
    "coexistence": "the disease would stay",
    "eradication": "the disease would die out",
    "total immunity": "everyone would be immune",
}
_SHORT = {"unvaccinated": "unvacc.", "protected": "protect."}


@functools.lru_cache(maxsize=1)  # the rows that are shown, and then an edit of one of them
def _entries(scenario: Scenario) -> dict[str, Entry]:
    """Entries by key, with whichever of coverage and rate was not given filled in."""
    found = {entry.key: entry for entry in keys.entries(scenario)}
    for key, entry in found.items():
        prefix, _, name = key.rpartition(".")
        if entry.value is None and name == "rate":
            value = found[f"{prefix}.coverage"].value / found[f"{prefix}.duration"].value
            found[key] = dataclasses.replace(entry, value=value)
        elif entry.value is None and name == "coverage":
            value = found[f"{prefix}.rate"].value * found[f"{prefix}.duration"].value
            found[key] = dataclasses.replace(entry, value=value)
    return found


def _text(scenario: Scenario, entry: Entry, digits: int) -> str:
    kind = entry.kind
    value = entry.value
    if value is None or (value == () and not isinstance(kind, Items)):
        return ""
    if isinstance(value, str):
        return value
    if isinstance(kind, Items):
        return str(len(value))
    if isinstance(kind, Flag):
        return "yes" if value else "no"
    if isinstance(kind, Whole):
        return str((isinstance(kind, Day) and scenario.date(value)) or value)
    if isinstance(kind, Number):
        shown = value * (100 if kind.unit == "%" else 1)
        return f"{shown:.{max(digits, len(f'{shown:.0f}'))}g}"
    return keys.as_text(value)


def _is_number(entry: Entry) -> bool:
    return isinstance(entry.kind, Number) and not isinstance(entry.value, str)


def _group(scenario: Scenario, entry: Entry) -> str:
    """The heading that a field folds under. The few that matter most have none."""
    if entry.key.startswith(_RARELY_TYPED):
        return _FROM_FILES
    if entry.key.startswith("restriction."):
        return _restriction_group(scenario, entry)
    if entry.key.startswith("campaign.priority"):
        return "" if len(scenario.ages) <= _MOST_AGES_UNFOLDED else "Priority by age"
    # In SIRS the rate decides the regime, which its row names.
    if entry.key in _FIRST or (entry.key == "campaign.rate" and scenario.model == "sirs"):
        return ""
    return (
        "More on the campaign" if entry.key.startswith("campaign.") else entry.heading or _GENERAL
    )


def _restriction_group(scenario: Scenario, entry: Entry) -> str:
    """The rows that decide a restriction come first, once there is one."""
    restriction = scenario.restriction
    field = entry.key.split(".")[1]
    decides = field != "enabled" and entry.value is not None and not restriction.why_unused(field)
    many = bool(entry.names) and len(scenario.ages) > _MOST_AGES_UNFOLDED
    if not restriction.cost:
        return "Restriction"
    return "" if decides and not many else "More on the restriction"


def _remark(scenario: Scenario, entry: Entry) -> str:
    """What a row's help needs beside its field's."""
    if isinstance(entry.kind, Items):
        return " The number is how many there are."
    if len(entry.names) == 1 and entry.names[0] in scenario.ages == DEFAULT_AGES:
        return f" This group is called {entry.names[0]}."
    return ""


def rows(scenario: Scenario, r0: float | None = None) -> list[Row]:
    """Every field, the few that matter most first. `r0` is shown where the scenario gives β."""
    found = []
    hidden: tuple[str, ...] = () if is_fitted(scenario) else _RARELY_TYPED
    if not any(one.cost for one in scenario.plan.interventions.values() if one.changes_contacts):
        hidden = (*hidden, "restriction.")
    shown_as = dict(_SHORT)
    if scenario.ages == DEFAULT_AGES:  # whose names do not tell their years
        bands = from_bounds(getattr(scenario, "age_bounds", ()) or DEFAULT_BOUNDS)
        shown_as |= dict(zip(DEFAULT_AGES, map(str, bands), strict=True))
    for entry in _entries(scenario).values():
        kind = entry.kind
        shown = _text(scenario, entry, 4)
        suffix = " ".join(shown_as.get(name, name) for name in entry.names)
        label = capitalised(kind.label.replace("ICU", scenario.care_name))
        if entry.item is not None:
            label = f"{entry.item + 1}. {label}"
        explanation = kind.explained(scenario.ages) + _remark(scenario, entry)
        if isinstance(kind, File) and entry.value:
            shown = entry.value.name
        if entry.key == "campaign.rate" and scenario.model == "sirs":
            reached = regime(cast(SirsScenario, scenario), entry.value)
            explanation = f"α: doses per head a day. If they never stopped, {_REGIMES[reached]}."
        if entry.key == "disease.r0" and entry.value is None and r0 is not None:
            shown = numbers.plain(r0)
        found.append(
            Row(
                entry.key,
                label,
                shown,
                kind.unit,
                explanation,
                _group(scenario, entry),
                text=_text(scenario, entry, 12),
                nudges=isinstance(kind, Flag | Choice | Items) or _is_number(entry),
                cycles=isinstance(kind, Flag | Choice),
                suffix=suffix,
                keywords=keywords(entry.key),
                hidden=entry.key.startswith(hidden),
            )
        )
    named = dict.fromkeys(["", "Priority by age", *(row.group for row in found)])
    last = (_GENERAL, _FROM_FILES)
    groups = [*(group for group in named if group not in last), *last]
    return sorted(found, key=lambda row: (groups.index(row.group), row.key == "campaign.enabled"))


def typed(scenario: Scenario, key: str, text: str) -> Scenario:
    """The scenario after text is typed into a row. In a row of percentages, 30 means 30%."""
    entry = _entries(scenario)[key]
    if isinstance(entry.kind, Items):
        if not re.fullmatch(r"[0-9]{1,3}", text.strip()) or int(text) > _MOST_ITEMS:
            raise InputError(problem(key, f"{text!r} is not a count; use 0 to {_MOST_ITEMS}"))
        return _resized(scenario, entry, int(text))
    if isinstance(entry.kind, Weights) and ">" in text and entry.names:
        key = key.rpartition(".")[0]  # an order is of all the ages, whichever row it is typed in
    if entry.kind.unit == "%" and "%" not in text:
        text = re.sub(r"(?<=\d)(?=$|[; ]|,\s|,[^,=]+=)", "%", text.strip())
    try:
        return scenario.with_values({key: text})
    except InputError as error:
        if (
            isinstance(entry.kind, Number)
            and entry.kind.unit == "%"
            and error.problems[0].kind == "out_of_range"
        ):
            top = numbers.share(entry.kind.high)
            raise InputError(problem(key, f"{text} is out of range; use 0 to {top}")) from None
        raise


def other_reading(scenario: Scenario, key: str, text: str) -> str | None:
    """How text typed into a row was read, if it may well have meant something else."""
    entry = _entries(scenario).get(key) if text else None
    return entry.kind.other_reading(text) if entry and entry.kind.unit != "%" else None


def _resized(scenario: Scenario, entry: Entry, count: int) -> Scenario:
    items = keys.plain(entry.value)[:count]
    while len(items) < count:  # a new item starts as a later copy of the last
        item = dict(items[-1]) if items else {}
        items.append(item | {name: item[name] + 30 for name in ("day", "start") if name in item})
    return scenario.with_values({entry.key: items})


def nudged(scenario: Scenario, key: str, steps: int) -> Scenario:
    """The scenario with a row's value moved some steps, stopping at its bounds."""
    entry = _entries(scenario)[key]
    kind = entry.kind
    value: Any = entry.value
    if isinstance(kind, Items):
        return _resized(
            scenario, entry, min(max(len(value) + (1 if steps > 0 else -1), 0), _MOST_ITEMS)
        )
    if isinstance(kind, Flag):
        value = not value
    elif isinstance(kind, Choice):
        value = kind.options[
            (kind.options.index(value) + (1 if steps > 0 else -1)) % len(kind.options)
        ]
    elif isinstance(kind, Number) and value is None and kind.first:
        value = kind.first
    elif isinstance(kind, Number):
        if value is None and kind.instead_of:  # go on from what the other field amounts to
            value = float(f"{load_model(scenario).implied(key) or 0:.3g}")
        value = _stepped(kind, value or 0, steps)
    changes = {key: value}
    if key in scenario.plan.start_keys:
        changes[f"{scenario.plan.section_of(key)}.enabled"] = True
    return scenario.with_values(changes)


def _stepped(kind: Number, value: float, steps: int) -> float:
    if math.isinf(value):
        return value if steps > 0 else 1000
    for _ in range(abs(steps)):
        # Without a declared step, the second significant digit moves.
        size = abs(value) * (0.999 if steps < 0 else 1.001)
        step = kind.step or (10 ** (math.floor(math.log10(size)) - 1) if size > 1e-30 else 0.001)
        value = min(max(float(f"{value + math.copysign(step, steps):.10g}"), kind.low), kind.high)
    return value
