"""When to start: a campaign's outcomes against its start day, as words, a table and charts."""

from collections.abc import Sequence

import numpy as np

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import words
from rebound_tui.presentation.builders.run_verdict import BADGES
from rebound_tui.presentation.descriptions.chart import Chart, Series
from rebound_tui.presentation.descriptions.table import Cell, Table, table
from rebound_tui.presentation.descriptions.words import Phrase, Span, Verdict, phrase, verdict
from simulation.outcomes.by_start import Timing
from simulation.scenario import Scenario
from simulation.support.arrays import Floats

_MOST_STRETCHES = 3  # that a sentence lists
_VISIBLE = 0.002


def stretches(scenario: Scenario, pairs: Sequence[tuple[int, int]], joint: str = "or") -> str:
    """Stretches of starts: days 0–62 or 167–262, or their dates."""
    shown = pairs[:_MOST_STRETCHES]
    if scenario.start_date:
        texts = [" to ".join(str(scenario.date(day)) for day in dict.fromkeys(p)) for p in shown]
        lead = ""
    else:
        texts = ["–".join(map(str, dict.fromkeys(pair))) for pair in shown]
        lead = "day " if len(pairs) == 1 and pairs[0][0] == pairs[0][1] else "days "
    if len(pairs) > len(shown):
        texts.append("some later")
    return lead + words.joined(texts, joint)


def peak_name(timing: Timing) -> str:
    """What the peak's change is of."""
    return "next peak" if timing.peak == "next_peak" else "highest peak"


def timing_advice(timing: Timing, rebounds: bool = False) -> list[Phrase]:
    """When to start, the weightiest phrase first. `rebounds` is said of the present start."""
    scenario = timing.scenario
    if not timing.safe_starts:
        return _without_a_safe_start(timing)
    days = Span(stretches(scenario, timing.safe_starts), "good", strong=True)
    lead = ("Start on ", days, " instead") if rebounds else ("No rebound if begun on ", days)
    said = [phrase(*lead)]
    among = "of those, "
    if (day := timing.worthwhile_rebound) is not None:
        cut = -(timing.change_at(day, timing.burden) or 0)
        text = f"! {numbers.day(scenario, day)} rebounds, but cuts {timing.burden} by {cut:.0%}"
        said.append(phrase(Span(text, "warn")))
        among = "without a rebound, "
    for outcome, name in (
        (timing.burden, f"fewest {timing.burden}"),
        (timing.peak, "lowest next peak" if timing.peak == "next_peak" else "lowest peak"),
    ):
        if (day := timing.best(outcome)) is not None and _matters(timing, outcome):
            said.append(_pick(timing, among + name, day, outcome))
            among = ""
    return said


def _matters(timing: Timing, outcome: str) -> bool:
    """Whether starts differ in an outcome by more than a figure on screen would show."""
    changes = [change for change in timing.change[outcome] if change is not None]
    return len(changes) == 1 or max(changes) - min(changes) > _VISIBLE


def _without_a_safe_start(timing: Timing) -> list[Phrase]:
    if timing.unproven_starts:  # none is best: that one would be the worst for the wave after
        days = Span(stretches(timing.scenario, timing.unproven_starts, "and"), "warn", strong=True)
        return [
            phrase("No safe start found: ", days, " may rebound after the run"),
            phrase("run more days to see"),
        ]
    if (day := timing.mildest_rebound) is not None:
        every = set(timing.verdicts) == {"rebound"}
        lead = "Every start tried rebounds" if every else "No start tried is known to be safe"
        return [phrase(Span(lead, "bad")), _pick(timing, "least", day, "next_peak")]
    if "too_short" in timing.verdicts:
        return [phrase("The run is too short to tell when to start: run more days")]
    if set(timing.verdicts) == {"no_doses"}:
        return [phrase("No start tried gives any doses")]
    return [phrase(Span("Every start tried that gives doses raises a peak", "bad"))]


def _pick(timing: Timing, name: str, day: int, outcome: str) -> Phrase:
    change = words.change_span(timing.change_at(day, outcome))
    return phrase(f"{name}: {numbers.day(timing.scenario, day)} (", change, ")")


def timing_verdict(timing: Timing) -> Verdict:
    """The headline of `rebound timing`."""
    return verdict("WHEN TO START", "campaign", *timing_advice(timing))


def timing_table(timing: Timing) -> Table:
    """Each stretch of starts that share a verdict, with the range of its changes."""
    unproven = timing.unproven_starts
    badges = [
        ("no rebound yet", "warn")
        if any(first <= start <= last for first, last in unproven)
        else BADGES[one]
        for start, one in zip(timing.starts, timing.verdicts, strict=True)
    ]
    edges = [number for number, one in enumerate(badges) if not number or one != badges[number - 1]]
    rows: list[list[Cell]] = []
    for first, end in zip(edges, [*edges[1:], len(timing.starts)], strict=True):
        badge, role = badges[first]
        days = stretches(timing.scenario, [(timing.starts[first], timing.starts[end - 1])])
        ranges = [_range(_changes(timing, name)[first:end]) for name in _outcomes(timing)]
        rows.append([days, Span(badge.lower(), role), *ranges])
    headings = ["Start", "Verdict", *map(words.capitalised, _outcomes(timing).values())]
    return table(headings, rows, left=2, remark=f"{len(timing.starts):,} starts were tried")


def _range(changes: Floats) -> str:
    known = changes[np.isfinite(changes)]
    if not len(known):
        return ""
    return " to ".join(dict.fromkeys(map(numbers.change, (known.min(), known.max()))))


def _outcomes(timing: Timing) -> dict[str, str]:
    return {timing.peak: peak_name(timing), timing.burden: timing.burden}


def _changes(timing: Timing, outcome: str) -> Floats:
    """NaN where there is no change, or it is of a peak that the run does not reach."""
    values = np.array(timing.change[outcome], float)
    if outcome == timing.peak:
        values[np.array(timing.verdicts) == "too_short"] = np.nan
    return values


def timing_charts(timing: Timing, start: int | None = None) -> list[Chart]:
    """The change of the peak, then of the burden. The scenario's start is marked, or `start`."""
    scenario = timing.scenario
    start = scenario.campaign.start if start is None else start
    days = np.array(timing.starts, float)
    return [
        Chart(
            f"{words.capitalised(name)}, by start day",
            [Series(name, days, _changes(timing, outcome))],
            "change",
            x_label="start day",
            y_label="against the baseline",
            rebound=[(first, last + 1) for first, last in timing.rebound_starts],
            unproven=[(first, last + 1) for first, last in timing.unproven_starts],
            verticals=[(f"start, {numbers.day(scenario, start)}", start)],
            horizontals=[("", 0)],
            start_date=scenario.start_date,
        )
        for outcome, name in _outcomes(timing).items()
    ]
