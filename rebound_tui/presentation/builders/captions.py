"""What a picture or a report is of, for a reader who did not run it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import words
from rebound_tui.presentation.descriptions.words import Answer
from simulation.scenario import Scenario
from simulation.scenario.keys import changed_fields

if TYPE_CHECKING:
    from simulation import SideBySide

_MOST_LISTED = 5


def strategy_caption(scenario: Scenario, moved: str | None = None) -> str:
    """The plan as sentences, without the start of an intervention that is `moved`."""
    cut = words.restriction(scenario, with_start=moved != "restriction")
    campaign = _campaign_caption(scenario, with_start=moved != "campaign")
    return f"{words.capitalised(cut)}. {campaign}" if cut else campaign


def _campaign_caption(scenario: Scenario, with_start: bool) -> str:
    campaign = scenario.campaign
    if with_start and not campaign.enabled:
        return "No main campaign."
    days = "1 day" if campaign.duration == 1 else f"{campaign.duration} days"
    text = f"Doses for {numbers.share(campaign.doses_per_head)} of the people over {days}"
    if with_start:
        text += f" from {numbers.day(scenario, campaign.start)}"
    if getattr(campaign, "policy", "") == "threshold":
        text += ", under the threshold policy"
    if every := getattr(campaign, "repeat_every", None):
        text += f", again every {every} days"
    return f"{text}."


def run_caption(scenario: Scenario, first: Scenario) -> str:
    """How a run differs from the first. Another scenario altogether goes by its name."""
    others = scenario.plan.assumptions(changed_fields(first, scenario))
    if len(others) <= _MOST_LISTED:
        return words.campaign(scenario, first)
    name = f"{scenario.name}: " if scenario.name != first.name else ""
    return f"{name}{words.campaign(scenario, scenario)}, and {len(others)} other changes"


def runs_caption(compared: SideBySide) -> list[str]:
    """A caption with a line for each of the compared runs."""
    first = compared.runs[0].scenario
    return [
        f"{label}: {run_caption(run.scenario, first)}"
        for label, run in zip(compared.labels, compared.runs, strict=True)
    ]


def answer_caption(answer: Answer) -> list[str]:
    """The lines of an answer, without colour."""
    return [
        f"{line.badge}: " + " · ".join(one.plain for one in line.phrases) for line in answer.lines
    ]
