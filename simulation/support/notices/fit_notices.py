"""Notices about a fit, and about results that use its draws. A `key` names a fitted parameter."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from simulation.support.messages import Message


def _label(key: str) -> str:
    """A parameter's key without its section, as warnings name it."""
    return key.partition(".")[2]


def rival_modes(key: str, *, best: float, other: float) -> Message:
    text = f"The starts disagree: another fit, where {_label(key)} is {other:.3g} and not "
    text += f"{best:.3g}, explains the data about as well, and the intervals leave it out."
    return Message(f"{text} Narrow a prior to choose between them.", "rival_modes")


def lone_mode(count: int, total: int, key: str, *, best: float, other: float) -> Message:
    text = f"The starts disagree: {count} of {total} ended at worse fits, such as one where "
    text += f"{_label(key)} is {other:.3g} and not {best:.3g}."
    return Message(f"{text} A better one may have been missed; try another --seed.", "lone_mode")


def worse_starts(count: int, total: int) -> Message:
    text = f"{count} of {total} starts ended at worse fits; the others agree."
    return Message(text, "worse_starts")


def not_converged(rhat: float, max_rhat: float, ess: float, min_ess: float) -> Message:
    text = f"The chains have not converged: R-hat is up to {rhat:.3f} (the bar is {max_rhat}) and "
    text += f"the effective sample size down to {ess:.0f} (the bar is {min_ess}). Do not trust the "
    text += "intervals; allow more steps, or free fewer parameters."
    return Message(text, "not_converged")


def misses(series: str, share: float) -> Message:
    text = f"The fit misses the {series}: its RMSE is {share:.0%} of their spread."
    return Message(f"{text} Check the dates, day 0 and the priors.", "misses", series=series)


def absurd_r0(r0: float) -> Message:
    text = f"R0 comes out as {r0:.3g}, which is not believable. Check that the priors and the"
    return Message(f"{text} rates are this disease's, and what the series is.", "absurd_r0")


def large_drift(factor: float, day: str) -> Message:
    text = f"Contacts drift to {factor:.2g} times their first value by {day}, so the model is "
    text += "being bent to the data. Its immunity, seasons or measures are probably wrong, and so "
    return Message(f"{text}is what it says of later waves.", "large_drift")


def over_reported(series: str, reporting: float) -> Message:
    text = f"Reporting of {series} is {reporting:.3g}: more are reported than the model has. "
    text += "Check the population, and the scenario's chances of such an event."
    return Message(text, "over_reported", series=series)


def on_bound(key: str, bound: float) -> Message:
    text = f"{_label(key)} sits on its bound, {bound:g}: the data would take it further. "
    text += "Widen the prior, or look for what else is wrong."
    return Message(text, "on_bound", parameter=key)


def foreign_prior(key: str, *, centre: float, own: float) -> Message:
    text = f"The prior of {_label(key)} is centred on {centre:g}, far from the scenario's "
    text += f"{own:.3g}. If it is another disease's, --set priors=[] starts from the scenario."
    return Message(text, "foreign_prior", parameter=key)


def unmoved_prior(keys: Sequence[str]) -> Message:
    text = f"The data did not move the prior of {' or '.join(map(_label, keys))}, so that estimate"
    return Message(f"{text} is what was assumed.", "unmoved_prior", parameters=tuple(keys))


def incomplete(series: str, count: int, until: str) -> Message:
    last = f"count of {series} falls" if count == 1 else f"{count} counts of {series} fall"
    text = f"The last {last} far below the trend, so the last days look incomplete, and the fit "
    text += f"takes them for a real fall. To leave them out, add --until {until}."
    return Message(text, "incomplete", series=series, until=until)


def mixed_immunity(weights: Mapping[float, float]) -> Message:
    """`weights` has the posterior probability of each length of immunity, in days."""
    parts = ", ".join(f"{days:,.0f} days ({weights[days]:.0%})" for days in sorted(weights))
    text = "One season says little of how long immunity lasts, so the draws mix fits at three "
    text += f"lengths: {parts}. --free immunity_days tries every length, and is slower."
    return Message(text, "mixed_immunity")


def correlated_errors(weights: Mapping[str, float]) -> Iterator[Message]:
    """`weights` has each count's effective sample size, over its number of reports."""
    for name, weight in weights.items():
        if weight < 2 / 3:
            text = f"The fit's errors in {name} are correlated over time, so {1 / weight:.1f} "
            yield Message(f"{text}reports count as one.", "correlated_errors")


def unfitted_campaign() -> Message:
    text = "The campaign is the plan under study, so the fit leaves it out. Doses that were really "
    return Message(f"{text}given on the fitted days belong in rollout.")


def unfitted_restriction(*, forecast: bool) -> Message:
    text = "The restriction is the plan under study, so the fit leaves it out"
    text += ", and the forecast has it. " if forecast else ". "
    return Message(f"{text}Cuts in contacts on the fitted days belong in contacts.changes.")


def resumed(folder: Path | None) -> Message:
    return Message(f"Went on from the unfinished fit in {folder}.", "resumed")


def restarted(folder: Path | None) -> Message:
    cause = f"The unfinished fit in {folder} had other inputs or was damaged"
    return Message(f"{cause}, so this one started afresh.", "restarted")


def unreliable_draws() -> Message:
    return Message("The fit's chains have not converged, so these intervals are unreliable.")


def other_scenario(differing: Sequence[str], replaced: Sequence[str]) -> Message:
    """`replaced` has those of the `differing` keys whose values the draws replace."""
    listed = ", ".join(differing[:5]) + (" and more" if differing[5:] else "")
    text = f"The fit's scenario differs from this one in {listed}, so its draws may not apply."
    if replaced:
        text += f" The intervals use the draws, and not this scenario's {replaced[0]}."
    return Message(text)


def draws_replace_swept(keys: Sequence[str]) -> Message:
    return Message(f"The fit's draws take the place of the swept {', '.join(keys)}.")
