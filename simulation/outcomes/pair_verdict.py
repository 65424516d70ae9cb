"""The verdict on a replicate and its baseline, whose curves are too noisy to count waves on."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from simulation.outcomes.objectives import NEXT_PEAKS, OBJECTIVES, is_rise
from simulation.outcomes.records import Replicates, Tally
from simulation.outcomes.verdict import BaselineComparison, Verdict
from simulation.outcomes.waves import STILL_RISING
from simulation.support.arrays import Floats

_LEAST_WAVE = 10  # people: a few cases who infect a few more are no wave
_LAST_DAYS = 3  # noise can put the top of a curve that is still rising on any of these
_TREND_DAYS = 14


@dataclass(frozen=True)
class Side:
    """The outcomes of one stochastic run, which is either a replicate or its baseline."""

    figures: Mapping[str, float]  # by objective
    doses_given: float
    has_wave: bool  # in the window
    extinct: bool  # it had a day with nobody infected, and no wave in the window or since
    brought_back: bool  # it had such a day, and then imports began a wave
    cut_off: bool  # it ends at its highest, still rising
    last: float  # cases on the last day

    @property
    def next_peak(self) -> float:
        """The highest number of cases in the window of the next wave."""
        return self.figures["next_peak"]

    @property
    def settled(self) -> bool:
        """Whether the next wave is over, or will never come."""
        return self.extinct or (self.has_wave and self.last < self.next_peak / 2)


@dataclass(frozen=True)
class Pair:
    """A replicate beside its own baseline, with the verdict on the two.

    A `change` is infinite where only the run has the outcome, and NaN where it has no meaning.
    """

    run: Side
    baseline: Side
    verdict: Verdict
    reverse: bool  # the two would be a rebound if they changed places
    change: Mapping[str, float]


class PairJudge:
    """Judges replicates in the windows of the deterministic run and baseline."""

    def __init__(self, measure: BaselineComparison, run: Tally, one_person: float) -> None:
        self._measure = measure
        self._person = one_person
        self._expected = measure.judge(run).verdict
        self._icu_from = [_end_of_tail(one, measure.icu_opens) for one in (run, measure.baseline)]

    def pairs(self, runs: Replicates, baselines: Replicates) -> list[Pair]:
        """Compare each replicate of a block with its own baseline."""
        found = []
        for member in range(len(runs.infections)):
            run = self._side(runs, member, self._icu_from[0])
            baseline = self._side(baselines, member, self._icu_from[1])
            verdict = self._verdict(run, baseline)
            reverse = self._verdict(baseline, run) == "rebound"
            found.append(Pair(run, baseline, verdict, reverse, self._changes(run, baseline)))
        return found

    def _side(self, block: Replicates, member: int, icu_from: int) -> Side:
        series = {name: curves[member] * self._person for name, curves in block.series.items()}
        cases = series["cases"]
        outcomes = self._measure.outcomes(Tally(series, block.infections[member] * self._person))
        figures = {
            name: float(value)
            for name, objective in OBJECTIVES.items()
            if (value := objective.read(outcomes)) is not None
        }
        if "icu" in series:
            figures["icu_next_peak"] = float(series["icu"][icu_from:].max())
        opens = self._measure.opens
        empty = np.flatnonzero(block.infected[member] == 0)
        extinct = len(empty) > 0 and not self._has_wave(cases[min(opens, empty[-1]) :])
        peak_day = outcomes.next_peak.day
        gap = ((empty >= self._measure.start) & (empty < peak_day)).any()
        trend = min(_TREND_DAYS, len(cases) - 1)
        rising = cases[-1] > cases[-1 - trend] * (1 + STILL_RISING) ** trend
        return Side(
            figures,
            float(block.doses_given[member] * self._person),
            has_wave=self._has_wave(cases[opens:]),
            extinct=extinct,
            brought_back=bool(gap and not extinct),
            cut_off=bool(rising and peak_day >= len(cases) - _LAST_DAYS and not extinct),
            last=float(cases[-1]),
        )

    def _has_wave(self, cases: Floats) -> bool:
        """Whether cases ever climb to twice their lowest so far, by an amount that is not small."""
        lowest = np.minimum.accumulate(cases)
        least = max(self._measure.small, _LEAST_WAVE * self._person)
        return bool((cases - lowest >= np.maximum(lowest, least)).any())

    def _no_later_wave(self, run: Side, baseline: Side) -> bool:
        small = self._measure.small
        gone = (side.extinct or side.next_peak < small for side in (run, baseline))
        return self._expected == "no_later_wave" or all(gone)

    def _verdict(self, run: Side, baseline: Side) -> Verdict:
        if self._expected == "no_doses":
            return "no_doses"
        if self._no_later_wave(run, baseline):
            return "no_later_wave"
        if run.extinct:
            return "no_rebound"
        if self._unfinished(run) or self._unfinished(baseline):
            return "too_short"
        if baseline.next_peak == 0 or is_rise(run.next_peak / baseline.next_peak - 1):
            return "rebound"
        return "no_rebound"

    def _unfinished(self, side: Side) -> bool:
        if self._expected == "too_short":
            return not side.settled
        late = not (side.extinct or side.has_wave) and side.last < self._measure.small
        return side.cut_off or (late and self._expected == "rebound")

    def _changes(self, run: Side, baseline: Side) -> dict[str, float]:
        change = {}
        for name, value in run.figures.items():
            base = baseline.figures[name]
            change[name] = value / base - 1 if base else math.inf if value else 0.0
        if self._no_later_wave(run, baseline):
            return change | {name: math.nan for name in NEXT_PEAKS if name in change}
        if baseline.next_peak < self._measure.small:  # a percentage of next to nobody says nothing
            change["next_peak"] = math.inf
        return change


def _end_of_tail(deterministic: Tally, opens: int) -> int:
    """The first day of the ICU window on which the earlier wave's ICU has stopped falling."""
    if deterministic.icu is None:
        return 0
    rising = np.flatnonzero(np.diff(deterministic.icu.daily[opens:]) > 0)
    return opens + int(rising[0]) if len(rising) else deterministic.icu.last_day
