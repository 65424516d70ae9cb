"""The frozen results of a simulation."""

import dataclasses
import functools
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from simulation.outcomes.cause import Cause, explain
from simulation.outcomes.objectives import Outcomes
from simulation.outcomes.records import Patches, Span
from simulation.outcomes.verdict import Verdict
from simulation.outcomes.wave_table import Wave
from simulation.outcomes.waves import Peak
from simulation.scenario import Scenario
from simulation.support.arrays import Floats
from simulation.support.messages import Message

if TYPE_CHECKING:
    from simulation.models.base import Model


@dataclass(frozen=True)
class Run:
    """One run.

    Attributes:
        series: A read-only array for each of the CSV export's columns, with a value a day.
        outcomes: Its `Outcomes`.
        peaks: Every `Peak` of cases, from the first.

    Example:
        >>> result = simulation.simulate(simulation.load_scenario("sirs"))
        >>> result.run.series["I"].shape
        (1001,)
    """

    series: Mapping[str, Floats]
    outcomes: Outcomes
    peaks: tuple[Peak, ...]
    patches: Patches | None


@dataclass(frozen=True)
class Result:
    """A scenario's run beside its baseline, which is the same without the main campaign.

    Attributes:
        scenario: What was run.
        run: A `Run`.
        baseline: Another.
        cause: Why the verdict is what it is: a sentence as `text`, with its `day` and figure.
        verdict: no_doses, no_later_wave, too_short, rebound or no_rebound.
        change: run / baseline - 1 by outcome; None where that has no meaning.
        waves: The baseline's waves, each with the run's highest value in its stretch.
        r0: The basic reproduction number.
        notes: How the inputs were read.

    Example:
        >>> result = simulation.simulate(simulation.load_scenario("sirs"))
        >>> result.rebound, round(result.waves[1].baseline_day)
        (True, 135)
    """

    scenario: Scenario
    run: Run
    baseline: Run
    verdict: Verdict
    change: Mapping[str, float | None]  # run / baseline - 1 by outcome; None where undefined
    waves: tuple[Wave, ...]
    windows: Mapping[str, int]  # the day from which the next peak is looked for, by series
    first_added_day: float  # of the doses that the baseline lacks; 0 where there are none
    r0: float | None  # None where the model has none, or it is infinite
    small: float  # a height below this is no wave
    dose_spans: tuple[Span, ...]
    baseline_dose_spans: tuple[Span, ...]
    confinement_spans: tuple[Span, ...]
    notes: tuple[Message, ...]  # on how the inputs were read
    model: "Model[Any]" = field(repr=False, compare=False)  # the inputs, as they were read
    notices: tuple[Message, ...] = ()  # the warnings; each has a `brief` among its fields

    @property
    def rebound(self) -> bool:
        """Whether the verdict is that the doses raise the next peak."""
        return self.verdict == "rebound"

    @functools.cached_property
    def cause(self) -> Cause:
        """Why the verdict is what it is: a sentence, its `text`, and the figure in it."""
        return explain(self)

    @property
    def warnings(self) -> list[str]:
        """What to know before trusting the figures."""
        return list(self.notices)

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
            "change": dict(self.change),
            "warnings": self.warnings,
            "notes": list(self.notes),
            "r0": self.r0,
            "verdict": self.verdict,
            "waves": [dataclasses.asdict(wave) for wave in self.waves],
            "cause": dataclasses.asdict(self.cause),
        }
