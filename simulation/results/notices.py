"""What to know before trusting a run's figures."""

from collections.abc import Iterator

from simulation.outcomes.advice import MUCH_UNUSED
from simulation.outcomes.wave_table import crests
from simulation.outcomes.waves import Peak, Waves
from simulation.results.result import Result
from simulation.support.messages import Message, as_message
from simulation.support.notices import run_notices

_RAISED_WAVE = 0.05


def notices(result: Result, cases: Waves, lowest: Peak | None) -> tuple[Message, ...]:
    """The warnings, weightiest first. `lowest` is the run's fewest people infected."""
    return (
        *_restriction(result),
        *_run_length(result, cases),
        *_other_waves(result, cases),
        *(notice for notice, matters in _unused_doses(result) if matters),
        *_extinction(result, cases, lowest),
        *_capacity(result),
        *_inherited_baseline(result),
        *(run_notices.suspect_input(as_message(one)) for one in result.model.input_warnings()),
    )


def run_notes(result: Result) -> tuple[Message, ...]:
    """What is worth knowing of a run, but could not change the conclusion."""
    return tuple(notice for notice, matters in _unused_doses(result) if not matters)


def _restriction(result: Result) -> Iterator[Message]:
    """Warn where the run does not show the end of a restriction, or has nothing of it."""
    scenario = result.scenario
    restriction = getattr(scenario, "restriction", None)
    if not (restriction and restriction.enabled):
        return
    cuts = result.model.cuts()
    last = scenario.day_name(scenario.days)
    if restriction.table and not restriction.is_active:
        yield run_notices.restriction_without_strength()
    elif restriction.is_active and cuts.first_day[0] >= scenario.days:
        first = scenario.day_name(restriction.start)
        yield run_notices.restriction_outside_run(None if restriction.table else first, last)
    elif cuts.has_effect and result.eased_on is None:
        yield run_notices.restriction_not_lifted(last)


def _run_length(result: Result, cases: Waves) -> Iterator[Message]:
    last = result.scenario.day_name(result.scenario.days)
    baseline = result.model.baseline_run.tally.cases
    if result.verdict == "too_short":
        yield run_notices.still_rising(last)
    elif result.change["next_peak"] is None and result.verdict != "rebound":
        curves = (cases, baseline)
        if any(curve.still_rising or curve.daily[-1] >= result.small for curve in curves):
            rising = any(curve.still_rising for curve in curves)
            yield run_notices.wave_may_follow(last, rising=rising)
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
        cut_off = (name for name, peak in peaks.items() if peak and peak.censored and peak.value)
        if name := next(cut_off, None):
            yield run_notices.peak_on_last_day(peak=name, last=last, of_beds=care in name)


def _other_waves(result: Result, cases: Waves) -> Iterator[Message]:
    """What the verdict, which is about one wave, leaves out."""
    if result.verdict == "no_doses":
        return
    day_name = result.scenario.day_name
    first, *later = result.waves
    own = [peak for peak in crests(cases) if peak.value >= result.small]
    if later and own and own[0].day > first.last_day:
        yield run_notices.delayed(due=day_name(first.baseline_day), day=day_name(own[0].day))
    if _is_tail(result, cases):
        yield run_notices.tail(day_name(result.windows["cases"]))
    raised = [wave for wave in later if not wave.censored and (wave.change or 0) > _RAISED_WAVE]
    if result.verdict in ("no_rebound", "no_later_wave") and raised:
        wave = max(raised, key=lambda wave: wave.change or 0)
        number = result.waves.index(wave) + 1
        yield run_notices.raised_wave(number, day_name(wave.day), wave.change or 0)
    if result.verdict == "no_later_wave" and len(own) > len(result.waves):
        yield run_notices.split(plan=result.plan_name, day=day_name(own[-1].day))
    if (rise := result.change["highest"] or 0) > 0.001 and not _answer_gives_highest(result):
        yield run_notices.highest(day_name(result.run.outcomes.highest.day), rise)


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


def _unused_doses(result: Result) -> Iterator[tuple[Message, bool]]:
    """What to say of unused doses, each with whether it could change the conclusion."""
    ours = result.run.outcomes
    theirs = result.baseline.outcomes
    days = result.scenario.days
    supply = ours.doses_given + ours.doses_unused - theirs.doses_given - theirs.doses_unused
    unused = ours.doses_unused - theirs.doses_unused
    cut_short = f"the run ends on {result.scenario.day_name(days)}, before the doses do"
    if supply > 0 and unused > 1e-9 * supply:
        campaign = result.scenario.campaign
        first, end = (campaign.start, campaign.end) if theirs.doses_given else result.dose_spans[-1]
        # Each round has the same doses, so this is the share that falls after the run.
        rounds = 1 if theirs.doses_given else len(campaign.spans(days)) or 1
        after = min((end - days) / (end - first), 1) / rounds
        late = after > 0 and (rounds == 1 or 2 * after >= unused / supply)
        cause = cut_short if late else result.model.why_doses_are_unused()
        notice = run_notices.unused_doses(min(unused / supply, 1), cause, in_baseline=False)
        yield notice, late or unused >= MUCH_UNUSED * supply
    if theirs.doses_unused > 0.01 * (planned := theirs.doses_given + theirs.doses_unused):
        late = any(end > days for _, end in result.baseline_dose_spans)
        cause = cut_short if late else "too few people are left to take them"
        notice = run_notices.unused_doses(theirs.doses_unused / planned, cause, in_baseline=True)
        yield notice, late or theirs.doses_unused >= MUCH_UNUSED * planned


def _extinction(result: Result, cases: Waves, lowest: Peak | None) -> Iterator[Message]:
    if lowest is not None and lowest.value < 1:
        gone = not cases.still_rising and cases.highest_from(int(lowest.day)).value < result.small
        yield run_notices.extinction(result.scenario.day_name(lowest.day), returns=not gone)


def _capacity(result: Result) -> Iterator[Message]:
    if days := result.run.outcomes.days_above_capacity:
        theirs = result.baseline.outcomes.days_above_capacity
        against = None if result.verdict == "no_doses" else theirs
        yield run_notices.over_capacity(result.scenario.care_name, days, against)


def _inherited_baseline(result: Result) -> Iterator[Message]:
    choice = getattr(result.scenario, "baseline", None)
    if isinstance(choice, Message) and result.scenario.plan.is_enabled:
        yield run_notices.old_baseline(choice.fields["file"])
