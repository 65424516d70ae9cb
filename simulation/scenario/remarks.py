"""What a scenario says of itself: its region's sources, and the values that await review."""

from simulation.scenario.base import BaseScenario
from simulation.scenario.metapop import MetapopScenario
from simulation.support.messages import Message

# A region's notes are stored as plain text, so these words are what marks such a note.
SOURCES = "Sources"
IS_ESTIMATED = "is estimated:"


def _region_note(text: str) -> Message:
    is_source = text.startswith(SOURCES) or IS_ESTIMATED in text
    return Message(text, "source" if is_source else "region")


def own_notes(scenario: BaseScenario) -> list[Message]:
    """Notes on a scenario's region, and on values carried over from other age groups."""
    if not isinstance(scenario, MetapopScenario):
        return []
    notes = [_region_note(text) for text in scenario.region.notes]
    if carried := [key for key in scenario.to_review if key != "age_bounds"]:
        names = ", ".join(key.rpartition(".")[2] for key in carried)
        text = f"Carried over from other age groups, and to be reviewed: {names}."
        notes.append(Message(text, "carried_over", keys=carried))
    return notes


def own_warnings(scenario: BaseScenario) -> list[Message]:
    """A warning if the ages of a scenario's groups were guessed from their names."""
    if not isinstance(scenario, MetapopScenario):
        return []
    if "age_bounds" not in scenario.to_review or not scenario.age_bounds:
        return []
    groups = zip(scenario.ages, scenario.age_bounds, strict=True)
    text = (
        "age_bounds: the groups' names do not tell their ages, so values were carried over on a "
        f"guess ({', '.join(f'{name} from {low}' for name, low in groups)}); give the ages with "
        "--ages, or review the values and clear to_review."
    )
    return [Message(text, "guessed_ages")]
