"""A shortlist in plain sentences."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import axis_words, words
from rebound_tui.presentation.descriptions.words import Phrase, Span, phrase
from simulation.services.searches import DOSES, LONGEST_SLIP

if TYPE_CHECKING:
    from simulation import Sweep
    from simulation.services.searches import Row


def role(sweep: Sweep, row: Row) -> str:
    """Why a strategy is on the shortlist."""
    if row["role"] in ("least_regret", "nearest_miss"):
        return str(row["role"]).replace("_", " ").capitalize()
    if not row["best_for"]:
        return str(row["role"]).capitalize()
    if row["best_for"][1:]:
        labels = [words.short_label(sweep.scenario, name) for name in row["best_for"]]
        return f"Best for {words.listed(labels)}"
    label = words.short_label(sweep.scenario, row["best_for"][0])
    return f"Fewest {label}" if label.endswith("s") else f"Lowest {label.removeprefix('highest ')}"


def campaign(sweep: Sweep, row: Row) -> str:
    """What to do, as a sentence without its full stop."""
    scenario = sweep.scenario
    who = f", {words.whom(sweep.strategy(row).priority, scenario.ages)}" if scenario.ages else ""
    days = "1 day" if row["duration"] == 1 else f"{row['duration']} days"
    text = f"Vaccinate from {numbers.day(scenario, row['start'])} for {days}{who}"
    more = axis_words.in_row(sweep, row, assumed=False)
    return f"{text}, with {more}" if more else text


def outcomes(sweep: Sweep, row: Row, objectives: Sequence[str]) -> Phrase:
    """What comes of it: the changes, then deaths and the highest ICU in people."""
    scenario = sweep.scenario
    parts: list[str | Span] = []
    for name in [one for one in objectives if one != DOSES] or sweep.peak_objectives[:1]:
        parts += [f"{words.label(scenario, name)} ", words.change_span(row[f"{name}_change"]), ", "]
    people = []
    if row.get("deaths") is not None:
        people.append(f"{numbers.count(round(row['deaths']))} deaths")
    if row.get("highest_icu") is not None:
        people.append(f"at most {numbers.count(round(row['highest_icu']))} in {scenario.care_name}")
    if DOSES in objectives:
        people.append(f"{axis_words.amount(scenario, row[DOSES])} doses")
    if (unused := row["doses_unused"]) > 0.01 * (unused + row["doses_given"]):
        people.append(f"{unused / (unused + row['doses_given']):.0%} of doses unused")
    rebound: list[str | Span] = (
        ["; ", Span("it rebounds", "bad")] if row.get("verdict") == "rebound" else []
    )
    return phrase(*parts[:-1], *rebound, f"; {', '.join(people)}" if people else "")


def slip_days(row: Row) -> str:
    """How late it may start, for a table."""
    if row["role"] == "nearest_miss":
        return "n/a"
    if row.get("slip_days") is None:
        return "n/a" if "slip_days" in row else "…"
    return f"{row['slip_days']}{'+' if row['slip_days'] == LONGEST_SLIP else ''} d"


def slip(row: Row) -> str:
    """How late it may start, as a sentence. Blank where that is unknown."""
    days = row.get("slip_days")
    if days is None:
        return ""
    if days < 2:
        return "The start can slip 1 day." if days else "The start cannot slip a day."
    return f"The start can slip {days} days{' or more' if days == LONGEST_SLIP else ''}."


def sentence(sweep: Sweep, row: Row, objectives: Sequence[str]) -> Phrase:
    """All that is said of one strategy, but for its role."""
    end = f". {slip(row)}".rstrip()
    return phrase(f"{campaign(sweep, row)}: ", *outcomes(sweep, row, objectives).spans, end)


def listing(sweep: Sweep, rows: Sequence[Row], objectives: Sequence[str]) -> list[Phrase]:
    """A shortlist as short numbered lines."""
    lines = []
    for number, row in enumerate(rows, 1):
        lead = Span(f"{number}. {role(sweep, row)}: ", strong=True)
        lines.append(phrase(lead, f"{campaign(sweep, row)}."))
        first, *rest = outcomes(sweep, row, objectives).spans
        lines.append(phrase(f"   {words.capitalised(first.text)}", *rest, "."))
        if late := slip(row):
            lines.append(phrase(Span(f"   {late}", "axis")))
    return lines
