"""The peaks of a curve."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simulation.support.arrays import Floats

FIRST_PEAK_SHARE = 0.01


@dataclass(frozen=True)
class Peak:
    """A day and a height. A censored peak is only the run's last day, not a turning point."""

    day: float
    value: float
    censored: bool = False


@dataclass(frozen=True, eq=False)
class Waves:
    """A curve with one value a day. A model in continuous time also gives its `exact_maxima`."""

    daily: Floats
    exact_maxima: Sequence[Peak] | None = None

    @functools.cached_property
    def maxima(self) -> Sequence[Peak]:
        """The interior local maxima."""
        if self.exact_maxima is not None:
            return self.exact_maxima
        rising = self.daily[1:] > self.daily[:-1]
        days = np.flatnonzero(rising[:-1] > rising[1:]) + 1
        return [self.on(day) for day in days.tolist()]

    @property
    def last_day(self) -> int:
        """The day on which the curve ends."""
        return len(self.daily) - 1

    def on(self, day: int) -> Peak:
        """The curve's height on a day."""
        return Peak(day, float(self.daily[day]), day == self.last_day)

    @functools.cached_property
    def highest(self) -> Peak:
        """The highest value overall."""
        return tallest(self.on(0), *self.maxima, self.on(self.last_day))

    @functools.cached_property
    def peaks(self) -> Sequence[Peak]:
        """The first peak, which must reach 1% of the highest value, and all later ones."""
        least = FIRST_PEAK_SHARE * self.highest.value
        for index, peak in enumerate(self.maxima):
            if peak.value >= least:
                return self.maxima[index:]
        return ()

    def next_peak(self, start: float) -> Peak:
        """The highest of the last day and the peaks after the first, from day `start` on."""
        later = (peak for peak in self.peaks[1:] if peak.day >= start)
        return tallest(*later, self.on(self.last_day))


def tallest(*peaks: Peak) -> Peak:
    """The highest of some peaks; the earliest listed, where several are as high."""
    return max(peaks, key=lambda peak: peak.value)
