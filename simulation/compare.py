"""A scenario against its baseline."""

import functools

from simulation.formats.inputs import Stamp, input_files, load_setup, stamp
from simulation.models.metapop import detailed_run
from simulation.models.metapop.input_warnings import suspect_inputs
from simulation.models.sirs import detailed_run as sirs
from simulation.outcomes.objectives import Outcomes, Peak
from simulation.outcomes.results import Notice, Result, Run, Span, Trajectory
from simulation.scenario import MetapopScenario, Scenario
from simulation.support.messages import as_message


def trajectory(scenario: Scenario) -> Trajectory:
    """Run one scenario. The last few are remembered, so a baseline is computed once."""
    return _trajectory(scenario, stamp(*input_files(scenario).values()))


@functools.lru_cache(maxsize=16)
def _trajectory(scenario: Scenario, _: Stamp) -> Trajectory:
    if isinstance(scenario, MetapopScenario):
        return detailed_run.run(load_setup(scenario))
    return sirs.run(scenario)


def first_dose_day(spans: tuple[Span, ...]) -> float:
    """The day from which next peaks count: the start of the earliest doses, or 0 with none."""
    return spans[0][0] if spans else 0


def input_notes(scenario: Scenario) -> tuple[str, ...]:
    """What to know of how a scenario's files were read."""
    return load_setup(scenario).notes if isinstance(scenario, MetapopScenario) else ()


def simulate(scenario: Scenario) -> Result:
    """Run a scenario and its baseline. Raises InputError if one of its files is wrong."""
    baseline, run = trajectory(scenario.without_doses()), trajectory(scenario)
    start = first_dose_day(run.dose_spans)
    runs = [
        Run(one.series, one.tally.outcomes(start), tuple(one.tally.cases.peaks), one.patches)
        for one in (run, baseline)
    ]
    ours, theirs = (one.outcomes for one in runs)
    notices = (
        _censoring(scenario.days, ours, theirs),
        _unused_doses(scenario, ours, run.dose_spans),
        _extinction(scenario, ours, run.lowest),
        _raised_highest(ours, theirs),
    )
    setup = load_setup(scenario) if isinstance(scenario, MetapopScenario) else None
    suspects = suspect_inputs(setup) if setup else ()
    return Result(
        scenario,
        runs[0],
        runs[1],
        run.dose_spans,
        setup.confinement_spans() if setup else (),
        (*filter(None, notices), *(Notice("inputs", "suspect input", text) for text in suspects)),
        tuple(map(as_message, setup.notes)) if setup else (),
    )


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


def _unused_doses(scenario: Scenario, run: Outcomes, spans: tuple[Span, ...]) -> Notice | None:
    if not run.doses_unused:
        return None
    share = run.doses_unused / (run.doses_given + run.doses_unused)
    shown = f"{share:.0%}" if share >= 0.01 else "under 1%"
    if spans[-1][1] > scenario.days or spans[-1][0] >= scenario.days:
        cause = f"the run ends on day {scenario.days}, before the doses do"
    elif isinstance(scenario, MetapopScenario):
        cause = "too few people are left to take them"
        cause += "" if scenario.campaign.boosters else "; boosters would widen who can"
    elif scenario.campaign.policy == "threshold":
        cause = "S is not above μ/β for long enough"
    else:
        cause = "S reaches its floor"
    text = f"{shown.capitalize()} of the doses are unused: {cause}."
    return Notice("doses", f"{shown} of doses unused", text)


def _extinction(scenario: Scenario, run: Outcomes, lowest: Peak | None) -> Notice | None:
    if lowest is None or lowest.value >= 1:
        return None
    text = f"Fewer than one person is infected on day {lowest.day:.0f}"
    if run.next_peak.day <= lowest.day:
        return Notice("extinction", "dies out", f"{text}: the disease dies out.")
    mend = "" if isinstance(scenario, MetapopScenario) else " (imports models that)"
    text += f": a later wave presumes that the disease is brought back{mend}."
    return Notice("extinction", "under one person infected", text)


def _raised_highest(run: Outcomes, baseline: Outcomes) -> Notice | None:
    if run.highest.value <= 1.001 * baseline.highest.value:
        return None
    text = f"The highest value, on day {run.highest.day:.0f}, is above any in the baseline."
    return Notice("highest", "highest value raised", text)
