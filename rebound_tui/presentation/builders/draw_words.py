"""What a fit's draws say of a plan, and what they leave out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rebound_tui.presentation.builders import words
from rebound_tui.presentation.descriptions.words import Phrase, Span, Verdict, labelled, phrase

if TYPE_CHECKING:
    from simulation import Uncertainty

_OTHERWISE = {"harms": "harms", "overloads": "overloads", "little_effect": "has little effect"}
_LENGTH_OF_IMMUNITY = ("disease.immunity_days", "disease.delta")


def percent(share: float) -> str:
    """A share in percent, with enough digits that it is never rounded to 0 or to 100."""
    if 0 < share < 0.001 or 0.999 < share < 1:
        return "<0.1" if share < 0.5 else ">99.9"
    return f"{100 * share:.1f}" if 0 < min(share, 1 - share) < 0.01 else f"{100 * share:.0f}"


def lives_in_draws(uncertainty: Uncertainty, burden: str) -> list[Phrase]:
    """How often the plan lowers the `burden`, is not assessed as helping, and needs more beds."""
    shares = uncertainty.assessments
    others = [f"{said} in {percent(shares[n])}%" for n, said in _OTHERWISE.items() if shares[n]]
    fewer = f"fewer {burden} in {percent(uncertainty.fewer_deaths_probability)}% of draws"
    said = [phrase(one) for one in (fewer, *others)]
    if (over := uncertainty.over_beds_probability) is not None:
        said.append(phrase(Span(f"over the beds in {percent(over)}%", "warn" * bool(over))))
    return said


def rebound_in_draws(uncertainty: Uncertainty) -> Phrase:
    """How often the plan rebounds by enough to matter."""
    return phrase(f"rebound over 5% in {percent(uncertainty.large_rebound_probability)}% of draws")


def varied_line(varied: Sequence[str]) -> Verdict:
    """The line of an answer that names what the draws vary, by the keys in `varied`."""
    names = list(dict.fromkeys(key.split(".")[:2][-1] for key in varied))
    known = "" if set(varied) & set(_LENGTH_OF_IMMUNITY) else ", even the length of immunity"
    said = words.joined(names or ["nothing in the model"])
    return labelled("Draws", f"They vary {said}. All else is taken as known{known}.")
