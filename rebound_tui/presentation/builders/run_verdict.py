"""Whether a run rebounds, in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders.words import change_span
from rebound_tui.presentation.descriptions.words import Phrase, Span, Verdict, phrase, verdict
from simulation import Peak, Result
from simulation.outcomes.objectives import is_rise

if TYPE_CHECKING:
    from simulation import Uncertainty

BADGES = {
    "no_doses": ("NO DOSES GIVEN", "warn"),
    "no_later_wave": ("NO LATER WAVE", "good"),
    "too_short": ("RUN TOO SHORT", "warn"),
    "rebound": ("REBOUND", "bad"),
    "no_rebound": ("NO REBOUND", "good"),
}


def run_verdict(result: Result, uncertainty: Uncertainty | None = None) -> Verdict:
    """The answer, with its warnings in brief."""
    badge, role = BADGES[result.verdict]
    if result.verdict == "no_doses":
        parts = _own_figures(result)
        if not result.dose_spans:
            badge = "NO CAMPAIGN"
            role = "baseline"
    else:
        parts = [_peak(result), _burden(result)]
        if result.verdict == "no_later_wave" and is_rise(result.change["highest"]):
            role = "bad"
        if uncertainty:
            parts.append(phrase(f"rebound in {uncertainty.rebound_probability:.0%} of draws"))
        if result.baseline_dose_spans:
            parts.append(phrase(f"baseline: {baseline_name(result)}"))
    if icu := result.run.outcomes.highest_icu:
        parts.append(phrase(f"{result.scenario.care_name} at most {numbers.count(icu.value)}"))
    briefs = [notice.fields["brief"] for notice in result.notices if notice.fields["brief"]]
    if uncertainty and uncertainty.warnings:
        briefs.append("the fit may not apply")
    parts += [phrase(Span(f"! {brief}", "warn")) for brief in dict.fromkeys(briefs)]
    return verdict(badge, role, *parts)


def run_cause(result: Result) -> Phrase:
    """Why, in one sentence."""
    return phrase(result.cause.text)


def baseline_name(result: Result) -> str:
    """What the run is compared with."""
    return "roll-out alone" if result.baseline_dose_spans else "no doses"


def compared_peaks(result: Result) -> tuple[Peak, Peak, float | None] | None:
    """The run's peak and the baseline's that the verdict rests on, and the change if it is fair."""
    ours = result.run.outcomes
    theirs = result.baseline.outcomes
    if result.verdict == "no_doses":
        return None
    if result.verdict == "no_later_wave":
        visible = theirs.highest.value >= result.small
        return ours.highest, theirs.highest, result.change["highest"] if visible else None
    fair = result.verdict != "too_short" and theirs.next_peak.value >= result.small
    return ours.next_peak, theirs.next_peak, result.change["next_peak"] if fair else None


def _height(result: Result, peak: Peak) -> str:
    return numbers.written(peak.value, numbers.unit_of(result.scenario))


def _own_figures(result: Result) -> list[Phrase]:
    outcomes = result.run.outcomes
    peaks = {"highest": outcomes.highest}
    if outcomes.next_peak.value >= result.small and not outcomes.next_peak.censored:
        peaks["next peak"] = outcomes.next_peak
    parts = [
        phrase(f"{name} {_height(result, peak)}, {numbers.day(result.scenario, peak.day)}")
        for name, peak in peaks.items()
    ]
    if outcomes.deaths is not None:
        parts.append(phrase(f"deaths {numbers.count(outcomes.deaths)}"))
    return parts


def _peak(result: Result) -> Phrase:
    compared = compared_peaks(result)
    assert compared
    ours, theirs, change = compared
    if result.verdict == "too_short":
        last = numbers.day(result.scenario, result.scenario.days)
        return phrase(f"cases are still rising on {last}: run more days")
    name = "highest peak" if result.verdict == "no_later_wave" else "next peak"
    heights = f"{_height(result, ours)} against {_height(result, theirs)}"
    if change is None:
        return phrase(f"{name} {heights}")
    timing = ""
    if result.verdict == "no_later_wave" and (delay := round(ours.day - theirs.day)):
        timing = f", {abs(delay)} d {'later' if delay > 0 else 'earlier'}"
    return phrase(f"{name} ", change_span(change), f" ({heights}){timing}")


def _burden(result: Result) -> Phrase:
    name = result.model.burden()
    so_far = " so far" if result.verdict == "too_short" else ""
    return phrase(f"{name}{so_far} ", change_span(result.change[name]))
