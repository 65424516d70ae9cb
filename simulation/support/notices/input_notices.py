"""Notices about a scenario's inputs: those that are valid, but may not do what was meant."""

from collections.abc import Iterable, Sequence

from simulation.support.messages import Message
from simulation.support.suggestions import listed


def _suspect(key: str, text: str) -> Message:
    return Message(f"{key}: {text}", "inputs")


def row_sum(age: str, total: float) -> Message:
    text = f"row {age} sums to {total:.3g}, not 1, and is used as given."
    return _suspect("contacts.matrix", text)


def no_seeds() -> Message:
    return _suspect("initial", "nobody is infected on day 0.")


def many_seeds(seeds: float, share: float) -> Message:
    text = f"{seeds:,.0f} seeds are {share:.1%} of the people, so the run starts well into a wave; "
    text += "if that is not meant, lower initial.exposed, initial.asymptomatic and "
    return _suspect("initial", f"{text}initial.symptomatic.")


def odd_density(density: float) -> Message:
    return _suspect("region", f"has {density:.3g} people a km²; are its areas in km²?")


def empty_age(age: str) -> Message:
    return _suspect("region", f"has nobody of age {age}.")


def nobody_stays(patches: Iterable[str]) -> Message:
    text = f"nobody stays in {listed(patches)}, so every traveller there leaves home each day; "
    text += "add a row from each region to itself for those who stay."
    return _suspect("region.trips", text)


def settings_need_table() -> Message:
    text = "permeability and distancing are for a table; set them on each measure."
    return _suspect("confinement", text)


def unused_distancing() -> Message:
    text = "a reduction of 0 lifts a measure, so its distancing is unused."
    return _suspect("confinement.measures", text)


def late_variant(day: int) -> Message:
    return _suspect("disease.escapes", f"the variant on day {day} comes after the last day.")


def late_measures(count: int) -> Message:
    return _suspect("confinement", f"{count} measures fall after the last day and have no effect.")


def surprising_measure(day: str, *, confined: float, change: float) -> Message:
    text = f"the measure on {day} confines {100 * confined:.3g}% but changes contacts by "
    text += f"{change:+.0%}, since any measure puts at_home and at_work in place of per_day."
    return _suspect("confinement", f"{text} For a plain change in contacts, use contacts.changes.")


def no_protection() -> Message:
    text = "is 0 for the protected, so doses stop no infection."
    return _suspect("vaccine.infection_protection", text)


def fast_campaign(rate: float) -> Message:
    return _suspect("campaign", f"vaccinates {rate:.1%} of people a day, which is very fast")


def held_measure(day: str) -> Message:
    text = f"The measure on {day} sets contacts and travel from day 0, but shields no households, "
    text += "since that happens on a measure's own day; move it to day 0 for that."
    return Message(text, "held_measure")


def dropped_measures(count: int) -> Message:
    text = f"Measures before day 0 are left out, as hold_earlier is off: {count} of them."
    return Message(text, "dropped_measures")


def repeated_measures(count: int) -> Message:
    text = f"{count:,} of the measures repeat the one before. Each draws the shielded households "
    text += "afresh from that day's infections, so they differ from one measure held."
    return Message(text, "repeated_measures")


def region_note(text: str, *, is_source: bool) -> Message:
    """A scenario stores these words. A source tells where data came from, or how it was made."""
    return Message(text, "source" if is_source else "region")


def carried_over(keys: list[str]) -> Message:
    names = ", ".join(key.rpartition(".")[2] for key in keys)
    text = f"Carried over from other age groups, and to be reviewed: {names}."
    return Message(text, "carried_over", keys=keys)


def guessed_ages(groups: Iterable[tuple[str, int]]) -> Message:
    text = "age_bounds: the groups' names do not tell their ages, so values were carried over on a "
    text += f"guess ({', '.join(f'{name} from {low}' for name, low in groups)}); give the ages "
    return Message(f"{text}with --ages, or review the values and clear to_review.", "guessed_ages")


def failed_fit(reasons: str) -> Message:
    text = f"This scenario comes from a fit that failed its checks: {reasons}. Do not plan with "
    text += "its figures. The fit's own warnings say how to improve it."
    return Message(text, "failed_fit", brief="the fit failed its checks")


def held_drift(factor: float, day: str, return_day: int | None) -> Message:
    """`return_day` is a day on which contacts could return to 1, unless they already change."""
    text = f"The fit ends on {day} with contacts at {factor:.2g} times their first value. Every "
    text += "later wave depends on whether they stay there, and the data cannot tell. "
    if return_day is None:
        text += "They change in this run: compare it with the fit's own, in which they stay."
    else:
        text += f"They stay in this run: compare it with --set drift.{return_day}=1."
    text += " If the two differ much, do not plan with this fit."
    return Message(text, "held_drift", brief="later waves rest on a guess at contacts")


def unreported_admissions(
    reporting: float, care: str, scaled: Sequence[float], *, has_capacity: bool
) -> Message:
    """`scaled` has the values of icu_probability that would match the reports."""
    text = f"The model has {1 / reporting:.2g} admissions for each that was reported, so its "
    text += f"numbers in {care} are on another scale than a real capacity. If the reports cover "
    text += "only a part of the region, fit that part with --within NAME. If they are complete, "
    text += f"fit again with --set icu_probability={','.join(f'{p:.2g}' for p in scaled)}."
    brief = "the model's admissions differ from those reported" if has_capacity else ""
    return Message(text, "unreported_admissions", brief=brief)
