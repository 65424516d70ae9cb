"""Whether a scenario was fitted to observations. Its description says so, in its first words."""

from typing import TypeVar

from simulation.scenario.base import BaseScenario

AnyScenario = TypeVar("AnyScenario", bound=BaseScenario)

_FITTED = "Fitted to "


def is_fitted(scenario: BaseScenario) -> bool:
    """Whether its values came from a fit. Any other scenario counts as illustrative."""
    return scenario.description.startswith(_FITTED)


def marked_as_fitted(scenario: AnyScenario) -> AnyScenario:
    """The scenario of a fit, with a description that says so and keeps the earlier one."""
    if is_fitted(scenario):
        return scenario
    earlier = f", starting from: {scenario.description}" if scenario.description else ""
    return scenario.model_copy(update={"description": f"{_FITTED}observations{earlier}"})
