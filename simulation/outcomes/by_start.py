"""A plan's outcomes against its start day, and what they say about when to start."""

import functools
import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from simulation.outcomes.advice import MUCH_UNUSED, Advice, Trial, advise
from simulation.outcomes.assessment import NOTICEABLE
from simulation.outcomes.headline import headline
from simulation.outcomes.verdict import Verdict
from simulation.scenario import Scenario
from simulation.scenario.fitted import first_open_day
from simulation.scenario.intervention import Plan
from simulation.support.figures import count
from simulation.support.frames import frame
from simulation.support.messages import Message
from simulation.support.notices import search_notices
from simulation.support.reprs import counted, first_few, tagged

if TYPE_CHECKING:
    from pandas import DataFrame

Stretches = tuple[tuple[int, int], ...]  # the first and last of each unbroken stretch of starts

_RAISED = 0.001  # of the highest peak: more is no better than a rebound
_FEW_UNUSED = 0.05  # of the doses: fewer are not worth a note
_MUCH_LESS = 2 / 3  # of a yearly programme's gain: a single campaign that gains less is second best


@dataclass(frozen=True)
class Timing:
    """A campaign or a restriction, started on each of many days.

    Attributes:
        scenario: What was run, with its own start.
        starts: The days that were tried, rising.
        recommended_starts: The starts within the limit on beds that save at least 85% as many
            lives as the best, as (first, last) pairs. SIRS is ranked by the next peak instead.
        fewest_deaths_start: The best of those, or None if no start gains anything.
        verdicts: The verdict of each start.
        change: By outcome, each start's run / baseline - 1, or None where that has no meaning.
        peak: The outcome that stands for the peak: `highest` where the baseline has no later
            wave, and otherwise `next_peak`.
        burden: The outcome that is weighed against it: `deaths`, or else `infections`.
        unused: The share of each start's doses that nobody takes.
        yearly: For a single campaign against a seasonal disease, the `Timing` of that campaign
            repeated every year.
        of: What was moved: `campaign` or `restriction`.
        blunting_start: Beside a restriction that rebounds, the campaign's start that leaves the
            lowest next peak. Otherwise None.
        lowest_load_start: The restriction's start that needs the fewest beds. Otherwise None.

    Example:
        >>> found = simulation.timing(simulation.load_scenario("spain"), "40,80,120,200")
        >>> found.recommended_starts, found.fewest_deaths_start, found.rebound_starts
        (((40, 80),), 80, ((80, 120),))
    """

    scenario: Scenario
    starts: tuple[int, ...]
    verdicts: tuple[Verdict, ...]
    change: Mapping[str, tuple[float | None, ...]]
    peak: str
    burden: str
    unused: tuple[float, ...]
    trials: tuple[Trial, ...] = field(default=(), repr=False)  # one for each start
    capacity: float | None = None  # the scenario's beds
    season_ends: int | None = None  # the last start that is in time for the coming season
    yearly: "Timing | None" = field(default=None, repr=False)
    of: str = "campaign"

    def __repr__(self) -> str:
        name, day = self.scenario.name, self.scenario.day_name
        tried = f"{counted(len(self.starts), 'start')} tried"
        advised = self.yearly if self.yearly and self.is_better_yearly else self
        if (best := advised.fewest_deaths_start) is None:
            return tagged(self, "no start has a lasting gain", tried, name=name)
        spans = (
            day(a) if a == b else f"{day(a)} to {day(b)}" for a, b in advised.recommended_starts
        )
        return tagged(
            self,
            "" if advised is self else "vaccinate every year, as in .yearly",
            f"start on {first_few(spans, 2)}, best on {day(best)}",
            *headline(advised.scenario, advised.recommended[best].run),
            "" if advised.advice.within_limit else "no start keeps within the limit on beds",
            tried,
            name=name,
        )

    @property
    def plan(self) -> Plan:
        """The scenario's plan, whose `main` intervention is the one that was moved."""
        return self.scenario.plan.moving(self.of)

    @property
    def fixed(self) -> Trial | None:
        """What the plan does without the intervention that was moved, if it has another."""
        return self.trials[0].fixed if self.trials else None

    @property
    def blunting_start(self) -> int | None:
        """The start that lowers a fixed restriction's rebound most."""
        if not (self.of == "campaign" and self.fixed and self.fixed.run.is_large_rebound):
            return None
        return self._lowering_most("next_peak")

    @property
    def lowest_load_start(self) -> int | None:
        """The start of a restriction that lowers the load most."""
        return self._lowering_most(self.trials[0].run.load) if self.of == "restriction" else None

    def _lowering_most(self, outcome: str) -> int | None:
        cuts = [
            (gain, -start)
            for start, trial in zip(self.starts, self.trials, strict=True)
            if (gain := trial.lasting_gain(outcome)) > NOTICEABLE
        ]
        return -max(cuts)[1] if cuts else None

    @property
    def goal(self) -> str:
        """The outcome that starts are ranked by."""
        return self.peak if self.trials and self.trials[0].run.is_ranked_by_peak else self.burden

    @functools.cached_property
    def advice(self) -> Advice:
        """Each start's rating, and the best start."""
        last = self.season_ends
        in_season = None if last is None else [start <= last for start in self.starts]
        return advise(self.trials, self.goal, self.capacity, in_season)

    @property
    def recommended(self) -> dict[int, Trial]:
        """The trial of each recommended start."""
        rated = zip(self.starts, self.trials, self.advice.ratings, strict=False)
        return {start: trial for start, trial, rating in rated if rating == "recommended"}

    @property
    def recommended_starts(self) -> Stretches:
        """The recommended starts, as (first, last) pairs."""
        return self.stretches_of(self.recommended)

    @property
    def fewest_deaths_start(self) -> int | None:
        """The recommended start that gains most."""
        return None if self.advice.best is None else self.starts[self.advice.best]

    @property
    def leader(self) -> Trial | None:
        """The effects of the best start, which is the `fewest_deaths_start`."""
        return None if self.advice.best is None else self.trials[self.advice.best]

    @property
    def recommended_without_rebound(self) -> dict[int, Trial]:
        """The recommended starts that do not rebound, within the run or after it."""
        return {
            start: trial
            for start, trial in self.recommended.items()
            if trial.longer.verdict != "rebound"
            and trial.run.verdict not in ("rebound", "too_short")
        }

    @property
    def is_better_yearly(self) -> bool:
        """Whether repeating the campaign gains so much more that the advice is to do that."""
        return self.yearly is not None and self._best_gain < _MUCH_LESS * self.yearly._best_gain

    @property
    def _best_gain(self) -> float:
        return self.leader.lasting_gain(self.goal) if self.leader else 0.0

    def stretches_of(self, starts: Iterable[int]) -> Stretches:
        """Some starts as (first, last) pairs, joined where no other start was tried between."""
        chosen = set(starts)
        return self._stretches([start in chosen for start in self.starts])

    @property
    def rebound_starts(self) -> Stretches:
        """The starts that rebound."""
        return self._stretches([verdict == "rebound" for verdict in self.verdicts])

    @property
    def undecided_starts(self) -> Stretches:
        """The starts whose next peak falls after the run."""
        return self._stretches([verdict == "too_short" for verdict in self.verdicts])

    @property
    def safe_starts(self) -> Stretches:
        """The starts that take effect and raise neither the next peak nor the highest."""
        return self._stretches(self._safe)

    @property
    def unproven_starts(self) -> Stretches:
        """The starts that raise no peak within the run, but do in a run of twice the days."""
        return self._stretches(self._unproven)

    @property
    def unproven_from(self) -> int | None:
        """The first of the `unproven_starts`, if there is one."""
        return next((first for first, _ in self.unproven_starts), None)

    last_wave_from = unproven_from  # release 1.1 described this attribute, so it is kept

    @functools.cached_property
    def _harmless(self) -> list[bool]:
        """Whether each start takes effect and raises no peak, as far as the run goes."""
        return [
            verdict in ("no_rebound", "no_later_wave") and (highest or 0) <= _RAISED
            for verdict, highest in zip(self.verdicts, self.change["highest"], strict=True)
        ]

    @functools.cached_property
    def _unproven(self) -> list[bool]:
        later = [
            trial.longer.verdict == "rebound" or (trial.longer.change["highest"] or 0) > _RAISED
            for trial in self.trials
        ]
        pairs = itertools.zip_longest(self._harmless, later, fillvalue=False)
        return [harmless and raised for harmless, raised in pairs]

    @functools.cached_property
    def _safe(self) -> list[bool]:
        pairs = zip(self._harmless, self._unproven, strict=True)
        return [harmless and not unproven for harmless, unproven in pairs]

    def _stretches(self, chosen: list[bool]) -> Stretches:
        found = []
        pairs = zip(self.starts, chosen, strict=True)
        for inside, group in itertools.groupby(pairs, lambda pair: pair[1]):
            days = [day for day, _ in group]
            if inside:
                found.append((days[0], days[-1]))
        return tuple(found)

    def best(self, outcome: str) -> int | None:
        """Of the `safe_starts`, the one with the least of an outcome, if any lowers it."""
        rows = zip(self.change[outcome], self.starts, self._safe, strict=True)
        lower = [(change, day) for change, day, safe in rows if safe and change and change < 0]
        return min(lower)[1] if lower else None

    @property
    def warnings(self) -> list[str]:
        """What to know before following the advice."""
        return list(self._warnings())

    def _warnings(self) -> Iterator[Message]:
        recommended = self.recommended
        if short := self.verdicts.count("too_short"):
            yield search_notices.starts_too_short(short, len(self.starts))
        if not self.advice.within_limit:
            yield search_notices.over_limit(has_capacity=bool(self.capacity))
        effects = [one for trial in recommended.values() for one in (trial.run, trial.longer)]
        if overloading := [one for one in effects if one.assessment == "overloads"]:
            worst = max(overloading, key=lambda one: one.change[one.load] or 0)
            beds = count(worst.figures[worst.load]) if worst.load == "highest_icu" else None
            yield search_notices.start_overloads(worst.days, worst.change[worst.load] or 0, beds)
        yield from (message for message, matters in self._unused_doses() if matters)

    @property
    def notes(self) -> list[str]:
        """Remarks on unused doses that could not change the advice."""
        return [message for message, matters in self._unused_doses() if not matters]

    def _unused_doses(self) -> Iterator[tuple[Message, bool]]:
        """What to say of unused doses, with whether it could change the advice."""
        starts = self.recommended
        unused, start = max(
            ((self.unused[self.starts.index(start)], start) for start in starts), default=(0, 0)
        )
        if unused > _FEW_UNUSED:
            main, left = self.plan.main, self.scenario.days - start
            # What counts of a programme is its last round, and to cut that short changes little.
            late = ((left - 1) % main.period + 1 if main.period else left) < main.duration
            notice = search_notices.starts_leave_doses(unused, late=late)
            yield notice, (late and not main.period) or unused >= MUCH_UNUSED

    def _advice_json(self) -> dict[str, Any]:
        return {
            "recommended_starts": [list(pair) for pair in self.recommended_starts],
            "fewest_deaths_start": self.fewest_deaths_start,
            "fewest_deaths_change": dict(self.leader.run.change) if self.leader else None,
            "within_limit": self.advice.within_limit,
        }

    def to_json(self) -> dict[str, Any]:
        """The document that `rebound timing --json` prints."""
        start_date = self.scenario.start_date
        return {
            "scenario": self.scenario.name,
            "model": self.scenario.model,
            "start_date": start_date and start_date.isoformat(),
            "start": self.plan.main.start,
            "starts": list(self.starts),
            "change": {name: list(values) for name, values in self.change.items()},
            "verdicts": list(self.verdicts),
            "rebound_starts": [list(pair) for pair in self.rebound_starts],
            "safe_starts": [list(pair) for pair in self.safe_starts],
            "unproven_starts": [list(pair) for pair in self.unproven_starts],
            "unproven_from": self.unproven_from,
            "best": {name: self.best(name) for name in self.change},
            "warnings": self.warnings,
            "notes": self.notes,
            **self._advice_json(),
            "assessments": [trial.run.assessment for trial in self.trials],
            "ratings": list(self.advice.ratings),
            "yearly": self.yearly and self.yearly._advice_json(),
            "of": self.of,
            "blunting_start": self.blunting_start,
            "lowest_load_start": self.lowest_load_start,
        }

    def columns(self) -> dict[str, Any]:
        """The timing as a table, with a row for each start."""
        columns: dict[str, Any] = {"start": self.starts}
        if self.scenario.start_date:
            columns["date"] = [self.scenario.date(start) for start in self.starts]
        columns["verdict"] = self.verdicts
        columns |= {f"{name}_change": values for name, values in self.change.items()}
        columns["assessment"] = [trial.run.assessment for trial in self.trials]
        columns["rating"] = self.advice.ratings
        return columns

    def to_frame(self) -> "DataFrame":
        """A row a start, with the columns of `rebound timing --out FILE.csv`."""
        return frame(self.columns())


def lowest_burden(timing: Timing) -> tuple[int, float]:
    """The start with the greatest lasting cut in the burden, advised or not, and that cut."""
    cuts = [trial.lasting_gain(timing.burden) for trial in timing.trials]
    return timing.starts[cuts.index(max(cuts))], max(cuts)


def apart_from_the_start(scenario: Scenario, of: str | None = None) -> Scenario:
    """The scenario with what is moved on its first day. Those that are equal share a timing."""
    plan = scenario.plan.moving(of)
    first = first_open_day(scenario, plan.main.start)
    moved = plan.main.model_copy(update={"start": first, "enabled": True})
    return scenario.model_copy(update={plan.main_name: moved})
