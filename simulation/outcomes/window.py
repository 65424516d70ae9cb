"""Where the next wave is looked for. Waves are counted on the baseline alone."""

import math

import numpy as np

from simulation.outcomes.waves import STILL_RISING, Waves, tallest

_COMPARABLE = 0.5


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
