"""Notices about one run, its replicates, and runs that are set side by side.

A day is given as the scenario names it, such as "day 182" or a date. Every warning that a run keeps
in `Result.notices` has a `brief`.
"""

from simulation.support.messages import Message

LONGER_RUN = "A longer run may show a later wave."


def still_rising(last: str) -> Message:
    text = f"Cases are still rising when the run ends on {last}, so the next peak is not known."
    return Message(f"{text} Run more days.", "censored", brief="")


def wave_may_follow(last: str, *, rising: bool) -> Message:
    text = f"Cases are {'rising' if rising else 'not yet low'} when the run ends on {last}."
    return Message(f"{text} {LONGER_RUN}", "censored", brief="a wave may follow the run")


def peak_on_last_day(*, peak: str, last: str, of_beds: bool) -> Message:
    text = f"The {peak} is not a true peak: it is the value when the run ends on {last}."
    brief = "" if of_beds else f"{peak} is the last day's value"
    return Message(f"{text} {LONGER_RUN}", "censored", brief=brief)


def restriction_without_strength() -> Message:
    text = "restriction.table has no effect, as restriction.strength is 0. Set that to the share "
    text += "of contacts that a level of 1 stops, such as 50%."
    return Message(text, "inputs", brief="the restriction has no strength")


def restriction_outside_run(first: str | None, last: str) -> Message:
    """`first` is the restriction's first day, or None where a table gives its days."""
    text = f"restriction.start: the restriction begins on {first}, and the run ends on {last}, so "
    text += "it has no effect. Begin it earlier, or run more days."
    if first is None:
        text = f"restriction.table: has no level above 0 within the run, which ends on {last}, so "
        text += "it has no effect. Move start_date, or run more days."
    return Message(text, "inputs", brief="the restriction is outside the run")


def restriction_not_lifted(last: str) -> Message:
    text = f"The restriction still holds when the run ends on {last}, so the figures leave out "
    text += "what follows it. Run more days."
    return Message(text, "censored", brief="not yet lifted")


def delayed(*, due: str, day: str) -> Message:
    text = f"The first wave is delayed from {due} to {day}. The baseline's first wave is "
    text += "over by then, so it is compared with a later one."
    return Message(text, "delayed", brief="first wave delayed")


def tail(day: str) -> Message:
    text = f"The run's next peak is no new wave: it is the tail of the one before, on {day}, when "
    text += "the baseline is at its lowest."
    return Message(text, "tail", brief="the next peak is a wave's tail")


def raised_wave(number: int, day: str, rise: float) -> Message:
    text = f"Wave {number}, on {day}, is {rise:.0%} above the baseline's."
    return Message(text, "raised_wave", brief=f"wave {number} is up {rise:.0%}")


def split(*, plan: str, day: str) -> Message:
    text = f"The {plan} leaves a further wave, on {day}, which the baseline does not have."
    return Message(text, "split", brief=f"the {plan} splits the wave")


def highest(day: str, rise: float) -> Message:
    text = f"Active cases are highest on {day}, and {rise:.1%} above the most that the baseline"
    return Message(f"{text} ever has.", "highest", brief="highest peak raised")


def unused_doses(share: float, cause: str, *, in_baseline: bool) -> Message:
    shown = f"{share:.0%}" if share >= 0.01 else "under 1%"
    if in_baseline:
        text = f"{shown} of the roll-out's doses are unused in the baseline: {cause}."
        return Message(text, "doses", brief=f"{shown} of the roll-out unused")
    text = f"{shown.capitalize()} of the doses are unused: {cause}."
    return Message(text, "doses", brief=f"{shown} of doses unused")


def extinction(day: str, *, returns: bool) -> Message:
    text = f"Fewer than one person is infected on {day}"
    if not returns:
        return Message(f"{text}: the disease dies out.", "extinction", brief="dies out")
    text += ": a later wave needs new cases from outside. For the probability of dying out, "
    text += "add --replicates 200 (R in the app)."
    return Message(text, "extinction", brief="the disease may die out")


def over_capacity(care: str, days: int, baseline_days: int | None) -> Message:
    against = "" if baseline_days is None else f", against {baseline_days} in the baseline"
    text = f"The number in {care} is above the capacity on {days} days{against}."
    return Message(text, "capacity", brief="")


def old_baseline(file: str) -> Message:
    text = f"{file} is a version 1 file, so its baseline has no doses, and the changes credit the "
    text += "campaign with the roll-out too. To see what the campaign adds, change its line "
    text += "version = 1 to version = 2, or set baseline=rollout."
    return Message(text, "old_baseline", brief="old baseline")


def suspect_input(warning: Message) -> Message:
    """A run repeats each of its model's warnings about inputs under the one kind `inputs`."""
    return Message(warning, "inputs", brief=warning.fields.get("brief", "suspect input"))


def harm_later(days: int, assessment: str, outcome: str, rise: float) -> Message:
    text = f"Run for {days:,} days, the same plan {assessment}: it raises the {outcome}"
    return Message(f"{text} by {rise:.0%}.", "harm_later", brief="")


def rebound_later(days: int) -> Message:
    text = f"Run for {days:,} days, the same plan has a rebound that this run misses."
    return Message(text, "last_wave", brief="")


def too_short_for_some(count: int, total: int, runs: str) -> Message:
    """`runs` names what is counted: replicates, or the draws of a fit."""
    text = f"The run is too short to judge {count} of {total} {runs}, which count as no rebound"
    return Message(f"{text}; run more days.", "censored")


def no_first_case(count: int, total: int) -> Message:
    text = f"Less than one person is infected on day 0, so {count} of {total} replicates begin "
    text += "with nobody; start with more infected, or more people."
    return Message(text, "no_first_case")


def yet_to_return(count: int) -> Message:
    text = f"Imports go on, so in the {count} replicates that die out the disease is only yet to"
    return Message(f"{text} return; a longer run may show it.", "censored")


def draws_reused(draws: int, replicates: int) -> Message:
    text = f"The fit has {draws} draws for {replicates} replicates, so each is used again."
    return Message(text, "draws_reused")


def different_days() -> Message:
    text = "The runs cover different days, so their totals do not compare."
    return Message(f"{text} Give them the same days and start_date.", "different_days")


def different_baselines() -> Message:
    text = "The runs differ in their baseline, or in which of its waves comes next."
    return Message(f"{text} Each change is against the run's own.", "different_baselines")
