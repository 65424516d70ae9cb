"""What a scenario says of itself: its region's sources, and the values that await review."""

from simulation.scenario.base import BaseScenario
from simulation.scenario.metapop import MetapopScenario
from simulation.support.messages import Message
from simulation.support.notices import input_notices

# A region's notes are stored as plain text, so these words are what marks such a note.
SOURCES = "Sources"
IS_ESTIMATED = "is estimated:"


def _region_note(text: str) -> Message:
    is_source = text.startswith(SOURCES) or IS_ESTIMATED in text
    return input_notices.region_note(text, is_source=is_source)


def own_notes(scenario: BaseScenario) -> list[Message]:
    """Notes on a scenario's region, and on values carried over from other age groups."""
    if not isinstance(scenario, MetapopScenario):
        return []
    notes = [_region_note(text) for text in scenario.region.notes]
    if carried := [key for key in scenario.to_review if key != "age_bounds"]:
        notes.append(input_notices.carried_over(carried))
    return notes


def own_warnings(scenario: BaseScenario) -> list[Message]:
    """A warning if the ages of a scenario's groups were guessed from their names."""
    if not isinstance(scenario, MetapopScenario):
        return []
    if "age_bounds" not in scenario.to_review or not scenario.age_bounds:
        return []
    return [input_notices.guessed_ages(zip(scenario.ages, scenario.age_bounds, strict=True))]
