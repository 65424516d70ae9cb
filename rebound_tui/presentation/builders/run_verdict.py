"""Whether a run rebounds, and why, in words."""

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import effect_words
from rebound_tui.presentation.builders.words import joined
from rebound_tui.presentation.descriptions.words import (
    Phrase,
    Span,
    Verdict,
    labelled,
    phrase,
    verdict,
)
from simulation import Peak, Result
from simulation.outcomes.assessment import is_slight
from simulation.outcomes.follow_up import LocalRebounds


def rebound_line(result: Result, local: LocalRebounds | None = None, *more: Phrase) -> Verdict:
    """The line of an answer that gives the next peak, its cause, and any patches that differ."""
    badge, role = effect_words.verdict_badge(result.effect)
    said: list[str | Span] = [*_peak(result), " ", result.cause.text]
    if local:
        said += [" ", _local(local)]
        role = "baseline" if is_slight(local.largest) else "warn"
    raised = [one for one in result.notices if one.kind == "raised_wave"]
    if raised and result.restriction_spans:  # as where tall and low years come in turn
        said += [" ", Span(f"But w{raised[0][1:]}", "warn")]
        role = "warn"
    if role == "good" and _climbs_back(result):
        role = "warn"
    return verdict(badge, role, phrase(*said), *more)


def _climbs_back(result: Result) -> bool:
    """Whether cases climb after a restriction to a peak above the one that the verdict is about."""
    peak = result.after_restriction
    compared = compared_peaks(result)
    return bool(peak and compared and peak.value > compared[0].value)


def lifted_line(result: Result) -> Verdict | None:
    """How high cases climb once a restriction is lifted. None if the run does not show that."""
    scenario = result.scenario
    if (eased := result.eased_on) is None:
        return None
    label = "Eased" if scenario.restriction.table else "Lifted"
    since = f"From {numbers.day(scenario, eased)}, cases"
    if (peak := result.after_restriction) is None:
        return labelled(label, f"{since} only fall.")
    height = Span(
        numbers.people(scenario, peak.value), "warn" if _climbs_back(result) else "", strong=True
    )
    day = numbers.day(scenario, peak.day)
    end = f" by {day}, and are still rising" if peak.censored else f" on {day}"
    if peak.day != result.run.outcomes.next_peak.day:  # which the verdict compares already
        most = numbers.people(scenario, result.baseline.outcomes.highest.value)
        end += f". The baseline's highest is {most}"
    return labelled(label, f"{since} climb to ", height, f"{end}.")


def _local(local: LocalRebounds) -> Span:
    size = "" if local.largest is None else f", by up to {numbers.change(local.largest)[1:]}"
    text = f"The peak does rise in {local.count:,} of the {local.total:,} regions{size}."
    return Span(text, "" if is_slight(local.largest) else "warn")


def baseline_name(result: Result) -> str:
    """What the run is compared with."""
    if result.baseline_dose_spans:
        return "roll-out alone"
    return f"no {joined(result.plan_measures, 'or')}"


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


def own_figures(result: Result) -> list[Phrase]:
    """The figures of a run that is compared with nothing."""
    scenario = result.scenario
    outcomes = result.run.outcomes
    parts = []
    if outcomes.deaths is not None and outcomes.highest_icu:
        parts.append(phrase(f"{numbers.people(scenario, outcomes.deaths)} deaths"))
        most = numbers.people(scenario, outcomes.highest_icu.value)
        over = effect_words.is_over_beds(scenario, result.effect)
        beds = (
            f", over the {numbers.count(effect_words.beds_of(scenario) or 0)} beds" if over else ""
        )
        parts.append(phrase(f"at most {most} in {scenario.care_name}", Span(beds, "bad")))
    peaks = {"highest": outcomes.highest}
    if outcomes.next_peak.value >= result.small and not outcomes.next_peak.censored:
        peaks["next"] = outcomes.next_peak
    return parts + [
        phrase(f"{name} peak {_height(result, peak)} on {numbers.day(scenario, peak.day)}")
        for name, peak in peaks.items()
    ]


def _peak(result: Result) -> list[str | Span]:
    compared = compared_peaks(result)
    assert compared
    ours, theirs, change = compared
    if result.verdict == "too_short":
        last = numbers.day(result.scenario, result.scenario.days)
        return [f"Cases are still rising on {last}: run more days."]
    name = "highest peak" if result.verdict == "no_later_wave" else "next peak"
    if change is None:
        return [f"The {name} is {_height(result, ours)}, against {_height(result, theirs)}."]
    timing = ""
    if result.verdict == "no_later_wave" and abs(delay := round(ours.day - theirs.day)) > 1:
        timing = f", and comes {abs(delay)} days {'later' if delay > 0 else 'earlier'}"
    return [f"The {name} is ", effect_words.peak_size(change), f"{timing}."]
