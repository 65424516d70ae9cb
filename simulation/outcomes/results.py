"""The frozen results of a simulation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from simulation.outcomes.objectives import Outcomes, Peak, Tally, changes, is_rebound
from simulation.scenario import Scenario
from simulation.support.arrays import Floats
from simulation.support.messages import Message

Span = tuple[float, float]


@dataclass(frozen=True)
class Patches:
    """Figures by patch, in the order of the patch table."""

    ids: tuple[str, ...]
    names: tuple[str, ...]
    residents: Floats
    peak: Floats
    peak_day: Floats
    deaths: Floats


@dataclass(frozen=True)
class Trajectory:
    """What an engine records of one run."""

    series: Mapping[str, Floats]
    tally: Tally
    dose_spans: tuple[Span, ...] = ()
    patches: Patches | None = None
    lowest: Peak | None = None  # fewest people infected, where anyone ever was

    def __post_init__(self) -> None:
        for values in self.series.values():
            values.flags.writeable = False  # baselines are cached and shared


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
