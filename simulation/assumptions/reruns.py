"""A plan and its baseline, run again with other values."""

from collections.abc import Mapping
from typing import Any

from simulation.compare import effect_of
from simulation.errors import InputError
from simulation.formats.loading import load_model
from simulation.models import Model
from simulation.outcomes.assessment import Effect
from simulation.results.result import Result
from simulation.scenario import Scenario


def check_has_plan(result: Result) -> None:
    """Refuse a run that has nothing that its baseline lacks."""
    if result.verdict == "no_doses":
        raise InputError(
            f"{result.scenario.name}: there is no campaign that gives doses and no restriction, "
            "so there is no answer to test; add one"
        )


def model_with(scenario: Scenario, values: Mapping[str, Any]) -> Model[Any]:
    """The scenario's model with some values changed, in its baseline too."""
    return load_model(scenario.with_values(values))


def effect_with(scenario: Scenario, values: Mapping[str, Any]) -> Effect | None:
    """The plan's effect with some values changed. None if the other fields do not allow them."""
    try:
        return effect_of(model_with(scenario, values))
    except InputError:
        return None
