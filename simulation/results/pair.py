"""A run and its baseline, as the data from which causes, notices and tables are worked out."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from simulation.models import Model, remembered_run
from simulation.outcomes.assessment import Assessment, Effect
from simulation.outcomes.objectives import Outcomes
from simulation.outcomes.records import Ages, Patches
from simulation.outcomes.verdict import Comparison, Verdict
from simulation.outcomes.wave_table import Wave
from simulation.outcomes.waves import Peak
from simulation.scenario import Scenario
from simulation.scenario.intervention import Span, merged_spans
from simulation.support.arrays import Floats
from simulation.support.messages import Message
from simulation.support.reprs import counted, tagged


@dataclass(frozen=True)
class Run:
    """One run in detail: its daily series, its outcomes and its peaks.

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
class RunPair:
    """A scenario's run, its baseline and their comparison. `Result` describes the fields."""

    scenario: Scenario
    run: Run
    baseline: Run
    verdict: Verdict
    change: Mapping[str, float | None]  # run / baseline - 1 by outcome; None where undefined
    waves: tuple[Wave, ...]
    windows: Mapping[str, int]  # the day from which the next peak is looked for, by series
    first_difference: float  # the day on which the run first has what the baseline lacks, or 0
    r0: float | None  # None where the model has none, or it is infinite
    small: float  # a height below this is no wave
    dose_spans: tuple[Span, ...]  # of the campaign and any roll-out
    baseline_dose_spans: tuple[Span, ...]
    contact_spans: tuple[Span, ...]  # when confinement or a contact change cuts contacts
    notes: tuple[Message, ...]  # on how the inputs were read
    model: Model[Any] = field(repr=False, compare=False)  # the inputs, as they were read
    notices: tuple[Message, ...] = ()  # the run's own warnings; each has a `brief` field
    later_load: tuple[float, float] | None = field(default=None, repr=False)  # see `Comparison`

    @functools.cached_property
    def effect(self) -> Effect:
        """The plan's effect against the baseline, from which advice is made."""
        comparison = Comparison(
            self.run.outcomes, self.baseline.outcomes, self.verdict, self.change, self.later_load
        )
        return Effect.of(comparison, self.scenario.days)

    @property
    def assessment(self) -> Assessment:
        """What the plan does to lives and beds."""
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

    @property
    def has_intervention(self) -> bool:
        """Whether there is a plan or a roll-out to judge, even one that proves to do nothing."""
        return bool(self.scenario.plan.active or self.dose_spans or self.has_new_measures)

    @property
    def has_new_measures(self) -> bool:
        """Whether the run has confinement or contact changes that its baseline lacks."""
        return math.isfinite(self.model.measures_differ_from)

    @property
    def plan_name(self) -> str:
        """What sentences call all that the baseline lacks: campaign, restriction or plan."""
        return "plan" if self.has_new_measures else self.scenario.plan.name

    @property
    def plan_measures(self) -> list[str]:
        """What the baseline lacks, as plurals: doses, restrictions, new measures."""
        plan = self.scenario.plan
        own = [one.measures for one in plan.active.values()]
        return own + ["new measures"] * self.has_new_measures or [plan.main.measures]

    @functools.cached_property
    def restriction_spans(self) -> tuple[Span, ...]:
        """When the plan cuts contacts."""
        listed = self.scenario.plan.contact_spans(self.scenario.days)
        return merged_spans([*listed, *self.model.cuts().spans])

    @property
    def contact_days_lost(self) -> float:
        """The restriction's cost within the run, in days of contacts for the average person."""
        return float(self.model.contact_days_lost()[0])

    @functools.cached_property
    def eased_on(self) -> int | None:
        """The day on which the restriction is eased, if that falls within the run."""
        day = self.model.cuts().eased_on
        return day if day is not None and day < self.scenario.days else None

    @functools.cached_property
    def after_restriction(self) -> Peak | None:
        """The highest that cases climb once the restriction is eased.

        It is None where there is none that is eased within the run, or where cases only fall.
        """
        if (eased := self.eased_on) is None:
            return None
        cases = remembered_run(self.model).tally.cases
        peak = cases.highest_peak_from(eased + 1)
        return peak if peak.value > cases.lowest_between(eased, peak.day).value else None

    @property
    def rebound(self) -> bool:
        """Whether the verdict is that the plan raises the next peak."""
        return self.verdict == "rebound"
