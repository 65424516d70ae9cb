"""What to know before trusting a run's figures."""

from collections.abc import Iterator

from simulation.outcomes.advice import MUCH_UNUSED
from simulation.outcomes.wave_table import crests
from simulation.outcomes.waves import Peak, Waves
from simulation.results.result import Result
from simulation.support.messages import Message, as_message
from simulation.support.notices.kinds import MessageKind

_RAISED_WAVE = 0.05


def notices(result: Result, cases: Waves, lowest: Peak | None) -> tuple[Message, ...]:
    """The warnings, weightiest first. `lowest` is the run's fewest people infected."""
    return (
        *_run_length(result, cases),
        *_other_waves(result, cases),
        *(notice for notice, matters in _unused_doses(result) if matters),
        *_extinction(result, cases, lowest),
        *_capacity(result),
        *_inherited_baseline(result),
        *_suspect_inputs(result),
    )


def run_notes(result: Result) -> tuple[Message, ...]:
    """What is worth knowing of a run, but could not change the conclusion."""
    return tuple(notice for notice, matters in _unused_doses(result) if not matters)


def _notice(kind: MessageKind, brief: str, text: str) -> Message:
    """A blank `brief` keeps it out of the headline, which already says as much."""
    return Message(text, kind, brief=brief)


def _run_length(result: Result, cases: Waves) -> Iterator[Message]:
    last = result.scenario.day_name(result.scenario.days)
    baseline = result.model.baseline_run.tally.cases
    if result.verdict == "too_short":
        text = f"Cases are still rising when the run ends on {last}"
        yield _notice("censored", "", f"{text}, so the next peak is not known. Run more days.")
    elif result.change["next_peak"] is None and result.verdict != "rebound":
        curves = (cases, baseline)
        if any(curve.still_rising or curve.daily[-1] >= result.small for curve in curves):
            state = "rising" if any(curve.still_rising for curve in curves) else "not yet low"
            text = f"Cases are {state} when the run ends on {last}."
            text += " A longer run may show a later wave."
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
            text = f"The {name} is not a true peak: it is the value when the run ends on {last}."
            yield _notice(
                "censored",
                "" if care in name else f"{name} is the last day's value",
                f"{text} A longer run may show a later wave.",
            )


def _other_waves(result: Result, cases: Waves) -> Iterator[Message]:
    """What the verdict, which is about one wave, leaves out."""
    if result.verdict == "no_doses":
        return
    day_name = result.scenario.day_name
    first, *later = result.waves
    own = [peak for peak in crests(cases) if peak.value >= result.small]
    if later and own and own[0].day > first.last_day:
        text = (
            f"The first wave is delayed from {day_name(first.baseline_day)} to "
            f"{day_name(own[0].day)}. The baseline's first wave is over by then, so it is "
            "compared with a later one."
        )
        yield _notice("delayed", "first wave delayed", text)
    if _is_tail(result, cases):
        opens = result.windows["cases"]
        text = (
            "The run's next peak is no new wave: it is the tail of the one before, on "
            f"{day_name(opens)}, when the baseline is at its lowest."
        )
        yield _notice("tail", "it is the earlier wave's tail", text)
    raised = [wave for wave in later if not wave.censored and (wave.change or 0) > _RAISED_WAVE]
    if result.verdict in ("no_rebound", "no_later_wave") and raised:
        wave = max(raised, key=lambda wave: wave.change or 0)
        number = result.waves.index(wave) + 1
        text = f"Wave {number}, on {day_name(wave.day)}, is {wave.change:.0%} above the baseline's."
        yield _notice("raised_wave", f"wave {number} is up {wave.change:.0%}", text)
    if result.verdict == "no_later_wave" and len(own) > len(result.waves):
        plan = result.scenario.plan.name
        text = (
            f"The {plan} leaves a further wave, on {day_name(own[-1].day)}, which the baseline "
            "does not have."
        )
        yield _notice("split", f"the {plan} splits the wave", text)
    if (rise := result.change["highest"] or 0) > 0.001 and not _answer_gives_highest(result):
        text = (
            f"Active cases are highest on {day_name(result.run.outcomes.highest.day)}, and "
            f"{rise:.1%} above the most that the baseline ever has."
        )
        yield _notice("highest", "highest peak raised", text)


