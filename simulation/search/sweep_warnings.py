"""What to know before trusting a sweep's front."""

from collections.abc import Iterator

import numpy as np

from simulation.outcomes.advice import MUCH_UNUSED
from simulation.scenario.fitted import fitted_warnings
from simulation.search.grid import Grid
from simulation.search.table import SweepTable
from simulation.support.messages import Message


def sweep_warnings(sweep: SweepTable) -> Iterator[Message]:
    """The warnings on a sweep, a sentence each."""
    done = len(sweep.rows)
    if not sweep.complete:
        size = f"{done:,} of {len(sweep.grid):,} strategies"
        text = f"This sweep is partial: {size}. Run the same sweep again to finish it."
        yield Message(text, "partial")
    if not sweep.later_wave:
        which = "The baseline has"
        if any(baseline.later_wave for baseline in sweep.baselines):
            which = "Under some assumptions the baseline has"
        text = f"{which} no later wave, so strategies are judged by the highest peak."
        yield Message(text, "no_later_wave")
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
    if grid.search or ages < 2 or not np.allclose(weights.sum(axis=1), 1):
        return
    if count == 1 and np.ptp(weights) == 0:
        lack = f"only one priority, the same for all {ages} ages"
    elif count > 1 and ages > 5 and weights.max() <= 0.5:
        lack = (
            f"no priority that gives one of its {ages} ages over {weights.max():.0%} of the weight"
        )
    else:
        return
    cause = f"This grid has {lack}."
    offer = "An adaptive search, such as --budget 5000, tries any weights."
    yield Message(f"{cause} {offer}", "needs_search", cause=cause)


def _verdicts(sweep: SweepTable) -> Iterator[Message]:
    counts = sweep.verdicts
    if short := counts["too_short"]:
        fate = (
            "the front is not to be trusted"
            if short == len(sweep.rows)
            else "they are left off the front of the next peak"
        )
        text = f"The run is too short to judge {short:,} strategies, so {fate}. Run more days."
        yield Message(text, "censored")
    if sweep.later_wave and (late := counts["no_later_wave"]):
        text = (
            f"No wave follows {late:,} strategies, so they are left off the front of the next peak."
        )
        yield Message(text, "no_later_wave")
    if empty := counts["no_doses"]:
        yield Message(f"{empty:,} strategies give no dose, and so change nothing.", "no_doses")
    if np.isnan(sweep.changes()).any(axis=1).all():
        yield Message("A baseline is zero, so changes from it are undefined.", "undefined")


def _earlier_definition(sweep: SweepTable) -> Iterator[Message]:
    yield Message(
        "These are the stored figures of Rebound 1.0, which counted waves on each run, left any "
        "roll-out out of the baseline, and has no verdicts or highest ICU. Sweep into a new "
        "folder for today's.",
        "earlier_definition",
    )
    if censored := int(sweep.rows["next_peak_censored"].sum()):
        text = f"The next peak of {censored:,} strategies is only the last day's value."
        yield Message(f"{text} A longer run may show a later wave.", "censored")


def _unused_doses(sweep: SweepTable) -> Iterator[Message]:
    unused = sweep.rows["doses_unused"]
    share = unused / np.maximum(unused + sweep.rows["doses_given"], 1e-300)
    if wasteful := int((share >= MUCH_UNUSED).sum()):
        text = (
            f"{wasteful:,} of {len(share):,} strategies leave half or more of their doses "
            "unused, up to "
            f"{share.max():.0%}."
        )
        yield Message(text, "doses")
