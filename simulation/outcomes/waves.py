"""The peaks of an epidemic curve, and the window in which its next wave is looked for."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simulation.support.arrays import Floats
from simulation.support.reprs import fields_in_brief

FIRST_PEAK_SHARE = 0.01
STILL_RISING = 0.001
_COMPARABLE = 0.5  # of the tallest later peak: the first peak to reach this is the next wave
_BUMP = 0.1  # a peak that stands out by less than this share of its height is only a bump
_ROUNDING = 1e-12  # a relative step this small is neither a rise nor a fall


@dataclass(frozen=True)
class Peak:
    """A point of an epidemic curve: a day and a height.

    Attributes:
        day: For SIRS it falls between days.
        value: The height.
        censored: Whether it is only the run's last day, and no turning point.

    Example:
        >>> result = simulation.simulate(simulation.load_scenario("sirs"))
        >>> round(result.run.outcomes.next_peak.day)
        200
    """

    day: float
    value: float
    censored: bool = False


@dataclass(frozen=True, eq=False)
class Waves:
    """A curve with one value a day. A model in continuous time also gives its `exact_maxima`."""

    daily: Floats
    exact_maxima: Sequence[Peak] | None = None

    __repr__ = fields_in_brief

    @functools.cached_property
    def maxima(self) -> Sequence[Peak]:
        """The interior local maxima."""
        if self.exact_maxima is not None:
            return self.exact_maxima
        steps = self.daily[1:] - self.daily[:-1]
        moving = (np.abs(steps) > _ROUNDING * self.daily[1:]).nonzero()[0]
        rising = steps[moving] > 0
        days = moving[:-1][rising[:-1] > rising[1:]] + 1
        return list(map(Peak, days.tolist(), self.daily[days].tolist()))

    @property
    def last_day(self) -> int:
        """The day on which the curve ends."""
        return len(self.daily) - 1

    def on(self, day: int) -> Peak:
        """The curve's height on a day."""
        return Peak(day, float(self.daily[day]), day == self.last_day)

    @functools.cached_property
    def highest(self) -> Peak:
        """The curve's highest value over the whole run."""
        return tallest(self.on(0), *self.maxima, self.on(self.last_day))

    @functools.cached_property
    def peaks(self) -> Sequence[Peak]:
        """The maxima from the first peak on, which reaches 1% of the highest and is no bump."""
        least = FIRST_PEAK_SHARE * self.highest.value
        for index, peak in enumerate(self.maxima):
            if peak.value >= least and not self._is_bump(peak):
                return self.maxima[index:]
        return ()

    def _is_bump(self, peak: Peak) -> bool:
        """Whether a peak is a mere bump: a higher value follows, and one side is hardly lower.

        A fit leaves such bumps: where it steps in on day 0, and where its drift bends.
        """
        after = self.daily[math.floor(peak.day) + 1 :]
        higher = after > peak.value
        if not higher.any():
            return False
        before = self.daily[: math.ceil(peak.day)].min(initial=peak.value)
        between = after[: higher.argmax()].min(initial=peak.value)
        return bool(max(before, between) > (1 - _BUMP) * peak.value)

    def highest_from(self, day: int) -> Peak:
        """The highest value from a day on."""
        return tallest(self.highest_peak_from(day), self.on(day))

    def highest_peak_from(self, day: int) -> Peak:
        """The highest of the last day and the maxima from a day on."""
        later = (peak for peak in self.maxima if peak.day >= day)
        return tallest(*later, self.on(self.last_day))

    def lowest_between(self, first: float, last: float) -> Peak:
        """The curve's lowest value on a whole day between two moments."""
        end = math.floor(last)
        begin = min(math.ceil(first), end)
        return self.on(begin + int(self.daily[begin : end + 1].argmin()))

    def falls_from(self, day: int) -> bool:
        """Whether the curve never rises from a day on. The last day is judged by its step."""
        stretch = self.daily[min(day, self.last_day - 1) :]
        return bool((np.diff(stretch) <= _ROUNDING * stretch[1:]).all())

    @property
    def still_rising(self) -> bool:
        """Whether the curve ends on its way up, by more than STILL_RISING a day."""
        return bool(self.daily[-1] > (1 + STILL_RISING) * self.daily[-2])


def tallest(*peaks: Peak) -> Peak:
    """The highest of some peaks; the earliest listed, where several are as high."""
    return max(peaks, key=lambda peak: peak.value)


def window_opening(baseline: Waves, start: float) -> int:
    """The first day of the window, which runs to the last day. `start` is the first added dose's.

    The next wave is the first of the baseline's later peaks, from the start on, to reach half of
    the tallest, where the last day counts as one. Winters are nearly alike, so taking the tallest
    itself could pass over the one that a campaign raises. The window opens in the trough before
    that wave, or at the start if that is later.
    """
    later = [peak for peak in baseline.peaks[1:] if peak.day >= start]
    later.append(baseline.on(baseline.last_day))
    least = _COMPARABLE * tallest(*later).value
    next_peak = next(peak for peak in later if peak.value >= least)
    earlier = [peak.day for peak in baseline.peaks if peak.day < next_peak.day]
    if not earlier and baseline.falls_from(0):
        trough = 0
    elif next_peak.censored:
        trough = _settling_day(baseline, earlier[-1] if earlier else 0)
    else:
        trough = int(baseline.lowest_between(earlier[-1], next_peak.day).day)
    return min(max(trough, math.ceil(start)), baseline.last_day)


def _settling_day(curve: Waves, after: float) -> int:
    """The first day on which the curve is all but at its lowest.

    A curve that settles on a level from above is lowest on its last day, and a window of that one
    day would miss any wave that a campaign stirs up meanwhile.
    """
    first = math.ceil(after)
    stretch = curve.daily[first:]
    return first + int(np.argmax(stretch <= (1 + STILL_RISING) * stretch.min()))
