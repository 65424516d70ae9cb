"""What views tell each other, through the app."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from textual.message import Message

from simulation.scenario import Scenario

if TYPE_CHECKING:
    from simulation import Fit, Sweep


@dataclass
class ShowScenario(Message):
    """Put a scenario in the charts. `source` is what it was read from, if not the present one.

    A `strategy` of the scenario already there counts as an edit, not as opening another.
    """

    scenario: Scenario
    source: str | None
    strategy: bool = False


@dataclass
class SweepReady(Message):
    """A sweep has finished, been cancelled or been opened."""

    sweep: Sweep


@dataclass
class FitAdopted(Message):
    """Use this fit's uncertainty from now on, or none."""

    fit: Fit | None
    folder: str = ""


class StatusChanged(Message):
    """What the header says may have changed."""
