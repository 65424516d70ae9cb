"""Telling when the last counts of a series look incomplete, because reports come in late."""

import numpy as np

from simulation.inference.likelihoods import Count

_TREND = 5  # reports whose growth sets what is expected next
_MOST_DAYS = 21  # that may still be incomplete
_LEAST_DROP = 0.5  # of the last count below its trend, on the log scale: 39%
_LEAST_STEP = 0.25  # by which it must be further below than the count before it
_SLIGHT = 0.05


def incomplete_reports(counts: Count) -> int:
    """How many of the last counts fall ever further below the trend before them. Mostly 0.

    An epidemic turns smoothly, whereas late reports take most from the very last days.
    """
    rates = np.log((np.maximum(counts.values, 0) + 0.5) / (counts.days - counts.since))
    # Against the same day of the week before, so that quiet weekends cancel out.
    lag = max(1, int((counts.days[-8:-1] >= counts.days[-1] - 7).sum()))
    growth = rates[lag:] - rates[:-lag]
    most = min(int((counts.days > counts.days[-1] - _MOST_DAYS).sum()), len(growth) - _TREND)
    if most < 1 or growth[-1] > -_LEAST_DROP / 2:
        return 0
    earlier = growth[:-most][-60:]
    chance = np.sqrt(2 / (np.abs(counts.values[-most - _TREND :]).mean() + 0.5))
    noise = max(1.48 * float(np.median(np.abs(np.diff(earlier)))) / np.sqrt(2), chance)
    found = 0
    for count in range(1, most + 1):
        before = growth[-count - _TREND : -count]
        below = min(float(np.median(before)), before[-1] + noise) - growth[-count:]
        steepest = below[-1] - below[:-1].max(initial=0)
        if (
            below[-1] > max(_LEAST_DROP, 5 * noise)
            and steepest > _LEAST_STEP
            and (below > max(_SLIGHT, noise)).all()
        ):
            found = count
    return found
