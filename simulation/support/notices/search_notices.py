"""Notices about a search: of start days, of a grid of strategies, or for an optimum."""

from pathlib import Path

from simulation.support.messages import Message
from simulation.support.notices.run_notices import LONGER_RUN


def starts_too_short(count: int, total: int) -> Message:
    text = f"For {count} of {total} starts the run ends before the next peak, so they have no"
    return Message(f"{text} verdict. Run more days.", "censored")


def over_limit(*, has_capacity: bool) -> Message:
    limit = "the beds" if has_capacity else "5% above the baseline's highest load"
    text = f"No start that helps keeps within {limit}, so the nearest are recommended."
    return Message(text, "over_limit")


def start_overloads(days: int, rise: float, beds: str | None) -> Message:
    text = f"A recommended start overloads: within {days:,} days it raises the highest load by "
    return Message(f"{text}{rise:.0%}{f', to {beds}' if beds else ''}.", "overloads")


def starts_leave_doses(share: float, *, late: bool) -> Message:
    cause = ": the run ends before the doses do" if late else ""
    return Message(f"Recommended starts leave up to {share:.0%} of doses unused{cause}.", "doses")


def partial(done: int, total: int) -> Message:
    text = f"This sweep is partial: {done:,} of {total:,} strategies."
    return Message(f"{text} Run the same sweep again to finish it.", "partial")


def restarted(folder: Path, engine: str | None) -> Message:
    """`engine` is the one that began the sweep, or None if another release began it."""
    other = f"the {engine} engine" if engine else "another release's definitions"
    text = f"{folder} was begun with {other}, so its finished strategies are run again."
    return Message(text, "restarted")


def baseline_has_one_wave(*, sometimes: bool) -> Message:
    which = "Under some assumptions the baseline" if sometimes else "The baseline"
    text = f"{which} has no later wave, so strategies are judged by the highest peak."
    return Message(text, "no_later_wave")


def no_wave_follows(count: int) -> Message:
    text = f"No wave follows {count:,} strategies, so they are left off the front of the next peak."
    return Message(text, "no_later_wave")


def strategies_too_short(count: int, total: int) -> Message:
    left_off = "they are left off the front of the next peak"
    fate = "the front is not to be trusted" if count == total else left_off
    text = f"The run is too short to judge {count:,} strategies, so {fate}. Run more days."
    return Message(text, "censored")


def peaks_on_last_day(count: int) -> Message:
    text = f"The next peak of {count:,} strategies is only the last day's value."
    return Message(f"{text} {LONGER_RUN}", "censored")


def no_doses(count: int) -> Message:
    return Message(f"{count:,} strategies give no dose, and so change nothing.", "no_doses")


def strategies_leave_doses(count: int, total: int, most: float) -> Message:
    text = f"{count:,} of {total:,} strategies leave half or more of their doses unused"
    return Message(f"{text}, up to {most:.0%}.", "doses")


def undefined_changes() -> Message:
    return Message("A baseline is zero, so changes from it are undefined.", "undefined")


def earlier_definition() -> Message:
    text = "These are the stored figures of Rebound 1.0, which counted waves on each run, left any "
    text += "roll-out out of the baseline, and has no verdicts or highest ICU. Sweep into a new "
    return Message(f"{text}folder for today's.", "earlier_definition")


def _needs_search(lack: str, gain: str) -> Message:
    cause = f"This grid has {lack}."
    text = f"{cause} An adaptive search, such as --budget 5000, {gain}."
    return Message(text, "needs_search", cause=cause)


def one_priority(ages: int) -> Message:
    return _needs_search(f"only one priority, the same for all {ages} ages", "tries any weights")


def flat_priorities(ages: int, most: float) -> Message:
    lack = f"no priority that gives one of its {ages} ages over {most:.0%} of the weight"
    return _needs_search(lack, "tries any weights")


def large_grid(count: int) -> Message:
    return _needs_search(f"{count:,} strategies", "finds a front in far fewer")


def highest_is_minimised() -> Message:
    return Message("The baseline has no later wave, so the highest peak is minimised.")


def priorities_tie(count: int) -> Message:
    text = f"{count:,} strategies with unlike priorities tie, so this one's does not matter."
    return Message(text)
