"""The standard alternatives to a scenario's assumptions, and which of them apply to it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from simulation.errors import InputError
from simulation.results.result import Result
from simulation.scenario import MetapopScenario, SirsScenario
from simulation.scenario.keys import plain

Changes = dict[str, Any]  # values by dotted key

AS_GIVEN = "as_given"  # the name of the scenario's own assumptions
STAGES = 4
ESCAPING = 0.3
_HALVED_AT = 9  # times the baseline's highest cases, at which contacts are then a tenth lower
_LENGTHS = {"shorter": 0.5, "longer": 2.0}
_MECHANISMS = ("sharper_waning", "people_react", "new_variant")


@dataclass(frozen=True)
class Alternatives:
    """By name, the `values` of each alternative that applies, and why the others are `left_out`."""

    values: Mapping[str, Changes]
    left_out: Mapping[str, str]


def alternatives(result: Result) -> Alternatives:
    """The alternatives for a run. Two of them are scaled to its baseline."""
    scenario = result.scenario
    if isinstance(scenario, MetapopScenario):
        offered = _for_metapopulation(scenario, result)
    elif isinstance(scenario, SirsScenario):
        offered = _for_sirs(scenario)
    else:
        offered = {}
    values, left_out = {}, {}
    for name, changes in offered.items():
        if isinstance(changes, str):
            left_out[name] = changes
            continue
        try:
            scenario.with_values(changes)
        except InputError:
            left_out[name] = "a stage of immunity or protection would last less than a day"
        else:
            values[name] = changes
    if not values:
        cause = next(iter(left_out.values()), "its model has none")
        raise InputError(
            f"{scenario.name}: none of the other assumptions applies, as {cause}; "
            "rebound sensitivity varies its inputs instead"
        )
    return Alternatives(values, left_out)


def _for_sirs(scenario: SirsScenario) -> dict[str, Changes | str]:
    delta = scenario.disease.delta
    found: dict[str, Changes | str] = {
        f"{length}_immunity": {"disease.delta": delta / factor} if delta else "immunity never wanes"
        for length, factor in _LENGTHS.items()
    }
    names = (*(f"{length}_protection" for length in _LENGTHS), *_MECHANISMS)
    return found | dict.fromkeys(names, "only the metapopulation model has these")


def _for_metapopulation(scenario: MetapopScenario, result: Result) -> dict[str, Changes | str]:
    """By name, the values that an alternative sets, or why it does not apply."""
    disease, vaccine, initial = scenario.disease, scenario.vaccine, scenario.initial
    immunity = "immunity never wanes" if math.isinf(disease.immunity_days) else ""
    protection = "protection never wanes" if math.isinf(vaccine.waning_days) else ""
    if not (result.dose_spans or initial.protected_share or initial.file):
        protection = "nobody is vaccinated"
    found: dict[str, Changes | str] = {}
    for what, key, days, cause in (
        ("immunity", "disease.immunity_days", disease.immunity_days, immunity),
        ("protection", "vaccine.waning_days", vaccine.waning_days, protection),
    ):
        found |= {f"{name}_{what}": cause or {key: days * by} for name, by in _LENGTHS.items()}

    staged = {} if immunity else {"disease.immunity_stages": STAGES}
    if not protection and vaccine.waning_stages == 1:
        staged["vaccine.waning_stages"] = STAGES
    found["sharper_waning"] = staged or immunity
    if disease.immunity_stages > 1:
        found["sharper_waning"] = "immunity already wanes in stages"

    highest = result.baseline.outcomes.highest.value / result.model.people_by_age.sum()
    found["people_react"] = {"contacts.halved_at": _HALVED_AT * float(highest)}
    if scenario.contacts.halved_at or not highest:
        found["people_react"] = "people already react" if highest else "there are no cases"

    day = int(result.windows["cases"])
    escapes = [*plain(disease.escapes), {"day": day, "share": ESCAPING}]
    found["new_variant"] = {"disease.escapes": escapes}
    if day >= scenario.days or any(one.day == day for one in disease.escapes):
        late = day >= scenario.days
        found["new_variant"] = "no wave follows the first" if late else "one already comes that day"
    return found
