"""Whether a run rebounds, in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders.words import change_span
from rebound_tui.presentation.descriptions.words import Span, Verdict, phrase, verdict
from simulation.outcomes.results import Result
from simulation.outcomes.waves import Peak

if TYPE_CHECKING:
    from simulation.inference.posterior import Uncertainty


def _headline(result: Result) -> tuple[str, str]:
    """The verdict's word and its role. With nothing to compare, "no rebound" would mislead."""
    if result.rebound:
        return "REBOUND", "bad"
    if not result.run.outcomes.doses_given:
        return "NO DOSES GIVEN", "warn"
    if len(result.baseline.peaks) < 2 and result.run.outcomes.next_peak.censored:
        return "NO SECOND WAVE", "warn"
    return "NO REBOUND", "good"


def run_verdict(result: Result, uncertainty: Uncertainty | None = None) -> Verdict:
    """The answer, with its warnings in brief."""
    scenario = result.scenario
    outcomes = result.run.outcomes
    change = result.change
    unit = numbers.unit_of(scenario)

    def height_and_day(peak: Peak) -> str:
        return f"{numbers.written(peak.value, unit)}, {numbers.day(scenario, peak.day)}"

    peak = height_and_day(outcomes.next_peak)
    if not result.dose_spans:
        highest = height_and_day(outcomes.highest)
        badge = "NO CAMPAIGN"
        role = "baseline"
        parts = [phrase(f"highest {highest}"), phrase(f"next peak {peak}")]
        if outcomes.deaths is not None:
            parts.append(phrase(f"deaths {numbers.count(outcomes.deaths)}"))
    else:
        badge, role = _headline(result)
        other = "deaths" if "deaths" in change else "infections"
        parts = [
            phrase("next peak ", change_span(change["next_peak"]), f" ({peak})"),
            phrase(f"{other} ", change_span(change[other])),
        ]
        if uncertainty:
            parts.append(phrase(f"rebound in {uncertainty.rebound_probability:.0%} of draws"))
        if not outcomes.doses_unused:
            parts.append(phrase("all doses given"))
    briefs = [notice.fields["brief"] for notice in result.notices if notice.fields["brief"]]
    if uncertainty and uncertainty.warnings:
        briefs.append("the fit may not apply")
    parts += [phrase(Span(f"! {brief}", "warn")) for brief in dict.fromkeys(briefs)]
    return verdict(badge, role, *parts)
