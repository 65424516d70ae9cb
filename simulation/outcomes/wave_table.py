"""A run beside its baseline, wave by wave."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simulation.outcomes.waves import Peak, Waves, tallest

_RIPPLE = 0.01  # of its own height: a peak that stands out by less is not a wave


@dataclass(frozen=True)
class Wave:
    """One of the baseline's waves, and the run's highest value between the same two troughs.

    `change` is None where the baseline's wave is too small to divide by. A `censored` wave is
    still rising on the last day.
    """

    baseline_day: float
    baseline_value: float
    day: float
    value: float
    change: float | None
    last_day: int
    censored: bool


def crests(curve: Waves) -> list[Peak]:
    """The top of each wave. The last day may be one, and day 0 if nothing is higher."""
    found = [peak for peak in curve.peaks if _stands_out(curve, peak)]
    if curve.highest.day == 0:
        found.insert(0, curve.highest)
    closing = curve.on(curve.last_day)
    trough = curve.lowest_between(found[-1].day if found else 0, closing.day)
    if trough.value < (1 - _RIPPLE) * closing.value:
        found.append(closing)
    return found or [curve.highest]


def _stands_out(curve: Waves, peak: Peak) -> bool:
    """Whether, on both sides, the curve falls by more than a ripple before it is higher again."""
    before = curve.daily[: int(np.ceil(peak.day))][::-1]
    after = curve.daily[int(peak.day) + 1 :]
    for side in (before, after):
        departs = (side > peak.value) | (side < (1 - _RIPPLE) * peak.value)
        if departs.any() and side[departs.argmax()] > peak.value:
            return False
        if not departs.any() and side is before:
            return False
    return True


def wave_table(run: Waves, baseline: Waves, small: float) -> tuple[Wave, ...]:
    """The waves in order. After the first, those that are `small` on both curves are left out."""
    tops = crests(baseline)
    troughs = [int(baseline.lowest_between(a.day, b.day).day) for a, b in itertools.pairwise(tops)]
    stretches = itertools.pairwise([0, *troughs, baseline.last_day])
    waves: list[Wave] = []
    for top, (first, last) in zip(tops, stretches, strict=True):
        inside = (peak for peak in run.maxima if first <= peak.day <= last)
        ours = tallest(*inside, run.on(last), run.on(first))
        if not waves or max(ours.value, top.value) >= small:
            change = ours.value / top.value - 1 if top.value >= small else None
            waves.append(Wave(top.day, top.value, ours.day, ours.value, change, last, top.censored))
    return tuple(waves)


def season_ends(baseline: Waves, first_start: float, low_seasons: Sequence[int]) -> int:
    """The day of the last large wave in the coming season. A later campaign would miss the season.

    The coming season is the first with a large wave, from `first_start` on. A wave is large if it
    reaches half of the tallest of those to come.
    """
    coming = [top for top in crests(baseline) if top.day >= first_start]
    large = [top.day for top in coming if top.value >= tallest(*coming).value / 2]
    if not large:
        return baseline.last_day
    end = next((day for day in low_seasons if day > large[0]), baseline.last_day)
    return int(max(day for day in large if day <= end))
