"""Headings that have an age band among other words, such as `doses.65+.first` and `male_0_4`."""

import itertools
import re
import shlex
from collections import defaultdict
from collections.abc import Iterator

from simulation.errors import InputError
from simulation.formats.tables.headings import is_rate, words
from simulation.formats.tables.table import InputTable
from simulation.scenario.age_bands import parse_band
from simulation.support.messages import problem
from simulation.support.parsing import fold
from simulation.support.suggestions import listed

_TOKEN = re.compile(r"\d+\+?|[^\W\d_]+|[<>≥≤]=?")
_FIRST = re.compile(r"\b(first|1 ?st|(d|dose|dosis) ?1|one dose|erst\w*|prim(a|e|era))\b")
_SEX = re.compile(r"\b(m|f|males?|females?|men|women)\b")
_LONGEST_BAND = 4  # tokens, as in `65 years and over`

Family = dict[str, int]  # the column of each band


def banded_columns(table: InputTable, name: str) -> dict[str, list[int]]:
    """The columns to add for each band. `name` is what --column calls them.

    Headings that differ only in their bands are a family, written with * for the band. Of several
    families, first doses are taken, or men and women together. Raises InputError for others.
    """
    families = _families(table)
    if pattern := table.patterns.get(name):
        chosen = [one for one in families if fold(one) == fold(pattern)]
        if not chosen:
            cause = f"no headings have an age band in place of the * in {pattern!r}"
            offered = f"use one of {listed(families)}" if families else "name one column"
            raise InputError(problem(table.path, f"{cause}; {offered}", "unclear_columns"))
    else:
        chosen = _default_families(table, name, families)
    if chosen:
        table.note(f"took {' and '.join(chosen)} as the {name} of each age band", "assumed_columns")
    bands = families[chosen[0]] if chosen else {}
    return {band: [families[one][band] for one in chosen] for band in bands}


def _default_families(table: InputTable, name: str, families: dict[str, Family]) -> list[str]:
    """The patterns to read where the user chose none. Raises InputError if that is ambiguous."""
    patterns = [one for one in families if not is_rate(one)] or list(families)
    if name == "doses":
        patterns = [one for one in patterns if _FIRST.search(words(one))] or patterns
    sexed = [one for one in patterns if _SEX.search(words(one))]
    if len(sexed) == 2 and len({_SEX.sub("", words(one)) for one in sexed}) == 1:
        alike = families[sexed[0]].keys() == families[sexed[1]].keys()
        if len(patterns) == 2 and alike and not is_rate(sexed[0]):
            return sexed
        patterns = [one for one in patterns if one not in sexed] or patterns
    if len(patterns) > 1:
        flag = table.selection.hint(shlex.join(["--column", f"{name}={patterns[0]}"]))
        cause = (
            f"has several columns for each age band ({listed(patterns)}); choose, as with {flag}"
        )
        raise InputError(problem(table.path, cause, "unclear_columns", names=(name,)))
    return patterns


def _families(table: InputTable) -> dict[str, Family]:
    """Group the headings by their pattern, in which * stands for the age band.

    A heading may be read in several ways: in `dose_1_18_24`, the band could be 1_18. The reading
    that most headings share is taken.
    """
    found: dict[str, Family] = defaultdict(dict)
    spelled: dict[str, str] = {}
    for column in table.unused() if table.header else ():
        for pattern, band in _candidate_bands(table.header[column]):
            found[spelled.setdefault(fold(pattern), pattern)][band] = column
    families: dict[str, Family] = {}
    taken: set[int] = set()
    for pattern in sorted(found, key=lambda one: (-len(found[one]), -len(one))):
        if len(found[pattern]) > 1 and taken.isdisjoint(found[pattern].values()):
            families[pattern] = found[pattern]
            taken.update(found[pattern].values())
    return dict(sorted(families.items(), key=lambda pair: min(pair[1].values())))


def _candidate_bands(title: str) -> Iterator[tuple[str, str]]:
    """Each part of a heading that could be an age band, as (pattern, band)."""
    tokens = list(_TOKEN.finditer(title[:200]))
    for first, last in itertools.combinations_with_replacement(range(len(tokens)), 2):
        start, end = tokens[first].start(), tokens[last].end()
        band = title[start:end]
        if last - first < _LONGEST_BAND and not band.isdecimal() and _is_band(band):
            yield f"{title[:start]}*{title[end:]}", band


def _is_band(text: str) -> bool:
    band = parse_band(text)
    return band is not None and (band.end > band.low + 1 or band.low == 0) and "." not in text
