"""The errors that Rebound raises on purpose. Their messages are meant for the user."""

import difflib
import importlib.util
from collections.abc import Iterable

EXTRAS = {
    "fast": ("numba",),
    "cluster": ("distributed",),
    "netcdf": ("xarray", "h5netcdf", "h5py"),
    "figures": ("matplotlib",),
}


class ReboundError(Exception):
    """The work broke: a full disk, a lost worker, an integrator that gave up."""


class InputError(ReboundError):
    """The input is wrong. Each of `problems` names a file or field, the cause and the mend."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)

    def within(self, place: object) -> "InputError":
        """The same problems, said to be in `place`."""
        return InputError(*(f"{place}: {problem}" for problem in self.problems))


class Cancelled(ReboundError):
    """The caller asked for the work to stop."""


def has_extra(extra: str) -> bool:
    """Whether the packages of an optional extra are installed."""
    return all(importlib.util.find_spec(module) for module in EXTRAS[extra])


def require_extra(extra: str, purpose: str) -> None:
    """Refuse, with the install command, when an optional extra is missing."""
    if not has_extra(extra):
        raise InputError(
            f"{purpose} needs the {extra} extra: in Rebound's folder, run pip install '.[{extra}]'"
        )


def suggest(word: str, choices: Iterable[str]) -> str:
    """A mend for an unknown name: the nearest valid one, or else the first few."""
    names = {choice.casefold(): choice for choice in choices}
    near = difflib.get_close_matches(word.casefold(), names, n=1, cutoff=0.6)
    near = near or [name for name in names if len(word) > 2 and word.casefold() in name]
    if near:
        return f"did you mean {names[near[0]]}?"
    shown = list(names.values())
    return f"use one of {', '.join(shown[:12])}{', ...' if len(shown) > 12 else ''}"
