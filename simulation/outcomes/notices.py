"""What to know before trusting a run's figures."""

from collections.abc import Iterator

from simulation.outcomes.results import Result
from simulation.outcomes.wave_table import crests
from simulation.outcomes.waves import Peak, Waves
from simulation.scenario.keys import declared
from simulation.support.messages import Message, as_message

_RAISED_WAVE = 0.05


def notices(result: Result, cases: Waves, lowest: Peak | None) -> tuple[Message, ...]:
    """The warnings, weightiest first. `lowest` is the run's fewest people infected."""
    return (
        *_run_length(result, cases),
        *_other_waves(result, cases),
        *_unused_doses(result),
        *_extinction(result, cases, lowest),
        *_capacity(result),
        *_inherited_baseline(result),
        *_suspect_inputs(result),
    )


def _notice(kind: str, brief: str, text: str) -> Message:
    """A blank `brief` keeps it out of the headline, which already says as much."""
    return Message(text, kind, brief=brief)


def _run_length(result: Result, cases: Waves) -> Iterator[Message]:
    days = result.scenario.days
    baseline = result.model.baseline_run.tally.cases
    if result.verdict == "too_short":
        text = f"Cases are still rising on the last day, {days}, so the next peak is not known."
        yield _notice("censored", "", f"{text} Run more days.")
    elif result.change["next_peak"] is None and result.verdict != "rebound":
        curves = (cases, baseline)
        if any(curve.still_rising or curve.daily[-1] >= result.small for curve in curves):
            state = "rising" if any(curve.still_rising for curve in curves) else "not yet low"
            text = f"Cases are {state} on the last day, {days}. A longer run may show a later wave."
            yield _notice("censored", "a longer run may show one", text)
    else:
        ours = result.run.outcomes
        theirs = result.baseline.outcomes
        care = result.scenario.care_name
        peaks = {
            "next peak": ours.next_peak,
            "baseline's next peak": theirs.next_peak,
            f"{care} next peak": ours.icu_next_peak,
            f"baseline's {care} next peak": theirs.icu_next_peak,
        }
        if name := next((name for name, peak in peaks.items() if peak and peak.censored), None):
            text = f"The {name} is censored: it is the value on the last day, {days}."
            yield _notice(
                "censored",
                "" if care in name else f"{name} censored",
                f"{text} A longer run may show a later wave.",
            )


def _other_waves(result: Result, cases: Waves) -> Iterator[Message]:
    """What the verdict, which is about one wave, leaves out."""
    if result.verdict == "no_doses":
        return
    first, *later = result.waves
    own = [peak for peak in crests(cases) if peak.value >= result.small]
    if later and own and own[0].day > first.last_day:
        text = (
            f"The first wave is delayed to day {own[0].day:.0f}, past the baseline's first trough, "
            "so it meets a later wave of the baseline, whose first peaks on day "
            f"{first.baseline_day:.0f}."
        )
        yield _notice("delayed", "first wave delayed", text)
    if _is_tail(result, cases):
        opens = result.windows["cases"]
        text = (
            "The run's next peak is no new wave: it is the tail of the one before, on day "
            f"{opens}, "
            "when the baseline is at its trough."
        )
        yield _notice("tail", "it is the earlier wave's tail", text)
    raised = [wave for wave in later if not wave.censored and (wave.change or 0) > _RAISED_WAVE]
    if result.verdict in ("no_rebound", "no_later_wave") and raised:
        wave = max(raised, key=lambda wave: wave.change or 0)
        number = result.waves.index(wave) + 1
        text = f"Wave {number}, on day {wave.day:.0f}, is {wave.change:.0%} above the baseline's."
        yield _notice("raised_wave", f"wave {number} is up {wave.change:.0%}", text)
    if result.verdict == "no_later_wave" and len(own) > len(result.waves):
        text = (
            f"The campaign leaves a further wave, on day {own[-1].day:.0f}, which the baseline "
            "lacks."
        )
        yield _notice("split", "the campaign splits the wave", text)
    if result.verdict != "no_later_wave" and (result.change["highest"] or 0) > 0.001:
        day = result.run.outcomes.highest.day
        text = f"The highest value, on day {day:.0f}, is above any in the baseline."
        yield _notice("highest", "highest peak raised", text)


def _is_tail(result: Result, cases: Waves) -> bool:
    """Whether the run's highest in the window is an earlier wave that is late in falling."""
    opens = result.windows["cases"]
    if (
        result.verdict not in ("rebound", "no_rebound")
        or result.run.outcomes.next_peak.day != opens
    ):
        return False
    baseline = result.model.baseline_run.tally.cases
    return cases.on(opens).value > (1 + _RAISED_WAVE) * baseline.on(opens).value


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else "under 1%"


def _unused_doses(result: Result) -> Iterator[Message]:
    ours = result.run.outcomes
    theirs = result.baseline.outcomes
    days = result.scenario.days
    supply = ours.doses_given + ours.doses_unused - theirs.doses_given - theirs.doses_unused
    unused = ours.doses_unused - theirs.doses_unused
    if supply > 0 and unused > 1e-9 * supply:
        shown = _percent(min(unused / supply, 1))
        campaign = result.scenario.campaign
        first, end = (campaign.start, campaign.end) if theirs.doses_given else result.dose_spans[-1]
        if end > days or first >= days:
            cause = f"the run ends on day {days}, before the doses do"
        else:
            cause = result.model.why_doses_are_unused()
        text = f"{shown.capitalize()} of the doses are unused: {cause}."
        yield _notice("doses", f"{shown} of doses unused", text)
    if theirs.doses_unused > 0.01 * (planned := theirs.doses_given + theirs.doses_unused):
        shown = _percent(theirs.doses_unused / planned)
        text = (
            f"{shown} of the roll-out's doses are unused in the baseline: they fall after the "
            "run, or find nobody."
        )
        yield _notice("doses", f"{shown} of the roll-out unused", text)


def _extinction(result: Result, cases: Waves, lowest: Peak | None) -> Iterator[Message]:
    if lowest is None or lowest.value >= 1:
        return
    text = f"Fewer than one person is infected on day {lowest.day:.0f}"
    if not cases.still_rising and cases.highest_from(int(lowest.day)).value < result.small:
        yield _notice("extinction", "dies out", f"{text}: the disease dies out.")
        return
    text += ": a later wave presumes that the disease is brought back"
    if "disease.imports" in declared(type(result.scenario)):
        text += " (imports models that)"
    text += ". For the odds that it dies out instead, add --replicates 200, or press R in the app."
    yield _notice("extinction", "under one person infected", text)


def _capacity(result: Result) -> Iterator[Message]:
    if days := result.run.outcomes.days_above_capacity:
        text = f"The number in {result.scenario.care_name} is above the capacity on {days} days"
        if result.verdict != "no_doses":
            text += f", against {result.baseline.outcomes.days_above_capacity} in the baseline"
        yield _notice("capacity", "", f"{text}.")


def _inherited_baseline(result: Result) -> Iterator[Message]:
    choice = getattr(result.scenario, "baseline", None)
    if isinstance(choice, Message) and result.scenario.campaign.enabled:
        text = (
            f"{choice.fields['file']} is a version 1 file, so its baseline has no doses, and the "
            "changes credit the campaign with the roll-out too. To see what the campaign adds, "
            "change its line version = 1 to version = 2, or set baseline=rollout."
        )
        yield _notice("old_baseline", "old baseline", text)


def _suspect_inputs(result: Result) -> Iterator[Message]:
    for text in result.model.input_warnings():
        yield _notice("inputs", as_message(text).fields.get("brief", "suspect input"), text)
