"""The frozen results of a simulation."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from simulation.outcomes.objectives import Outcomes, changes, is_rebound
from simulation.outcomes.records import Patches, Span
from simulation.outcomes.waves import Peak
from simulation.scenario import Scenario
from simulation.support.arrays import Floats
from simulation.support.messages import Message

if TYPE_CHECKING:
    from simulation.models.base import Model


@dataclass(frozen=True)
class Run:
    """One run: `series` has a value a day under the names of the CSV export's columns."""

    series: Mapping[str, Floats]
    outcomes: Outcomes
    peaks: tuple[Peak, ...]
    patches: Patches | None


@dataclass(frozen=True)
class Notice:
    """A warning, in a few words and in full."""

    topic: Literal["censored", "doses", "extinction", "highest", "inputs"]
    brief: str
    text: str


@dataclass(frozen=True)
class Result:
    """A scenario's `run` beside its `baseline`, which is the same scenario with no doses."""

    scenario: Scenario
    run: Run
    baseline: Run
    dose_spans: tuple[Span, ...]
    confinement_spans: tuple[Span, ...]
    notices: tuple[Notice, ...]
    notes: tuple[Message, ...]  # on how the inputs were read
    model: "Model[Any]" = field(repr=False, compare=False)  # the inputs, as they were read

    @property
    def change(self) -> dict[str, float | None]:
        """run / baseline - 1 by outcome; None where the baseline is zero."""
        return changes(self.run.outcomes, self.baseline.outcomes)

    @property
    def rebound(self) -> bool:
        """Whether the doses raise the next peak."""
        return bool(is_rebound(self.change["next_peak"]))

    @property
    def warnings(self) -> list[str]:
        """What to know before trusting the figures."""
        return [notice.text for notice in self.notices]

    def to_json(self) -> dict[str, Any]:
        """The document that `rebound run --json` prints."""
        start_date = self.scenario.start_date
        return {
            "scenario": self.scenario.name,
            "model": self.scenario.model,
            "start_date": start_date and start_date.isoformat(),
            "rebound": self.rebound,
            **self.run.outcomes.to_json(),
            "baseline": self.baseline.outcomes.to_json(),
            "change": self.change,
            "warnings": self.warnings,
            "notes": list(self.notes),
        }
