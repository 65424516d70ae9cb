"""Outcomes by start day: filled in while the user looks on, or within a few seconds."""

import math

from simulation.outcomes.by_start import Timing
from simulation.scenario import Scenario
from simulation.search.start_scan import StartScan
from simulation.search.timing import gathered, last_start, timing_model, try_starts

__all__ = ["StartScan", "quick_timing"]

_SECONDS = 3
_WIDEST_STEP = 14  # days between starts; any wider could step over a stretch that rebounds


def quick_timing(scenario: Scenario) -> Timing | None:
    """As many starts as a few seconds allow, the scenario's among them. None if too few."""
    model = timing_model(scenario)
    last = last_start(model)
    step = math.ceil((last + 1) * model.seconds_a_run / _SECONDS)
    if step > _WIDEST_STEP:
        return None
    starts = range(scenario.campaign.start % step, last + 1, step)
    return gathered(model, try_starts(model, starts))
