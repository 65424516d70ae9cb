"""The standard other assumptions of each model, as the values that they set."""

import math
from typing import Any

from simulation.scenario import MetapopScenario, SirsScenario
from simulation.scenario.keys import plain

Changes = dict[str, Any]  # values by dotted key
Offered = dict[str, Changes | str]  # by name: what an assumption sets, or why it does not apply

STAGES = 4
ESCAPING = 0.3
_HALVED_AT = 9  # times the baseline's highest cases, at which contacts are then a tenth lower
_LENGTHS = {"shorter": 0.5, "longer": 2.0}
_MECHANISMS = ("sharper_waning", "people_react", "new_variant")


def for_sirs(scenario: SirsScenario) -> Offered:
    """SIRS has one rate of waning, and none of the other mechanisms."""
    delta = scenario.disease.delta
    found: Offered = {
        f"{length}_immunity": {"disease.delta": delta / factor} if delta else "immunity never wanes"
        for length, factor in _LENGTHS.items()
    }
    names = (*(f"{length}_protection" for length in _LENGTHS), *_MECHANISMS)
    return found | dict.fromkeys(names, "only the metapopulation model has these")


def for_metapopulation(
    scenario: MetapopScenario, *, has_doses: bool, highest: float, window_opens: int
) -> Offered:
    """All seven. `highest` is the baseline's highest cases, as a share of all people."""
    disease, vaccine, initial = scenario.disease, scenario.vaccine, scenario.initial
    immunity = "immunity never wanes" if math.isinf(disease.immunity_days) else ""
    protection = "protection never wanes" if math.isinf(vaccine.waning_days) else ""
    if not (has_doses or initial.protected_share or initial.file):
        protection = "nobody is vaccinated"
    found: Offered = {}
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

    found["people_react"] = {"contacts.halved_at": _HALVED_AT * highest}
    if scenario.contacts.halved_at or not highest:
        found["people_react"] = "people already react" if highest else "there are no cases"

    day = window_opens
    escapes = [*plain(disease.escapes), {"day": day, "share": ESCAPING}]
    found["new_variant"] = {"disease.escapes": escapes}
    if day >= scenario.days or any(one.day == day for one in disease.escapes):
        late = day >= scenario.days
        found["new_variant"] = "no wave follows the first" if late else "one already comes that day"
    return found