def _answer_gives_highest(result: Result) -> bool:
    """Whether the answer already tells of the highest cases: as its load, or as its peak."""
    outcomes = result.run.outcomes
    is_the_rebound = result.rebound and outcomes.highest.day == outcomes.next_peak.day
    return is_the_rebound or result.verdict == "no_later_wave" or result.effect.load == "highest"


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


def _unused_doses(result: Result) -> Iterator[tuple[Message, bool]]:
    """What to say of unused doses, each with whether it could change the conclusion."""
    ours = result.run.outcomes
    theirs = result.baseline.outcomes
    days = result.scenario.days
    supply = ours.doses_given + ours.doses_unused - theirs.doses_given - theirs.doses_unused
    unused = ours.doses_unused - theirs.doses_unused
    cut_short = f"the run ends on {result.scenario.day_name(days)}, before the doses do"
    if supply > 0 and unused > 1e-9 * supply:
        shown = _percent(min(unused / supply, 1))
        campaign = result.scenario.campaign
        first, end = (campaign.start, campaign.end) if theirs.doses_given else result.dose_spans[-1]
        late = end > days or first >= days
        cause = cut_short if late else result.model.why_doses_are_unused()
        text = f"{shown.capitalize()} of the doses are unused: {cause}."
        notice = _notice("doses", f"{shown} of doses unused", text)
        yield notice, late or unused >= MUCH_UNUSED * supply
    if theirs.doses_unused > 0.01 * (planned := theirs.doses_given + theirs.doses_unused):
        shown = _percent(theirs.doses_unused / planned)
        late = any(end > days for _, end in result.baseline_dose_spans)
        cause = cut_short if late else "too few people are left to take them"
        text = f"{shown} of the roll-out's doses are unused in the baseline: {cause}."
        notice = _notice("doses", f"{shown} of the roll-out unused", text)
        yield notice, late or theirs.doses_unused >= MUCH_UNUSED * planned


def _extinction(result: Result, cases: Waves, lowest: Peak | None) -> Iterator[Message]:
    if lowest is None or lowest.value >= 1:
        return
    text = f"Fewer than one person is infected on {result.scenario.day_name(lowest.day)}"
    if not cases.still_rising and cases.highest_from(int(lowest.day)).value < result.small:
        yield _notice("extinction", "dies out", f"{text}: the disease dies out.")
        return
    text += (
        ": a later wave needs new cases from outside. For the probability of dying out, "
        "add --replicates 200 (R in the app)."
    )
    yield _notice("extinction", "the disease may die out", text)


def _capacity(result: Result) -> Iterator[Message]:
    if days := result.run.outcomes.days_above_capacity:
        text = f"The number in {result.scenario.care_name} is above the capacity on {days} days"
        if result.verdict != "no_doses":
            text += f", against {result.baseline.outcomes.days_above_capacity} in the baseline"
        yield _notice("capacity", "", f"{text}.")


def _inherited_baseline(result: Result) -> Iterator[Message]:
    choice = getattr(result.scenario, "baseline", None)
    if isinstance(choice, Message) and result.scenario.plan.is_enabled:
        text = (
            f"{choice.fields['file']} is a version 1 file, so its baseline has no doses, and the "
            "changes credit the campaign with the roll-out too. To see what the campaign adds, "
            "change its line version = 1 to version = 2, or set baseline=rollout."
        )
        yield _notice("old_baseline", "old baseline", text)


def _suspect_inputs(result: Result) -> Iterator[Message]:
    for text in result.model.input_warnings():
        yield _notice("inputs", as_message(text).fields.get("brief", "suspect input"), text)
