"""Which of several plans to recommend. Timing, shortlists and comparisons all choose here.

A plan is credited only with what it still has after twice the days, so none is recommended because
its harm falls after the run. docs/answers.md gives the rules in words.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from simulation.outcomes.assessment import NOTICEABLE, Effect
from simulation.outcomes.objectives import NEXT_PEAKS, TOTALS
from simulation.support.arrays import Mask
from simulation.support.reprs import fields_in_brief

MUCH_UNUSED = 0.5  # of the doses: from this share, those left unused could change a conclusion
NEARLY_AS_GOOD = 0.85  # of the best plan's gain: a plan that gains this much is recommended too

Rating = Literal[
    "recommended", "gains_less", "over_limit", "skips_season", "harm_later", "harms", "no_gain"
]


@dataclass(frozen=True)
class Trial:
    """A plan's effect over the scenario's `run`, and over a `longer` one of twice the days.

    Where the plans that are tried share a `fixed` intervention, each is credited only with what it
    adds to that. A campaign is then not blamed for a lockdown, or the other way round.
    """

    run: Effect
    longer: Effect
    fixed: "Trial | None" = None
    name: str = ""  # of a trial that is the fixed part of others, such as "restriction"

    __repr__ = fields_in_brief

    def _changes(self, outcome: str) -> tuple[float | None, float | None]:
        """The change of an outcome in the run and in the longer run, less the fixed part's."""
        now, later = self.run.change[outcome], self.longer.change[outcome]
        if self.fixed is None:
            return now, later
        fixed_now, fixed_later = self.fixed._changes(outcome)
        return (
            None if now is None else now - (fixed_now or 0),
            None if later is None else later - (fixed_later or 0),
        )

    def averted(self, outcome: str) -> float:
        """How much of an outcome the run averts."""
        return self.run.averted(outcome) - (self.fixed.averted(outcome) if self.fixed else 0)

    def averted_later(self, outcome: str) -> float:
        """How much of an outcome the longer run averts."""
        fixed = self.fixed.averted_later(outcome) if self.fixed else 0
        return self.longer.averted(outcome) - fixed

    def gain(self, outcome: str) -> float:
        """The share of the baseline's outcome that the run removes. NaN where it is not known."""
        change, _ = self._changes(outcome)
        unseen = self.run.verdict == "too_short" and outcome in (*NEXT_PEAKS, "highest")
        return math.nan if change is None or unseen else -change

    def lasting_gain(self, outcome: str) -> float:
        """The gain in an outcome, less any part of it that the longer run takes back."""
        gain = self.gain(outcome)
        _, later = self._changes(outcome)
        if later is None or math.isnan(gain):
            return gain
        if outcome in TOTALS:  # these grow with the days, so people are compared and not shares
            return min(gain, self.averted_later(outcome) / self.run.baseline[outcome])
        return min(gain, -later)

    def excess(self, capacity: float | None) -> float:
        """The share by which the load is above the limit, in the worse of the two runs."""
        return max(self.run.excess(capacity), self.longer.excess(capacity))

    def fades(self, outcome: str) -> bool:
        """Whether the longer run takes back much of a gain that is large enough to notice."""
        gain = self.gain(outcome)
        return gain > NOTICEABLE and self.lasting_gain(outcome) < NEARLY_AS_GOOD * gain

    @property
    def harms(self) -> bool:
        """Whether the burden rises in either run."""
        return any((change or 0) > NOTICEABLE for change in self._changes(self.run.burden))


@dataclass(frozen=True)
class Advice:
    """The ratings of several plans, and the best. Plans are named by their place in the list.

    Attributes:
        ratings: A rating for each plan.
        allowed: Whether each does no harm, is in season, and is within the limit or nearest to it.
        best: The recommended plan that gains most. None where no plan has a lasting gain.
        within_limit: False where every plan that gains is above the limit.
        ruled_out: A plan that gains more than `best`, but is above the limit or out of season.
        seems_better: Whether a plan gains more than `best` within the run, and loses it afterwards.
        better_later: A plan that gains far more than `best` once the run is twice as long.
    """

    ratings: tuple[Rating, ...]
    allowed: tuple[bool, ...]
    best: int | None
    within_limit: bool
    ruled_out: int | None
    seems_better: bool
    better_later: int | None

    __repr__ = fields_in_brief


def advise(
    trials: Sequence[Trial],
    goal: str,
    capacity: float | None,
    in_season: Sequence[bool] | None = None,
) -> Advice:
    """Rate plans by how far they lower the outcome `goal`.

    A plan that is not `in_season` starts too late for the coming season of a seasonal disease.
    """
    gain = np.array([trial.gain(goal) for trial in trials])
    lasting = np.array([trial.lasting_gain(goal) for trial in trials])
    excess = np.array([trial.excess(capacity) for trial in trials])
    harms = np.array([trial.harms for trial in trials], bool)
    gaining = (lasting > 0) & ~harms
    timely = np.ones(len(trials), bool) if in_season is None else np.array(in_season, bool)
    if not (gaining & timely).any():
        timely[:] = True
    least = excess[gaining & timely].min() if gaining.any() else 0.0
    # Above the limit, loads that are nearly the same count as equally near, and lives decide.
    near = 1 + excess <= ((1 + least) * (1 + NOTICEABLE) if least else 1)
    allowed = timely & near & ~harms
    best = ruled_out = better_later = None
    seems_better = bool((gain > 0).any())
    recommended = as_good_in_the_run = np.zeros(len(trials), bool)
    if gaining.any():
        lasts = allowed & (lasting >= NEARLY_AS_GOOD * lasting[allowed & gaining].max())
        best = _highest(gain, lasts)
        as_good_in_the_run = gain >= NEARLY_AS_GOOD * gain[best]
        recommended = lasts & as_good_in_the_run
        more = (1 + NOTICEABLE) * gain[best]
        if (better := gaining & ~allowed & (lasting > more)).any():
            ruled_out = _highest(lasting, better)
        seems_better = bool(((gain > more) & ~(lasting > more)).any())
        if goal in TOTALS:
            later = np.array([trial.averted_later(goal) for trial in trials])
            if (far_more := near & ~harms & (NEARLY_AS_GOOD * later > later[best])).any():
                better_later = _highest(later, far_more)
    over_in_the_run = np.array([trial.run.excess(capacity) > 0 for trial in trials], bool)
    rules: dict[Rating, Mask] = {
        "recommended": recommended,
        "harms": np.array([trial.gain(trial.run.burden) < -NOTICEABLE for trial in trials], bool),
        "no_gain": ~(gain > 0),
        "over_limit": ~near & over_in_the_run,
        "harm_later": ~gaining | ~near,
        "skips_season": ~timely,
    }
    otherwise = np.where(as_good_in_the_run, "harm_later", "gains_less")
    ratings = np.select(list(rules.values()), list(rules), otherwise)
    others = ruled_out, seems_better, None if better_later == ruled_out else better_later
    return Advice(tuple(ratings.tolist()), tuple(allowed.tolist()), best, not least, *others)


def _highest(values: np.ndarray, among: Mask) -> int:
    """The place of the highest value among some. Of values that tie, it is the first."""
    return int(np.where(among, values, -np.inf).argmax())
