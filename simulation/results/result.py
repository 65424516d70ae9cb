"""The result of a simulation, and its exports as JSON and as a table."""

import dataclasses
import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from simulation.outcomes.follow_up import FollowUp
from simulation.outcomes.headline import headline
from simulation.results.averted import averted_by_age, averted_by_season, doses_per_death_averted
from simulation.results.cause import Cause, explain
from simulation.results.pair import RunPair
from simulation.support.arrays import Floats
from simulation.support.frames import frame
from simulation.support.reprs import tagged

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Result(RunPair):
    """A scenario's run beside its baseline, which is the same without the plan.

    Attributes:
        scenario: What was run.
        run: A `Run`.
        baseline: Another.
        assessment: What it does to lives and beds: harms, overloads, helps or little_effect.
        averted: The baseline's deaths, admissions and infections, less the run's.
        doses_by_age: The doses given to each age group.
        contact_days_lost: The restriction's cost, in days of contacts for the average person.
        after_restriction: The highest `Peak` of cases once the restriction is eased, or None.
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

    run_further: "Callable[[Result], FollowUp] | None" = field(
        default=None, repr=False, compare=False
    )

    def __repr__(self) -> str:
        return tagged(self, *headline(self.scenario, self.effect), name=self.scenario.name)

    @functools.cached_property
    def follow_up(self) -> FollowUp:
        """The longer run and the other further runs, which are made when this is first read."""
        return self.run_further(self) if self.run_further else FollowUp(self.effect)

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
            "contact_days_lost": self.contact_days_lost,
            "after_restriction": self.after_restriction
            and dataclasses.asdict(self.after_restriction),
            **self.follow_up.to_json(),
        }

    def to_frame(self) -> "DataFrame":
        """A row a day, with the columns of `rebound run --out FILE.csv`."""
        return frame(daily_table(self))


_LATER_SERIES = ("new_infections", "new_cases", "admissions", "new_deaths", "susceptibility", "r_t")
_COMPARED = ("cases", "icu", "deaths")


def daily_table(result: Result, bands: Mapping[str, Floats] | None = None) -> dict[str, Any]:
    """A result as columns with a row a day, and the edges of any bands, in the released order."""
    days = range(result.scenario.days + 1)
    series = result.run.series
    table: dict[str, Any] = {name: series[name] for name in series if name not in _LATER_SERIES}
    table["day"] = days
    if result.scenario.start_date:
        table["date"] = [result.scenario.date(day) for day in days]
    for name, (low, high) in (bands or {}).items():
        table |= {f"{name}_low": low, f"{name}_high": high}
    table |= {name: series[name] for name in _LATER_SERIES if name in series}
    baseline = result.model.baseline_run.tally.series
    return table | {f"baseline_{name}": baseline[name] for name in _COMPARED if name in baseline}
