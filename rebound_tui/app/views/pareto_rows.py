"""The rows that the Pareto view lists, and what it says above them."""

from collections.abc import Sequence

from rebound_tui.presentation.builders import search_words, shortlist_words, words
from rebound_tui.presentation.descriptions.words import Phrase, Span, phrase
from simulation import Sweep
from simulation.services.searches import DEFAULT_SIZE, Row, choose, same_choice


def shortlist(sweep: Sweep, part: Sweep, objectives: Sequence[str]) -> list[Row]:
    """The shortlist of one part, or its nearest miss, and the least regret across all parts."""
    rows = choose(part, DEFAULT_SIZE, objectives)
    if miss := part.nearest_miss():
        rows.append(miss | {"role": "nearest_miss"})
    for row in sweep.least_regret(objectives)[:1]:
        rows.insert(1, same_choice(part, row) | {"role": "least_regret", "regret": row["regret"]})
    return [row | {"rank": rank} for rank, row in enumerate(rows)]


def with_draws(part: Sweep, rows: Sequence[Row], front: Sequence[Row]) -> list[Row]:
    """Shortlisted rows, with what a fit has added to the front's."""
    by_choice = {part.choice(row): row for row in front}
    return [by_choice.get(part.choice(row), {}) | row for row in rows]


def about(part: Sweep, row: Row | None, objectives: Sequence[str]) -> list[Phrase]:
    """Three lines on a shortlisted strategy."""
    if row is None:
        return search_words.extremes(part, objectives)
    if row["role"] == "nearest_miss":
        return search_words.nearest_miss(part)
    first, *rest = shortlist_words.outcomes(part, row, objectives).spans
    last = shortlist_words.slip(row)
    if "regret" in row:
        last = f"Whichever assumption holds, it is {search_words.behind(row['regret'])}."
    return [
        phrase(
            Span(f"{shortlist_words.role(part, row)}: ", strong=True),
            f"{shortlist_words.campaign(part, row)}.",
        ),
        phrase(words.capitalised(first.text), *rest, "."),
        phrase(last),
    ]
