"""Names in messages: a short list of them, and a hint for one that is unknown."""

import difflib
from collections.abc import Iterable


def listed(names: Iterable[str], most: int = 8) -> str:
    """The first `most` names with commas between them, and a count of the rest."""
    each = list(names)
    more = f" and {len(each) - most:,} more" if len(each) > most else ""
    return ", ".join(each[:most]) + more


def suggest(word: str, choices: Iterable[str]) -> str:
    """A hint for an unknown name: the nearest valid one, or else the first few."""
    names = {choice.casefold(): choice for choice in choices}
    near = difflib.get_close_matches(word.casefold(), names, n=1, cutoff=0.6)
    near = near or [name for name in names if len(word) > 2 and word.casefold() in name]
    if near:
        return f"did you mean {names[near[0]]}?"
    shown = list(names.values())
    return f"use one of {', '.join(shown[:12])}{', ...' if len(shown) > 12 else ''}"
