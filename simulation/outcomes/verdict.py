"""A run against its baseline. Everything that counts rebounds gets its verdict here."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from simulation.outcomes.objectives import NEXT_PEAKS, Outcomes, changes, is_rise
from simulation.outcomes.records import Tally
from simulation.outcomes.waves import Peak, Waves, window_opening

# `no_doses` means that the run has nothing that the baseline lacks, of any kind of intervention.
Verdict = Literal["no_doses", "no_later_wave", "too_short", "rebound", "no_rebound"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)

SMALL_SHARE = 0.01  # of the baseline's highest value
_HELD_DOWN = 0.1  # of the baseline's trough: from below this, a tall wave is to be expected


@dataclass(frozen=True)
class Thresholds:
    """The scales of a model that a verdict uses: one person, numerical accuracy, and beds."""

    one_person: float = 1.0
    resolution: float = 0.0  # a smaller change is the integrator's, not the campaign's
    icu_capacity: float | None = None
    load_from: int = 0  # the first day that counts towards the load


@dataclass(frozen=True)
class Comparison:
    """The outcomes of a run and its baseline, with their changes and the verdict.

    A `change` is run / baseline - 1, or None where that has no meaning. If the busiest day in care
    comes before the plan does, `later_load` has the most in care after that: the run's, and the
    baseline's.
    """

    run: Outcomes
    baseline: Outcomes
    verdict: Verdict
    change: Mapping[str, float | None]
    later_load: tuple[float, float] | None = None


class BaselineComparison:
    """A baseline, ready to judge runs that first differ from it on day `start`.

    A run shows the doses that it gave. `changes_contacts` tells that its plan acts on contacts too.
    """

    def __init__(
        self, baseline: Tally, start: float, thresholds: Thresholds, changes_contacts: bool = False
    ) -> None:
        self.baseline = baseline
        self.start = start
        self._changes_contacts = changes_contacts
        self._thresholds = thresholds
        self.opens = window_opening(baseline.cases, start)
        self.icu_opens = window_opening(baseline.icu, start) if baseline.icu else 0
        self.small = max(SMALL_SHARE * baseline.cases.highest.value, thresholds.one_person)
        self._outcomes = self.outcomes(baseline)

    @property
    def has_later_wave(self) -> bool:
        """Whether the baseline has a next wave within the run, or the beginning of one."""
        return not self._no_later_wave(self.baseline.cases)

    def outcomes(self, run: Tally) -> Outcomes:
        """A run's figures, with next peaks taken in the baseline's windows."""
        icu = run.icu
        capacity, first = self._thresholds.icu_capacity, self._thresholds.load_from
        is_over = icu.daily[first:] > capacity if icu and capacity else None
        return Outcomes(
            first_peak=next(iter(run.cases.peaks), None),
            next_peak=run.cases.highest_from(self.opens),
            highest=run.cases.highest,
            infections=run.infections,
            doses_given=run.doses_given,
            doses_unused=run.doses_unused,
            # Only peaks count here, since the first wave's long tail is often above the next.
            icu_next_peak=icu.highest_peak_from(self.icu_opens) if icu else None,
            deaths=run.deaths,
            doses_without_effect=run.doses_without_effect,
            highest_icu=self._load(icu) if icu else None,
            days_above_capacity=None if is_over is None else int(is_over.sum()),
        )

    def judge(self, run: Tally) -> Comparison:
        """Compare a run with the baseline, and give the verdict."""
        outcomes = self.outcomes(run)
        differs = self._differs(run)
        change = changes(outcomes if differs else self._outcomes, self._outcomes)
        for name, value in change.items():
            if value is not None and abs(value) < self._thresholds.resolution:
                change[name] = 0.0
        no_later_wave = self._no_later_wave(run.cases)
        if no_later_wave:
            change |= {name: None for name in NEXT_PEAKS if name in change}
        verdict: Verdict
        if not differs:
            verdict = "no_doses"
        elif no_later_wave:
            verdict = "no_later_wave"
        elif self._cut_off(run.cases) or self._cut_off(self.baseline.cases):
            verdict = "too_short"
        elif change["next_peak"] is None or is_rise(change["next_peak"]):  # None is a rise from 0
            verdict = "rebound"
        else:
            verdict = "too_short" if self._held_down(run.cases) else "no_rebound"
        return Comparison(outcomes, self._outcomes, verdict, change, self._later_load(run))

    def _load(self, icu: Waves) -> Peak:
        first = self._thresholds.load_from
        return icu.highest_from(first) if first else icu.highest

    def _later_load(self, run: Tally) -> tuple[float, float] | None:
        ours, theirs = run.icu, self.baseline.icu
        if not (ours and theirs and theirs.highest.value):  # the load is then one of cases
            return None
        if not self._load(ours).day < self.start <= ours.last_day:
            return None
        day = int(self.start)
        return ours.highest_from(day).value, theirs.highest_from(day).value

    def _differs(self, run: Tally) -> bool:
        """Whether the run had anything that the baseline lacks."""
        added = run.doses_given - self.baseline.doses_given
        if abs(added) > 1e-12 * (run.doses_given + run.doses_unused):
            return True
        # Equal doses do not settle it if contacts change, or beside a roll-out: a campaign may
        # reach just those whom the roll-out would have reached later.
        if not (self._changes_contacts or self.baseline.doses_given > 0):
            return False
        return not np.allclose(run.cases.daily, self.baseline.cases.daily, rtol=1e-9, atol=0)

    def _is_small(self, curve: Waves) -> bool:
        return curve.highest_from(self.opens).value < self.small

    def _no_later_wave(self, run: Waves) -> bool:
        baseline = self.baseline.cases
        if self._is_small(baseline):
            if self._is_small(run):
                return True
            if self._cut_off(run):
                return False
            # What is large in the window may be the only wave, delayed, or its long tail.
            tall = [peak for peak in run.maxima if peak.value >= self.small]
            return len(tall) < 2 or tall[-1].day < self.opens
        if any(peak.day >= self.opens for peak in baseline.peaks):
            return False
        return all(self._is_small(one) or one.falls_from(self.opens) for one in (baseline, run))

    def _cut_off(self, curve: Waves) -> bool:
        return curve.still_rising and curve.highest_from(self.opens).censored

    def _held_down(self, run: Waves) -> bool:
        """Whether the run ends climbing out of a trough far deeper than the baseline's."""
        if not run.still_rising:
            return False
        since = max([self.opens, *(peak.day for peak in run.maxima)])
        ours = run.lowest_between(since, run.last_day)
        theirs = self.baseline.cases.lowest_between(since, run.last_day)
        return ours.value < _HELD_DOWN * theirs.value
