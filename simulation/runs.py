"""A scenario against its baseline."""

import functools
from collections.abc import Iterator

from simulation.formats.inputs import Stamp, input_files, load_setup, stamp
from simulation.metapop import single
from simulation.results import Notice, Result, Run, Span, Trajectory
from simulation.scenario import MetapopScenario, Scenario
from simulation.sirs import model as sirs


def trajectory(scenario: Scenario) -> Trajectory:
    """Run one scenario. The last few are remembered, so a baseline is computed once."""
    return _trajectory(scenario, stamp(*input_files(scenario).values()))


@functools.lru_cache(maxsize=16)
def _trajectory(scenario: Scenario, _: Stamp) -> Trajectory:
    if isinstance(scenario, MetapopScenario):
        return single.run(load_setup(scenario))
    return sirs.run(scenario)


def first_dose_day(spans: tuple[Span, ...]) -> float:
    """The day from which next peaks count: the start of the earliest doses, or 0 with none."""
    return spans[0][0] if spans else 0


def simulate(scenario: Scenario) -> Result:
    """Run a scenario and its baseline. Raises InputError if one of its files is wrong."""
    baseline, run = trajectory(scenario.without_doses()), trajectory(scenario)
    start = first_dose_day(run.dose_spans)
    runs = [
        Run(one.series, one.tally.outcomes(start), tuple(one.tally.cases.peaks), one.patches)
        for one in (run, baseline)
    ]
    setup = load_setup(scenario) if isinstance(scenario, MetapopScenario) else None
    return Result(
        scenario,
        runs[0],
        runs[1],
        run.dose_spans,
        setup.confinement_spans() if setup else (),
        tuple(_notices(scenario, run, *runs)),
        setup.region.notes if setup else (),
    )


def _notices(scenario: Scenario, path: Trajectory, run: Run, baseline: Run) -> Iterator[Notice]:
    outcomes, days = run.outcomes, scenario.days
    longer = (
        f"is censored: it is the value on the last day, {days}. A longer run may show a later wave."
    )
    if outcomes.next_peak.censored:
        yield Notice("next peak censored", f"The next peak {longer}")
    elif baseline.outcomes.next_peak.censored:
        yield Notice("baseline peak censored", f"The baseline's next peak {longer}")
    elif any(
        r.outcomes.icu_next_peak and r.outcomes.icu_next_peak.censored for r in (run, baseline)
    ):
        yield Notice("ICU peak censored", f"An ICU next peak {longer}")
    if outcomes.doses_unused:
        share = outcomes.doses_unused / (outcomes.doses_given + outcomes.doses_unused)
        shown = f"{share:.0%}" if share >= 0.01 else "under 1%"
        if path.dose_spans[-1][1] > days or path.dose_spans[-1][0] >= days:
            cause = f"the run ends on day {days}, before the doses do"
        elif not isinstance(scenario, MetapopScenario):
            threshold = scenario.campaign.policy == "threshold"
            cause = "S is not above μ/β for long enough" if threshold else "S reaches its floor"
        else:
            cause = "too few people are left to take them"
            cause += "" if scenario.campaign.boosters else "; boosters would widen who can"
        yield Notice(
            f"{shown} of doses unused", f"{shown.capitalize()} of the doses are unused: {cause}."
        )
    lowest = path.lowest
    if lowest and lowest.value < 1:
        returns = lowest.day < days and outcomes.next_peak.day > lowest.day
        sirs_mend = "" if isinstance(scenario, MetapopScenario) else " (set imports to model that)"
        yield Notice(
            "under one person infected" if returns else "dies out",
            f"Fewer than one person is infected on day {lowest.day:.0f}"
            + (
                f": a later wave presumes that the disease is brought back{sirs_mend}."
                if returns
                else ": the disease dies out."
            ),
        )
    if outcomes.highest.value > 1.001 * baseline.outcomes.highest.value:
        yield Notice(
            "highest value raised",
            f"The highest value, on day {outcomes.highest.day:.0f}, is above any in the baseline.",
        )
