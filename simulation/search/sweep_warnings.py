"""What to know before trusting a sweep's front."""

from collections.abc import Iterator

import numpy as np

from simulation.outcomes.advice import MUCH_UNUSED
from simulation.scenario.fitted import fitted_warnings
from simulation.search.grid import Grid
from simulation.search.table import SweepTable
from simulation.support.messages import Message
from simulation.support.notices import search_notices


def sweep_warnings(sweep: SweepTable) -> Iterator[Message]:
    """The warnings on a sweep, a sentence each."""
    done = len(sweep.rows)
    if not sweep.complete:
        yield search_notices.partial(done, len(sweep.grid))
    if not sweep.later_wave:
        sometimes = any(baseline.later_wave for baseline in sweep.baselines)
        yield search_notices.baseline_has_one_wave(sometimes=sometimes)
    yield from coarse_priorities(sweep.grid)
    if done:
        yield from _verdicts(sweep) if sweep.verdicts else _earlier_definition(sweep)
        if not sweep.grid.search:  # a search's counts are of what it tried, and of nothing else
            yield from _unused_doses(sweep)
    yield from fitted_warnings(sweep.scenario)


def coarse_priorities(grid: Grid) -> Iterator[Message]:
    """Warn if a grid has so many ages that its priorities leave little to choose between."""
    weights = np.array(grid.priorities)
    count, ages = weights.shape
    if grid.search or not grid.vaccinates or ages < 2 or not np.allclose(weights.sum(axis=1), 1):
        return
    if count == 1 and np.ptp(weights) == 0:
        yield search_notices.one_priority(ages)
    elif count > 1 and ages > 5 and weights.max() <= 0.5:
        yield search_notices.flat_priorities(ages, weights.max())


def _verdicts(sweep: SweepTable) -> Iterator[Message]:
    counts = sweep.verdicts
    if short := counts["too_short"]:
        yield search_notices.strategies_too_short(short, len(sweep.rows))
    if sweep.later_wave and (late := counts["no_later_wave"]):
        yield search_notices.no_wave_follows(late)
    if (empty := counts["no_doses"]) and not sweep.grid.restricts:  # a strength of 0 may be meant
        yield search_notices.no_doses(empty)
    if np.isnan(sweep.changes()).any(axis=1).all():
        yield search_notices.undefined_changes()


def _earlier_definition(sweep: SweepTable) -> Iterator[Message]:
    yield search_notices.earlier_definition()
    if censored := int(sweep.rows["next_peak_censored"].sum()):
        yield search_notices.peaks_on_last_day(censored)


def _unused_doses(sweep: SweepTable) -> Iterator[Message]:
    unused = sweep.rows["doses_unused"]
    share = unused / np.maximum(unused + sweep.rows["doses_given"], 1e-300)
    if wasteful := int((share >= MUCH_UNUSED).sum()):
        yield search_notices.strategies_leave_doses(wasteful, len(share), share.max())
