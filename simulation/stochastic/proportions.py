"""Shares of replicates, their sampling error, and what they allow a headline to say."""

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
    """`count` of `total` replicates."""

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
    """Whether a fair coin would give so uneven a split less than one time in twenty.

    A campaign without effect leaves a replicate and its baseline alike but for luck, so each is the
    higher equally often.
    """
    from scipy.special import bdtr

    return higher != lower and bool(2 * bdtr(min(higher, lower), higher + lower, 0.5) < 0.05)


def is_clear_mean(differences: Sequence[float]) -> bool:
    """Whether the mean of paired differences is not zero, by Student's t-test at 5%."""
    from scipy.special import stdtrit

    if len(differences) < 2:
        return False
    error = statistics.stdev(differences) / math.sqrt(len(differences))
    return bool(abs(statistics.fmean(differences)) > stdtrit(len(differences) - 1, 0.975) * error)


def outlook(
    verdicts: Mapping[str, Proportion], extinction: Proportion, reverse: Proportion
) -> Outlook:
    """The first of these that holds. Noise alone makes up to half of all pairs a rebound."""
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
