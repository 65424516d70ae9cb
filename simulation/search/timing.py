"""One campaign, tried on many start days."""

from collections.abc import Mapping, Sequence
from threading import Event
from typing import Any

import numpy as np

from simulation.compare import compare_batch, yardstick
from simulation.errors import InputError
from simulation.models import Model
from simulation.outcomes.by_start import Timing
from simulation.outcomes.verdict import Comparison
from simulation.outcomes.wave_table import last_wave_from
from simulation.scenario import Scenario
from simulation.search.evaluate import strategy_model
from simulation.search.grid_making import Days, read_days
from simulation.support.frozen import FrozenDict
from simulation.support.messages import Message
from simulation.support.progress import Meter, OnProgress, stop_if_cancelled


def timing(
    scenario: Scenario,
    starts: Days | None = None,
    *,
    progress: OnProgress | None = None,
    cancel: Event | None = None,
) -> Timing:
    """Try a scenario's campaign on each of many start days, with all else as it is.

    Args:
        scenario: What to run. Its campaign is switched on.
        starts: Days, or text such as "0:200:5". By default, every day up to the baseline's next
            peak; where there is no later wave, up to the end of the only one.
        progress: Is given a `Progress` now and then.
        cancel: Stops the work once it is set.

    Returns:
        A `Timing`.

    Raises:
        InputError: If the campaign has no doses, or a start falls outside the run.
        Cancelled: If `cancel` was set.

    Example:
        >>> simulation.timing(simulation.load_scenario("spain"), [40, 83]).verdicts
        ('no_rebound', 'rebound')
    """
    model = timing_model(scenario)
    days = range(last_start(model) + 1) if starts is None else read_days(scenario, "starts", starts)
    meter = Meter(progress, "Trying starts", len(days))
    tried: dict[int, Comparison] = {}
    for first in range(0, len(days), model.chunk_size):
        stop_if_cancelled(cancel)
        chunk = days[first : first + model.chunk_size]
        tried |= try_starts(model, chunk)
        meter.add(len(chunk))
    return gathered(model, tried)


def timing_model(scenario: Scenario) -> Model[Any]:
    """The model whose start is moved."""
    if scenario.campaign.doses_per_head == 0:
        text = "campaign: has no doses, so all starts are alike; raise the coverage"
        raise InputError(Message(text, "no_doses"))
    return strategy_model(scenario)


def last_start(model: Model[Any]) -> int:
    """The last start worth trying: from later ones, the next peak is another wave's."""
    scenario = model.scenario
    baseline = model.baseline_run.tally
    measure = yardstick(model, baseline)
    if measure.has_later_wave:
        last = int(measure.outcomes(baseline).next_peak.day)
    else:
        last = int(np.flatnonzero(baseline.cases.daily >= measure.small).max(initial=0))
    least = max(scenario.campaign.start, scenario.campaign.duration)
    return int(min(max(last, least), scenario.days - 1))


def try_starts(model: Model[Any], starts: Sequence[int]) -> dict[int, Comparison]:
    """Each start's run against its baseline."""
    batch = compare_batch(model, {"campaign.start": np.array(starts, float)})
    return {starts[member]: comparison for member, comparison, _, _ in batch}


def gathered(model: Model[Any], tried: Mapping[int, Comparison]) -> Timing:
    """The starts that have been tried, in order."""
    starts = tuple(sorted(tried))
    runs = [tried[start] for start in starts]
    change = {name: tuple(run.change[name] for run in runs) for name in runs[0].change}
    measure = yardstick(model, model.baseline_run.tally, 0)
    return Timing(
        model.scenario,
        starts,
        tuple(run.verdict for run in runs),
        FrozenDict(change),
        "next_peak" if measure.has_later_wave else "highest",
        model.burden(),
        tuple(map(_unused_share, runs)),
        last_wave_from(measure.baseline.cases, measure.small, model.scenario.campaign.duration),
    )


def _unused_share(comparison: Comparison) -> float:
    unused = comparison.run.doses_unused - comparison.baseline.doses_unused
    supply = comparison.run.doses_given - comparison.baseline.doses_given + unused
    return min(max(unused / supply, 0.0), 1.0) if supply > 0 else 0.0
