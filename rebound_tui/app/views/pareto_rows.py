"""The rows that the Pareto view lists, and what it says above them."""

from collections.abc import Sequence

from rebound_tui.presentation.builders import answers, effect_words, search_words, shortlist_words
from rebound_tui.presentation.descriptions.words import (
    Answer,
    Span,
    answer,
    labelled,
    phrase,
    verdict,
)
from simulation import Sweep
from simulation.outcomes.follow_up import FollowUp
from simulation.search.advisable import effect_of_row
from simulation.search.shortlist import Pick, Shortlist
from simulation.search.table import Row


def picks(shortlist: Shortlist) -> list[Pick]:
    """The picks to list: after the first comes the least regret across all assumptions."""
    return [*shortlist.picks[:1], *shortlist.regrets[:1], *shortlist.picks[1:]]


def listed(part: Sweep, shortlist: Shortlist, front: Sequence[Row]) -> list[Row]:
    """The shortlist's rows, or the nearest miss, with what a fit has added to the front's."""
    rows = [pick.row for pick in picks(shortlist)]
    if miss := part.nearest_miss():
        rows.append(miss | {"role": "nearest_miss"})
    by_choice = {part.choice(row): row for row in front}
    return [by_choice.get(part.choice(row), {}) | row | {"rank": n} for n, row in enumerate(rows)]


def about(part: Sweep, shortlist: Shortlist, row: Row | None) -> Answer:
    """The answer for the selected row, which is of the shortlist if it has a `rank`."""
    if row is None or row.get("role") == "nearest_miss":
        return search_words.sweep_answer(part, shortlist)
    scenario = shortlist_words.scenario_of(part)
    pick = picks(shortlist)[row["rank"]] if "rank" in row else None
    effect = pick.trial.run if pick else effect_of_row(row, scenario.days)
    follow_up = FollowUp(pick.trial.longer) if pick else None
    share = answers.campaigns_share(scenario, pick.trial) if pick else []
    lives = effect_words.assessment_line(scenario, effect, follow_up, *share)
    if shortlist.picks and "deaths" in row:
        extra = row.get("extra_deaths", row["deaths"] - shortlist.picks[0].row["deaths"])
        if cost := shortlist_words.cost(part, {"extra_deaths": extra}):
            price = phrase(Span(f"{cost} than the first pick", "warn"))
            lives = verdict(lives.badge, lives.role, *lives.phrases, price)
    lines = [lives, verdict(*effect_words.verdict_badge(effect), answers.peak_sentence(effect))]
    who = shortlist_words.who(pick) if pick else ""
    plan = f"{shortlist_words.campaign(part, row)}{f': {who}' if who else ''}."
    if regret := row.get("least_regret"):
        plan += f" Whichever assumption holds, it is {search_words.behind(regret['regret'])}."
    is_first = row.get("rank") == 0
    notes = shortlist_words.left_out(part, shortlist) if is_first else []
    return answer(
        *(reversed(lines) if effect.is_ranked_by_peak else lines),
        labelled("Plan", plan),
        answers.later_line(scenario, effect, follow_up) if follow_up else None,
        answers.yearly_line(scenario, shortlist.yearly if is_first else None),
        labelled("Limits", *notes) if notes else None,
    )
