"""A campaign's outcomes against its start day, as a table and as charts."""

import itertools

import numpy as np

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import words
from rebound_tui.presentation.builders.when import (
    advised,
    is_not_worth_it,
    moved,
    peak_name,
    stretches,
)
from rebound_tui.presentation.descriptions.chart import Chart, Series
from rebound_tui.presentation.descriptions.table import Cell, Table, table
from rebound_tui.presentation.descriptions.words import Span
from simulation.outcomes.advice import Rating
from simulation.outcomes.assessment import NOTICEABLE, SLIGHT
from simulation.outcomes.by_start import Stretches, Timing
from simulation.scenario.intervention import Span as Days
from simulation.support.arrays import Floats

_RATINGS: dict[Rating, Span] = {
    "recommended": Span("recommended", "good", strong=True),
    "gains_less": Span("gains less"),
    "over_limit": Span("overloads", "warn"),
    "skips_season": Span("too late"),
    "harm_later": Span("harm later", "warn"),
    "harms": Span("harms", "bad"),
    "no_gain": Span("no gain"),
}


def name_of_the_best(timing: Timing) -> Span:
    """What to call the starts that rank first. They are `recommended` only if they are good."""
    if advised(timing) is not timing:
        return Span("best single")
    if is_not_worth_it(timing):
        return Span("least bad", "warn")
    if not timing.advice.within_limit and not timing.trials[0].run.later_load:
        return Span("nearest", "warn")
    return _RATINGS["recommended"]


def timing_table(timing: Timing) -> Table:
    """Each stretch of starts that share a rating and a verdict, with the range of its changes."""
    scenario = timing.scenario
    load = timing.trials[0].run.load
    outcomes = _outcomes(timing)
    if load == "highest_icu":
        outcomes = {timing.burden: timing.burden, load: f"in {scenario.care_name}", **outcomes}
    rated = dict(_RATINGS)
    if timing.capacity:
        rated["over_limit"] = Span("over beds", "warn")
    rated["recommended"] = name_of_the_best(timing)
    rows: list[list[Cell]] = []
    kinds = enumerate(zip(timing.advice.ratings, timing.verdicts, strict=True))
    for (rating, _), group in itertools.groupby(kinds, lambda pair: pair[1]):
        places = [place for place, _ in group]
        days = stretches(scenario, [(timing.starts[places[0]], timing.starts[places[-1]])])
        ranges = [_range(_changes(timing, name)[places], name) for name in outcomes]
        rows.append([days, rated[rating], *ranges])
    headings = ["Start", "Advice", *map(words.capitalised, outcomes.values())]
    remark = f"{len(timing.starts):,} starts were tried, each also for twice the days."
    if timing.fixed:
        remark += f" Changes are of the whole plan, and advice is on what the {timing.of} adds."
    return table(headings, rows, left=2, remark=remark)


def _range(changes: Floats, outcome: str) -> Span:
    """The lowest and highest change, in whole percent, and coloured where a rise matters."""
    known = changes[np.isfinite(changes)]
    if not len(known):
        return Span("")
    ends = dict.fromkeys(
        "0%" if abs(end) < 5e-4 else f"{end:+.1%}" if abs(end) < 0.0095 else f"{end:+,.0%}"
        for end in (known.min(), known.max())
    )
    matters = NOTICEABLE if outcome in ("deaths", "infections") else SLIGHT
    return Span(" to ".join(ends).replace("% to", " to"), "bad" if known.max() > matters else "")


def _outcomes(timing: Timing) -> dict[str, str]:
    """The burden and the peak with their names, led by the one that starts are ranked by."""
    names = {timing.burden: timing.burden, timing.peak: peak_name(timing)}
    return {timing.goal: names[timing.goal], **names}


def _changes(timing: Timing, outcome: str) -> Floats:
    """An outcome's change by start. NaN where undefined, or where the run ends before the peak."""
    values = np.array(timing.change[outcome], float)
    if outcome == timing.peak:
        values[np.array(timing.verdicts) == "too_short"] = np.nan
    return values


def _spans(pairs: Stretches) -> list[Days]:
    return [(first, last + 1) for first, last in pairs]


def timing_charts(timing: Timing) -> list[Chart]:
    """The change of the outcome that ranks the starts, and then that of the other.

    The first shades the recommended starts, and the peak's those that rebound. The scenario's start
    is marked.
    """
    scenario = timing.scenario
    start = timing.plan.main.start
    days = np.array(timing.starts, float)
    recommended = timing.recommended_starts if advised(timing) is timing else ()
    rebounding = [
        day
        for day, trial in zip(timing.starts, timing.trials, strict=True)
        if trial.run.verdict == "rebound" and not trial.run.is_slight_rebound
    ]
    which = "first start day" if timing.plan.main.period else "start day"
    if moved(timing):
        which = f"the {timing.of}'s {which}"
    return [
        Chart(
            f"{words.capitalised(name)}, by {which}",
            [Series(name, days, _changes(timing, outcome))],
            "change",
            x_label="start day",
            y_label="against the baseline",
            recommended=_spans(recommended) if outcome == timing.goal else (),
            rebound=_spans(timing.stretches_of(rebounding)) if outcome == timing.peak else (),
            verticals=[(f"start, {numbers.day(scenario, start)}", start)],
            horizontals=[("", 0)],
            start_date=scenario.start_date,
        )
        for outcome, name in _outcomes(timing).items()
    ]
