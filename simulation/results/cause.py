"""Why a run got its verdict: what its plan did to the pool of susceptibles, in one sentence.

People are counted by `susceptibility`, so that a partly protected person counts in part. A sentence
states what was measured, and names a mechanism only where the run's own figures bear it out.
"""

import math
from dataclasses import dataclass

import numpy as np

from simulation.results.pair import RunPair
from simulation.support import figures

_NEGLIGIBLE = 1e-4  # of the baseline's largest pool


@dataclass(frozen=True)
class Cause:
    """The sentence that explains a verdict, and the figure that it quotes.

    The figure is the run's `susceptible` people less the baseline's, on a `day`.
    """

    kind: str
    text: str
    day: int | None = None
    susceptible: float | None = None


def explain(result: RunPair) -> Cause:
    """The cause of a result's verdict."""
    if result.verdict == "no_doses":
        added = f"No {' or '.join(result.plan_measures)} are added to the baseline"
        return Cause("no_doses", f"{added}, so nothing differs from it.")
    if "susceptibility" not in result.run.series:
        return Cause("unknown", "This model does not count the susceptible.")
    pools = _Pools(result)
    if result.verdict == "too_short":
        return pools.at_the_end()
    if result.verdict == "no_later_wave":
        return pools.before_the_only_peak()
    return pools.before_a_rebound() if result.rebound else pools.before_a_lower_peak()


class _Pools:
    """The susceptible of a run and of its baseline, by day."""

    def __init__(self, result: RunPair) -> None:
        self._result = result
        self._day = result.scenario.day_name
        self._ours = result.run.series["susceptibility"]
        self._theirs = result.baseline.series["susceptibility"]
        self._gap = self._ours - self._theirs
        self._least = max(_NEGLIGIBLE * self._theirs.max(), result.model.thresholds.one_person)
        self._first_day = int(result.first_difference)
        self._measures = " and ".join(result.plan_measures)
        self._opens = result.windows["cases"]

    def before_a_rebound(self) -> Cause:
        result = self._result
        peak = result.run.outcomes.next_peak.day
        day = self._largest(self._gap, self._first_day, peak)
        if any(notice.kind == "tail" for notice in result.notices):
            when = self._day(self._opens)
            return Cause("tail", f"The earlier wave falls later, and is still higher on {when}.")
        if self._gap[day] < self._least:
            return Cause("no_surplus", "Yet no more people are susceptible before it.")
        delayed = any(notice.kind == "delayed" for notice in result.notices)
        if delayed and all(one.day >= self._opens for one in result.run.peaks):
            return self._cause("delayed", "The first wave is delayed, so {gap} on {day}.", day)
        if self._averted(day) >= self._gap[day]:
            text = self._measures.capitalize() + " prevent earlier infections, so {gap} on {day}."
            return self._cause("averted", text, day)
        return self._cause("surplus", "With the {measures}, {gap} on {day}.", day)

    def before_a_lower_peak(self) -> Cause:
        """Explain a next peak that is not raised, by gaps that the chart beside it shows."""
        ours = self._result.run.outcomes.next_peak.day
        theirs = self._result.baseline.outcomes.next_peak.day
        day = self._largest(-self._gap, self._opens, min(ours, theirs))
        surplus = self._largest(self._gap, day, max(ours, theirs))
        if self._gap[day] <= -self._least:
            text = "As the wave builds, {gap} on {day}."
            if self._gap[surplus] > -self._gap[day] / 2:
                cause = "It comes later, so" if ours > theirs else "Afterwards"
                text += f" {cause} {self._people(self._gap[surplus])} on {self._day(surplus)}."
            return self._cause("protected", text, day)
        day = self._largest(self._gap, self._opens, max(ours, theirs))
        if self._gap[day] >= self._least:
            return self._cause("harmless_surplus", "It is no higher, although {gap} on {day}.", day)
        return Cause("no_gap", "About as many people are susceptible as the next wave builds.")

    def before_the_only_peak(self) -> Cause:
        ours = self._result.run.outcomes.highest
        theirs = self._result.baseline.outcomes.highest
        if self._first_day >= max(ours.day, theirs.day):
            when = self._day(theirs.day)
            text = f"The {self._measures} come too late for the peak, which is on {when}."
            return Cause("too_late", text)
        last = max(ours.day, theirs.day)
        surplus = ("surplus", self._largest(self._gap, self._first_day, last))
        deficit = ("protected", self._largest(-self._gap, self._first_day, last))
        for kind, day in (surplus, deficit) if ours.value > theirs.value else (deficit, surplus):
            if abs(self._gap[day]) >= self._least:
                return self._cause(kind, "With the {measures}, {gap} on {day}.", day)
        return Cause("no_gap", "About as many people are susceptible up to the peak.")

    def at_the_end(self) -> Cause:
        day = len(self._gap) - 1
        if abs(self._gap[day]) < self._least:
            return Cause("unfinished", "The run ends before the next peak can be compared.")
        return self._cause("unfinished", "On the last day, {gap}.", day)

    @staticmethod
    def _largest(values: np.ndarray, first: int, last: float) -> int:
        """The day of the largest value, from one day up to another."""
        end = math.floor(last)
        first = min(first, end)
        return first + int(values[first : end + 1].argmax())

    def _averted(self, day: int) -> float:
        ours = self._result.run.series["new_infections"]
        theirs = self._result.baseline.series["new_infections"]
        return float((theirs - ours)[: day + 1].sum())

    def _cause(self, kind: str, template: str, day: int) -> Cause:
        gap = float(self._gap[day])
        text = template.format(gap=self._people(gap), day=self._day(day), measures=self._measures)
        return Cause(kind, text, day, gap)

    def _people(self, gap: float) -> str:
        side = "more" if gap > 0 else "fewer"
        if self._result.model.unit == "people":
            return f"{figures.count(round(abs(gap)))} {side} people are susceptible"
        return f"{figures.plain(100 * abs(gap))}% {side} of the population is susceptible"
