"""Proportions of replicates, their sampling error, and the conclusion that they support."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

Outlook = Literal[
    "no_doses",
    "dies_out",
    "no_later_wave",
    "rebound_likely",
    "too_short",
    "rebound_unlikely",
    "rebound_possible",
    "unclear",
]

_Z = 1.959964  # for 95%
_LIKELY = 0.75


@dataclass(frozen=True)
class Proportion:
    """An event that happened in `count` of `total` replicates."""

    count: int
    total: int

    @property
    def share(self) -> float:
        """The estimated probability."""
        return self.count / self.total

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's 95% interval, which does not shrink to nothing at 0 or at all."""
        middle = self.count + _Z**2 / 2
        reach = _Z * math.sqrt(self.count * (1 - self.share) + _Z**2 / 4)
        low, high = ((middle + side * reach) / (self.total + _Z**2) for side in (-1, 1))
        return (low if self.count else 0.0), (high if self.count < self.total else 1.0)


def beyond_noise(higher: int, lower: int) -> bool:
    """Whether the counts of higher and lower peaks differ, by a two-sided sign test at 5%.

    If a campaign has no effect, a replicate is as likely to be above its baseline as below it.
    """
    from scipy.special import bdtr

    return higher != lower and bool(2 * bdtr(min(higher, lower), higher + lower, 0.5) < 0.05)


def mean_differs_from_zero(differences: Sequence[float]) -> bool:
    """Whether the mean of paired differences is not zero, by Student's t-test at 5%."""
    from scipy.special import stdtrit

    if len(differences) < 2:
        return False
    error = statistics.stdev(differences) / math.sqrt(len(differences))
    return bool(abs(statistics.fmean(differences)) > stdtrit(len(differences) - 1, 0.975) * error)


def outlook(
    verdicts: Mapping[str, Proportion], extinction: Proportion, reverse: Proportion
) -> Outlook:
    """The conclusion that the proportions support. The first rule that holds decides it.

    `reverse` counts the pairs with a lower next peak. Noise alone makes up to half of all pairs a
    rebound, so a rebound is called likely or possible only if it passes the sign test.
    """
    rebound = verdicts["rebound"]
    clear = beyond_noise(rebound.count, reverse.count)
    if verdicts["no_doses"].share == 1:
        return "no_doses"
    if extinction.share > 0.5:
        return "dies_out"
    if verdicts["no_later_wave"].share > 0.5:
        return "no_later_wave"
    if rebound.share >= _LIKELY and clear:
        return "rebound_likely"
    if verdicts["too_short"].share > 1 - _LIKELY:
        return "too_short"
    if rebound.share + verdicts["too_short"].share <= 1 - _LIKELY and rebound.interval[1] < 0.5:
        return "rebound_unlikely"
    return "rebound_possible" if clear else "unclear"
