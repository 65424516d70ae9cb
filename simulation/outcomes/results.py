"""The frozen results of a simulation."""

import dataclasses
import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from simulation.outcomes.assessment import Assessment, Effect
from simulation.outcomes.averted import averted_by_age, averted_by_season, doses_per_death_averted
from simulation.outcomes.cause import Cause, explain
from simulation.outcomes.daily import daily_table
from simulation.outcomes.follow_up import FollowUp
from simulation.outcomes.headline import headline
from simulation.outcomes.objectives import Outcomes
from simulation.outcomes.records import Ages, Patches, Span
from simulation.outcomes.verdict import Comparison, Verdict
from simulation.outcomes.wave_table import Wave
from simulation.outcomes.waves import Peak
from simulation.scenario import Scenario
from simulation.support.arrays import Floats
from simulation.support.frames import frame
from simulation.support.messages import Message
from simulation.support.reprs import counted, tagged

if TYPE_CHECKING:
    from pandas import DataFrame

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
    ages: Ages | None = None

    def __repr__(self) -> str:
        days = counted(len(self.series["day"]), "value")
        return tagged(
            self, f"{len(self.series)} series of {days}", counted(len(self.peaks), "peak")
        )


@dataclass(frozen=True)
class Result:
    """A scenario's run beside its baseline, which is the same without the main campaign.

    Attributes:
        scenario: What was run.
        run: A `Run`.
        baseline: Another.
        assessment: What it does to lives and beds: harms, overloads, helps or little_effect.
        averted: The baseline's deaths, admissions and infections, less the run's.
        doses_by_age: The doses given to each age group.
        cause: Why the verdict is what it is: a sentence as `text`, with its `day` and figure.
        verdict: no_doses, no_later_wave, too_short, rebound or no_rebound.
        change: run / baseline - 1 by outcome; None where that has no meaning.
        waves: The baseline's waves, each with the run's highest value in its stretch.
        r0: The basic reproduction number.
        notes: How the inputs were read, their sources, and any few doses that are unused.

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
    notices: tuple[Message, ...] = ()  # the run's own warnings; each has a `brief` field
    run_further: "Callable[[Result], FollowUp] | None" = field(
        default=None, repr=False, compare=False
    )

    def __repr__(self) -> str:
        return tagged(self, *headline(self.scenario, self.effect), name=self.scenario.name)

    @functools.cached_property
    def effect(self) -> Effect:
        """The figures that advice is made from."""
        comparison = Comparison(
            self.run.outcomes, self.baseline.outcomes, self.verdict, self.change
        )
        return Effect.of(comparison, self.scenario.days)

    @property
    def assessment(self) -> Assessment:
        """What the campaign does to lives and beds."""
        return self.effect.assessment

    @property
    def averted(self) -> dict[str, float | None]:
        """The baseline's totals less the run's. None where the model does not count one."""
        ours, theirs = self.run.ages, self.baseline.ages
        admissions = float((theirs.admissions - ours.admissions).sum()) if ours and theirs else None
        return {
            "deaths": self.effect.averted("deaths") if "deaths" in self.change else None,
            "admissions": admissions,
            "infections": self.effect.averted("infections"),
        }

    @property
    def doses_by_age(self) -> dict[str, float]:
        """The doses of the campaign and any roll-out, by age group. Empty for SIRS."""
        doses = self.run.ages.doses.sum(axis=0).tolist() if self.run.ages else ()
        return dict(zip(self.scenario.ages, doses, strict=True))

    @functools.cached_property
    def follow_up(self) -> FollowUp:
        """What further runs show. They are made when this is first read."""
        return self.run_further(self) if self.run_further else FollowUp(self.effect)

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
        """What to know before trusting the figures, with any harm that falls after the run."""
        return [*self.follow_up.warnings(self.effect), *self.notices]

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
            "assessment": self.assessment,
            "averted": self.averted,
            "doses_by_age": self.doses_by_age,
            "doses_per_death_averted": doses_per_death_averted(self),
            "averted_by_age": {
                age: dataclasses.asdict(one) for age, one in averted_by_age(self).items()
            },
            "averted_by_season": [
                {"first_day": first, "last_day": last, **dataclasses.asdict(one)}
                for (first, last), one in averted_by_season(self).items()
            ],
            **self.follow_up.to_json(),
        }

    def to_frame(self) -> "DataFrame":
        """A row a day, with the columns of `rebound run --out FILE.csv`."""
        return frame(daily_table(self))
