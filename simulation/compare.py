"""A scenario against its baseline."""

import math
from typing import Any

from simulation.formats.loading import load_model
from simulation.models import Model, remembered_run
from simulation.outcomes.objectives import Outcomes, outcomes_of
from simulation.outcomes.records import Span
from simulation.outcomes.results import Notice, Result, Run
from simulation.outcomes.waves import Peak
from simulation.scenario import Scenario
from simulation.scenario.keys import declared
from simulation.support.messages import as_message


def simulate(scenario: Scenario) -> Result:
    """Run a scenario and its baseline. Raises InputError if one of its files is wrong."""
    model = load_model(scenario)
    run = remembered_run(model)
    start = comparison_start(model)
    ours, theirs = (
        Run(one.series, outcomes_of(one.tally, start), tuple(one.tally.cases.peaks), one.patches)
        for one in (run, model.baseline_run)
    )
    notices = (
        _censoring(scenario.days, ours.outcomes, theirs.outcomes),
        _unused_doses(model, ours.outcomes, run.dose_spans),
        _extinction(scenario, ours.outcomes, run.lowest),
        _raised_highest(ours.outcomes, theirs.outcomes),
        *(Notice("inputs", "suspect input", text) for text in model.input_warnings()),
    )
    return Result(
        scenario,
        ours,
        theirs,
        run.dose_spans,
        model.confinement_spans(),
        tuple(filter(None, notices)),
        tuple(map(as_message, model.notes)),
        model,
    )


def comparison_start(model: Model[Any], campaign_start: float | None = None) -> float:
    """The day from which next peaks count: that of the first added doses, or 0 with none."""
    campaign = model.scenario.campaign
    if campaign_start is None:
        campaign_start = campaign.start if campaign.gives_doses else math.inf
    first = model.first_added_day(campaign_start)
    return first if math.isfinite(first) else 0


def _censoring(days: int, run: Outcomes, baseline: Outcomes) -> Notice | None:
    peaks = (
        ("next peak", run.next_peak),
        ("baseline's next peak", baseline.next_peak),
        ("ICU next peak", run.icu_next_peak),
        ("baseline's ICU next peak", baseline.icu_next_peak),
    )
    for name, peak in peaks:
        if peak and peak.censored:
            return Notice(
                "censored",
                f"{name} censored",
                f"The {name} is censored: it is the value on the last day, {days}. "
                "A longer run may show a later wave.",
            )
    return None


def _unused_doses(model: Model[Any], run: Outcomes, spans: tuple[Span, ...]) -> Notice | None:
    if not run.doses_unused:
        return None
    scenario = model.scenario
    share = run.doses_unused / (run.doses_given + run.doses_unused)
    shown = f"{share:.0%}" if share >= 0.01 else "under 1%"
    if spans[-1][1] > scenario.days or spans[-1][0] >= scenario.days:
        cause = f"the run ends on day {scenario.days}, before the doses do"
    else:
        cause = model.why_doses_are_unused()
    text = f"{shown.capitalize()} of the doses are unused: {cause}."
    return Notice("doses", f"{shown} of doses unused", text)


def _extinction(scenario: Scenario, run: Outcomes, lowest: Peak | None) -> Notice | None:
    if lowest is None or lowest.value >= 1:
        return None
    text = f"Fewer than one person is infected on day {lowest.day:.0f}"
    if run.next_peak.day <= lowest.day:
        return Notice("extinction", "dies out", f"{text}: the disease dies out.")
    mend = " (imports models that)" if "disease.imports" in declared(type(scenario)) else ""
    text += f": a later wave presumes that the disease is brought back{mend}."
    return Notice("extinction", "under one person infected", text)


def _raised_highest(run: Outcomes, baseline: Outcomes) -> Notice | None:
    if run.highest.value <= 1.001 * baseline.highest.value:
        return None
    text = f"The highest value, on day {run.highest.day:.0f}, is above any in the baseline."
    return Notice("highest", "highest value raised", text)
