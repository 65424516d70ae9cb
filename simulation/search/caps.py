"""Limits in people, such as the most that intensive care can hold."""

from collections.abc import Iterable, Mapping

import numpy as np

from simulation.errors import InputError
from simulation.formats.loading import load_model
from simulation.models import model_type
from simulation.scenario import Scenario
from simulation.scenario.fields import Number, People
from simulation.search.evaluate import CONTACT_DAYS, COSTS, Rows, column, costs_of, undecided
from simulation.support.arrays import Floats
from simulation.support.messages import problem
from simulation.support.suggestions import suggest

Caps = Mapping[str, float | str]

BEDS = "highest_icu"  # the outcome that a number of beds caps
_NAMES_FOR_BEDS = ("icu", "hospital", "beds", "capacity", "highest_hospital")
_UNDECIDED = 1e6  # a run that ends before its wave meets no cap, and is nobody's nearest miss


def split_caps(pairs: Iterable[str]) -> dict[str, str]:
    """Caps typed like deaths=50000, by name. A bare number is beds, and none is no cap."""
    caps = {}
    for pair in pairs:
        name, equals, value = pair.partition("=")
        if equals and not value.strip():
            raise InputError(problem("cap", f"{name} has no value; write {name}=50000"))
        if equals:
            caps[name.strip(" <")] = value
        elif pair.strip()[:1].isdigit():
            caps["beds"] = pair
        elif pair.strip().lower() not in ("", "none"):
            raise InputError(problem("cap", f"{pair!r} has no value; write highest_icu=50000"))
    return caps


def read_caps(scenario: Scenario, caps: Caps | str, varied: Iterable[str] = ()) -> dict[str, float]:
    """Check the caps of a search that varies some keys, and put them in the unit of its results."""
    if isinstance(caps, str):
        caps = split_caps(caps.split())
    known = [*model_type(scenario).objectives(), *costs_of(scenario, varied)]
    read: dict[str, float] = {}
    for given, value in caps.items():
        name = BEDS if given.lower() in _NAMES_FOR_BEDS and BEDS in known else given
        if name not in known:
            cause = f"a {scenario.model} scenario has no outcome {name!r}; {suggest(name, known)}"
            raise InputError(problem("cap", cause))
        if name in read:
            raise InputError(problem("cap", "the number of beds is given twice; keep one"))
        read[name] = _amount(scenario, name, value)
    return read


def _amount(scenario: Scenario, name: str, given: float | str) -> float:
    if name == CONTACT_DAYS:
        return float(Number(low=0.001).option(f"cap on {name}", given))
    in_shares = model_type(scenario).unit == "share"
    text = str(given).strip()
    amount: float = People(low=-1e12).option(f"cap on {name}", text)
    is_share = text.endswith("%") or amount < 1
    if amount <= 0 or (is_share and not in_shares):
        cause = (
            f"{given} is not a number of people; write one like 50000, or use a limit for a change"
        )
        raise InputError(problem(f"cap on {name}", cause))
    if in_shares and not is_share:
        return amount * load_model(scenario).thresholds.one_person
    return amount


def excess(rows: Rows, caps: Mapping[str, float]) -> Floats:
    """By what share each row exceeds its caps, summed. It is 0 for a row that meets them all."""
    total = np.zeros(len(rows))
    if not caps or not len(rows):
        return total
    for name, cap in caps.items():
        over = column(rows, name) / cap - 1
        total += np.where(over > 1e-9, over, 0)
    outcomes = [name for name in caps if name not in COSTS]
    if outcomes:
        total[undecided(rows, outcomes)] += _UNDECIDED
    return total
