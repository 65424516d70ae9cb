"""What replicates say, in words and tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import words
from rebound_tui.presentation.builders.run_verdict import baseline_name, run_verdict
from rebound_tui.presentation.descriptions.table import Cell, Table, table
from rebound_tui.presentation.descriptions.words import Phrase, Span, Verdict, phrase, verdict

if TYPE_CHECKING:
    from simulation import Ensemble, Result
    from simulation.services.chance import Odds

BADGES = {
    "no_doses": ("NO DOSES GIVEN", "baseline"),
    "dies_out": ("MOSTLY DIES OUT", "good"),
    "no_later_wave": ("NO LATER WAVE", "good"),
    "rebound_likely": ("REBOUND LIKELY", "bad"),
    "too_short": ("RUN TOO SHORT", "warn"),
    "rebound_unlikely": ("REBOUND UNLIKELY", "good"),
    "rebound_possible": ("REBOUND POSSIBLE", "warn"),
    "unclear": ("WITHIN THE NOISE", "warn"),
}
_REMOTE = 0.25
_INTERVALS = "In brackets, 95% intervals for the error of sampling."


def _percent(share: float) -> str:
    """Whole, but never rounded to none or to all."""
    if 0 < share < 0.001 or 0.999 < share < 1:
        return "<0.1" if share < 0.5 else ">99.9"
    return f"{100 * share:.1f}" if 0 < min(share, 1 - share) < 0.01 else f"{100 * share:.0f}"


def probability(odds: Odds) -> str:
    """A share and its interval: 12% (8–17)."""
    low, high = odds.interval
    return f"{_percent(odds.share)}% ({_percent(low)}–{_percent(high)})"


def _share(odds: Odds) -> str:
    return f"{_percent(odds.share)}%"


def _count(ensemble: Ensemble) -> str:
    return f"{ensemble.replicates:,} replicate{'' if ensemble.replicates == 1 else 's'}"


def _badge(ensemble: Ensemble) -> tuple[str, str]:
    """Good news is not painted as such while a rebound is a real risk, or the top is raised."""
    badge, role = BADGES[ensemble.outlook]
    higher = (ensemble.change["highest"]["low"] or 0) > 0
    risky = role == "good" and (higher or ensemble.rebound_probability > _REMOTE)
    return badge, "warn" if risky else role


def chance_verdict(ensemble: Ensemble, wanted: int = 0) -> Verdict:
    """The probabilities. `wanted` is how many replicates there will be, if more are to come."""
    badge, role = _badge(ensemble)
    odds = ensemble.odds
    dies = f"dies out in {probability(odds['extinction'])}"
    parts = [phrase(dies)]
    if ensemble.outlook != "no_doses":
        parts = [phrase(f"{dies}, without the campaign {probability(odds['baseline_extinction'])}")]
        rebound = phrase(f"rebound in {probability(odds['rebound'])}")
        parts.insert(1 if ensemble.outlook == "dies_out" else 0, rebound)
    so_far = f"{ensemble.replicates:,} of {wanted:,} replicates…"
    parts.append(phrase(so_far if wanted > ensemble.replicates else _count(ensemble)))
    if (short := ensemble.verdicts["too_short"]).count:
        parts.append(phrase(Span(f"! {_share(short)} too short to tell", "warn")))
    if ensemble.fit_warnings:
        parts.append(phrase(Span("! the fit may not apply", "warn")))
    return verdict(badge, role, *parts)


def chance_meaning(ensemble: Ensemble) -> Phrase:
    """What the probabilities leave out."""
    return phrase(" ".join(_sentences(ensemble)) or "Each replicate is run in whole people.")


def _sentences(ensemble: Ensemble) -> Iterator[str]:
    odds = ensemble.odds
    if ensemble.outlook in ("unclear", "rebound_possible", "rebound_unlikely"):
        split = (
            f"The next peak is higher in {_share(odds['rebound'])} of pairs and lower in "
            f"{_share(odds['reverse'])}"
        )
        if ensemble.beyond_noise:
            yield f"{split}, where luck alone would split them evenly."
        else:
            yield f"{split}, as luck alone could make it."
    elif odds["rebound"].count:
        size = ensemble.rebound_change["median"]
        if size is None:
            yield "Most of the rebounds are waves that their baseline does not have."
        else:
            yield f"Where it rebounds, the next peak's median change is {numbers.change(size)}."
    if odds["reintroduction"].count:
        yield f"In {_share(odds['reintroduction'])} it vanishes and imports bring it back."
    if odds["final_extinction"].share > odds["extinction"].share + 0.05:
        yield f"By the last day it is gone in {_share(odds['final_extinction'])}."


def run_without_chance(result: Result) -> Phrase:
    """A run's deterministic verdict."""
    return without_chance(run_verdict(result))


