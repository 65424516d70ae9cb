"""What replicates say, in words and tables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import answers, effect_words, words
from rebound_tui.presentation.builders.draw_words import percent
from rebound_tui.presentation.builders.run_verdict import baseline_name
from rebound_tui.presentation.descriptions.table import Cell, Table, table
from rebound_tui.presentation.descriptions.words import (
    Answer,
    Phrase,
    Span,
    Verdict,
    answer,
    labelled,
    phrase,
    verdict,
)
from simulation.outcomes.assessment import is_slight
from simulation.outcomes.follow_up import FollowUp

if TYPE_CHECKING:
    from simulation import Ensemble, Result
    from simulation.stochastic.proportions import Proportion

_BADGES = {
    "no_doses": ("NO DOSES GIVEN", "baseline"),
    "dies_out": ("MOSTLY DIES OUT", "good"),
    "no_later_wave": ("NO LATER WAVE", "good"),
    "rebound_likely": ("REBOUND LIKELY", "bad"),
    "too_short": ("RUN TOO SHORT", "warn"),
    "rebound_unlikely": ("REBOUND UNLIKELY", "good"),
    "rebound_possible": ("REBOUND POSSIBLE", "warn"),
    "unclear": ("WITHIN THE NOISE", "warn"),
}
_NOTABLE_RISK = 0.25  # above this probability of a rebound, no badge is green
_INTERVALS = "In brackets, 95% intervals for the error of sampling."


def probability(proportion: Proportion) -> str:
    """A proportion and its 95% interval, in words: 12% (8–17)."""
    low, high = proportion.interval
    return f"{percent(proportion.share)}% ({percent(low)}–{percent(high)})"


def _share(proportion: Proportion) -> str:
    return f"{percent(proportion.share)}%"


def _count(ensemble: Ensemble) -> str:
    return f"{ensemble.replicates:,} replicate{'' if ensemble.replicates == 1 else 's'}"


def _badge(ensemble: Ensemble) -> tuple[str, str]:
    """The badge and role of an ensemble's outlook. It is not green while a rebound is a risk."""
    badge, role = _BADGES[ensemble.outlook]
    if _lower_is_likelier(ensemble):
        return "LOWER PEAK LIKELY", "baseline"
    if ensemble.outlook == "rebound_likely" and is_slight(ensemble.rebound_change["median"]):
        return "SLIGHT REBOUND LIKELY", "baseline"
    higher = (ensemble.change["highest"]["low"] or 0) > 0
    risky = role == "good" and (higher or ensemble.rebound_probability > _NOTABLE_RISK)
    return badge, "warn" if risky else role


def _lower_is_likelier(ensemble: Ensemble) -> bool:
    proportions = ensemble.proportions
    return (
        ensemble.outlook == "rebound_possible"
        and proportions["reverse"].count > proportions["rebound"].count
    )


def ensemble_answer(
    result: Result,
    ensemble: Ensemble,
    follow_up: FollowUp | None = None,
    when_to_start: Verdict | None = None,
    wanted: int = 0,
) -> Answer:
    """A run's answer from its replicates. `wanted` is their final number, if more are to come."""
    briefs = answers.brief_warnings(one for one in result.notices if one.kind != "extinction")
    peak = _probability_line(ensemble, wanted)
    lines = [verdict(peak.badge, peak.role, *peak.phrases, *briefs)]
    if ensemble.outlook != "no_doses":
        lines.insert(ensemble.effect.is_ranked_by_peak, _lives_line(ensemble, follow_up))
    meaning = [*_explanation(ensemble).spans, Span(" "), *_deterministic_sentence(result).spans]
    return answer(
        *lines,
        labelled("Chance", *meaning),
        *answers.beyond_the_run(result, follow_up),
        when_to_start,
    )


def _lives_line(ensemble: Ensemble, follow_up: FollowUp | None) -> Verdict:
    """The line on lives and beds, from the means of the replicates."""
    effect = ensemble.effect
    share = f"fewer {effect.burden} in {_share(ensemble.lower_burden)} of replicates"
    line = effect_words.assessment_line(ensemble.scenario, effect, follow_up, phrase(share))
    burden, *rest = line.phrases
    unclear = effect.assessment == "little_effect" and not effect.averted(effect.burden)
    if not effect.averted(effect.burden):
        burden = phrase(f"no change in {effect.burden} beyond what chance could make")
    else:
        burden = phrase("on average ", *burden.spans)
    return verdict("NO CLEAR EFFECT" if unclear else line.badge, line.role, burden, *rest)


def _probability_line(ensemble: Ensemble, wanted: int = 0) -> Verdict:
    """The line that gives the probabilities of a rebound and of extinction."""
    badge, role = _badge(ensemble)
    proportions = ensemble.proportions
    dies = f"dies out in {probability(proportions['extinction'])}"
    parts = [phrase(dies)]
    if ensemble.outlook != "no_doses":
        without = f"without the {ensemble.scenario.plan.name}"
        parts = [phrase(f"{dies}, {without} {probability(proportions['baseline_extinction'])}")]
        rebound = phrase(f"rebound over 5% in {probability(proportions['large_rebound'])}")
        parts.insert(1 if ensemble.outlook == "dies_out" else 0, rebound)
    if _lower_is_likelier(ensemble):
        parts.insert(0, phrase(f"lower next peak in {probability(proportions['reverse'])}"))
    so_far = f"{ensemble.replicates:,} of {wanted:,} replicates…"
    parts.append(phrase(so_far if wanted > ensemble.replicates else _count(ensemble)))
    if (short := ensemble.verdicts["too_short"]).count:
        parts.append(phrase(Span(f"! {_share(short)} too short to tell", "warn")))
    if ensemble.fit_warnings:
        parts.append(phrase(Span("! the fit may not apply", "warn")))
    return verdict(badge, role, *parts)