def without_chance(plain: Verdict, phrases: int = 2) -> Phrase:
    """A deterministic answer, to stand under that of the replicates."""
    figures = [one for one in plain.phrases if not one.warns]
    said = [span for one in figures[:phrases] for span in (Span(" · "), *one.spans)]
    return phrase("Without chance: ", Span(plain.badge.lower(), plain.role, strong=True), *said)


def chance_table(ensemble: Ensemble, result: Result) -> Table:
    """Each outcome's mean, and the spread of its change from pair to pair."""
    scenario = ensemble.scenario
    unit = numbers.unit_of(scenario)
    if ensemble.outlook == "no_doses":
        own = [
            [words.label(scenario, name), numbers.written(ensemble.mean[name], unit)]
            for name in ensemble.change
            if name not in ensemble.incomparable
        ]
        return table(["Outcome", "Mean"], own, remark=f"{_INTERVALS} Seed {ensemble.seed}.")
    rows: list[list[Cell]] = []
    for name, spread in ensemble.change.items():
        if name in ensemble.incomparable:
            continue
        rows.append(
            [
                words.label(scenario, name),
                numbers.written(ensemble.mean[name], unit),
                numbers.written(ensemble.baseline_mean[name], unit),
                _median(ensemble, name),
                " to ".join(_edge(spread[end]) for end in ("low", "high")),
            ]
        )
    remark = f"Seed {ensemble.seed} · baseline: {baseline_name(result)}. {_INTERVALS}"
    return table(["Outcome", "Mean", "Baseline", "Median change", "95% of pairs"], rows, 1, remark)


def _edge(change: float | None) -> str:
    return "from none" if change is None else numbers.change(change)


def _median(ensemble: Ensemble, name: str) -> Cell:
    change = ensemble.change[name]["median"]
    if name in ensemble.incomparable or ensemble.outlook == "no_doses":
        return ""
    return Span(_edge(change), "bad") if change is None else words.change_span(change)


def odds_verdict(ensembles: Sequence[Ensemble]) -> Verdict:
    """How many of several runs have each outlook."""
    outlooks = [ensemble.outlook for ensemble in ensembles]
    likely = outlooks.count("rebound_likely")
    doubtful = {"too_short", "rebound_possible", "unclear"} & set(outlooks)
    role = "bad" if likely else "warn" if doubtful else "good"
    others = [
        f"{BADGES[name][0].lower()}: {outlooks.count(name)}"
        for name in BADGES
        if name in outlooks and name != "rebound_likely"
    ]
    badge = f"REBOUND LIKELY IN {likely} OF {len(outlooks)}"
    return verdict(badge, role, *others, f"{_count(ensembles[0])} each")


def odds_table(labels: Sequence[Cell], ensembles: Sequence[Ensemble], heading: str) -> Table:
    """A row a run. Baselines get one line under it where they all fare alike."""
    first = ensembles[0]
    alike = len({ensemble.odds["baseline_extinction"] for ensemble in ensembles}) == 1
    rows: list[list[Cell]] = []
    for label, ensemble in zip(labels, ensembles, strict=True):
        badge, role = _badge(ensemble)
        shown = ("rebound", "extinction", *(() if alike else ("baseline_extinction",)))
        row = [label, Span(badge.lower(), role), *(probability(ensemble.odds[n]) for n in shown)]
        rows.append([*row, _median(ensemble, "next_peak")] if alike else row)
    headings = [heading, "With chance", "Rebound", "Dies out"]
    headings.append("Median peak" if alike else "Baseline does")
    remark = f"{_count(first)} each, seed {first.seed}. {_INTERVALS}"
    if alike:
        remark = (
            f"The baseline dies out in {probability(first.odds['baseline_extinction'])}. {remark}"
        )
    return table(headings, rows, left=2, remark=remark)