def _explanation(ensemble: Ensemble) -> Phrase:
    """Sentences that put the probabilities in context, such as the size of a typical rebound."""
    return phrase(" ".join(_sentences(ensemble)) or "Each replicate is run in whole people.")


def _sentences(ensemble: Ensemble) -> Iterator[str]:
    proportions = ensemble.proportions
    if ensemble.outlook in ("unclear", "rebound_possible", "rebound_unlikely"):
        sides = {"higher": proportions["rebound"], "lower": proportions["reverse"]}
        first, second = sorted(sides, key=lambda side: -sides[side].count)
        split = (
            f"The next peak is {first} in {_share(sides[first])} of pairs and {second} in "
            f"{_share(sides[second])}"
        )
        if ensemble.beyond_noise:
            yield f"{split}, where luck alone would split them evenly."
        else:
            yield f"{split}, as luck alone could make it."
    elif proportions["rebound"].count:
        size = ensemble.rebound_change["median"]
        if size is None:
            yield "Most of the rebounds are waves that their baseline does not have."
        else:
            share, median = _share(proportions["rebound"]), numbers.change(size)[1:]
            yield f"The next peak is higher in {share} of pairs, by a median of {median}."
    if proportions["reintroduction"].count:
        yield f"In {_share(proportions['reintroduction'])} it vanishes and imports bring it back."
    if proportions["final_extinction"].share > proportions["extinction"].share + 0.05:
        yield f"By the last day it is gone in {_share(proportions['final_extinction'])}."


def _deterministic_sentence(result: Result) -> Phrase:
    """The deterministic run's answer in a sentence, to stand beside that of the replicates."""
    if result.verdict == "no_doses":
        return phrase("")
    burden = effect_words.burden_phrase(result.scenario, result.effect).spans
    return phrase(
        "Without chance: ", *burden, "; ", *effect_words.peak_phrase(result.effect).spans, "."
    )


def ensemble_table(ensemble: Ensemble, result: Result) -> Table:
    """A table of each outcome's mean, and of the median and 95% interval of its change."""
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
                " to ".join(_change_text(spread[end]) for end in ("low", "high")),
            ]
        )
    remark = f"Seed {ensemble.seed} · baseline: {baseline_name(result)}. {_INTERVALS}"
    return table(["Outcome", "Mean", "Baseline", "Median change", "95% of pairs"], rows, 1, remark)


def _change_text(change: float | None) -> str:
    return "from none" if change is None else numbers.change(change)


def _median(ensemble: Ensemble, name: str) -> Cell:
    change = ensemble.change[name]["median"]
    if name in ensemble.incomparable or ensemble.outlook == "no_doses":
        return ""
    return Span(_change_text(change), "bad") if change is None else words.peak_change_span(change)


def compared_ensemble_answer(ensembles: Sequence[Ensemble]) -> Answer:
    """A comparison's answer: how many runs help on average, and how many have each outlook."""
    assessments = Counter(one.assessment.replace("_", " ") for one in ensembles)
    helping = assessments.pop("helps", 0)
    adverse = assessments["harms"] or assessments["overloads"]
    lives = verdict(
        f"{helping} OF {len(ensembles)} HELP",
        "warn" if adverse else "good" if helping == len(ensembles) else "baseline",
        f"on average over {_count(ensembles[0])} each",
        *(f"{name}: {count}" for name, count in assessments.items()),
    )
    badges = [_badge(one) for one in ensembles]
    outlooks = Counter(badge.lower() for badge, _ in badges)
    likely = outlooks.pop("rebound likely", 0)
    roles = {role for _, role in badges}
    peaks = verdict(
        f"REBOUND LIKELY IN {likely} OF {len(ensembles)}",
        next(role for role in ("bad", "warn", "baseline", "good") if role in roles),
        *([f"{name}: {count}" for name, count in outlooks.items()] or ["see the table"]),
    )
    return answer(peaks, lives) if ensembles[0].effect.is_ranked_by_peak else answer(lives, peaks)


def probability_table(labels: Sequence[Cell], ensembles: Sequence[Ensemble], heading: str) -> Table:
    """A table of probabilities with a row an ensemble.

    If all baselines die out equally often, that probability goes in the remark and has no column.
    """
    first = ensembles[0]
    alike = len({ensemble.proportions["baseline_extinction"] for ensemble in ensembles}) == 1
    rows: list[list[Cell]] = []
    for label, ensemble in zip(labels, ensembles, strict=True):
        badge, role = _badge(ensemble)
        shown = ("large_rebound", "extinction", *(() if alike else ("baseline_extinction",)))
        burden = words.change_span(ensemble.effect.change[first.effect.burden])
        probabilities = (probability(ensemble.proportions[name]) for name in shown)
        rows.append([label, Span(badge.lower(), role), burden, *probabilities])
    headings = [heading, "With chance", f"Mean {first.effect.burden}", "Rebound >5%", "Dies out"]
    if not alike:
        headings.append("Baseline does")
    remark = f"{_count(first)} each, seed {first.seed}. {_INTERVALS}"
    if alike:
        extinction = probability(first.proportions["baseline_extinction"])
        remark = f"The baseline dies out in {extinction}. {remark}"
    return table(headings, rows, left=2, remark=remark)
