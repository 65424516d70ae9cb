"""Age bands: their names, the years they share, and moving people and contacts between them."""

import itertools
import math
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simulation.support.arrays import Floats, ratio

DEFAULT_AGES = ("Y", "M", "O")
DEFAULT_BOUNDS = (0, 25, 65)
LIFE_YEARS = 90  # where an open band is taken to end, when it has to be split by years
_OLDEST = 130
_NEARLY_ALL = 99  # a band that passes this age is as good as open

_FILLER = re.compile(
    r"(?<![a-z])(age[ds]?|group|years?|yrs?|y|old|of|from|pop|population|años|anni|ans|jahre)"
    r"(?![a-z])"
)
_RANGE = re.compile(r"(\d+) ?(?:-|to|a|bis|,|\.\.| ) ?(\d+)")
_AND_OVER = re.compile(
    r"(\d+) ?-? ?(?:\+|plus|(?:and|or|&) (?:over|older|above|more|up)|y más|e oltre|et plus|inf)"
    r"|(?:>=|≥|ge|>|over|above) ?(\d+)"
)
_UNDER = re.compile(r"(?:<|lt|under|below|less than) ?(\d+)")
_UP_TO = re.compile(r"(?:<=|≤|le|up to) ?(\d+)|(\d+) (?:and|or) (?:under|younger|less)")


class AgeBand(NamedTuple):
    """Ages from `low` up to, but not including, `end`, which is infinite for an open band."""

    low: int
    end: float

    def __str__(self) -> str:
        if self.end == math.inf:
            return f"{self.low}+"
        return str(self.low) if self.end == self.low + 1 else f"{self.low}-{self.end - 1:.0f}"

    @property
    def reach(self) -> float:
        """The band's end, which is infinite for a band such as 65-120 that is as good as open."""
        return math.inf if self.end > _NEARLY_ALL else self.end


def parse_band(name: str) -> AgeBand | None:
    """Read 0-15, 90+, 65 and over, under 5, [0,20), Y_GE85 or 7. None if it names no ages."""
    text = unicodedata.normalize("NFKC", name).casefold().strip()
    half_open = "[" in text and text.endswith((")", "["))
    text = _FILLER.sub(" ", re.sub(r"[_()\[\]]", " ", re.sub("[–—−]", "-", text)))
    text = " ".join(text.split())
    if len(text) > 40:
        return None
    if found := _RANGE.fullmatch(text):
        band = AgeBand(int(found[1]), int(found[2]) if half_open else int(found[2]) + 1)
    elif found := _AND_OVER.fullmatch(text.replace(",", " ")):
        band = AgeBand(int(found[1] or found[2]), math.inf)
    elif found := _UNDER.fullmatch(text):
        band = AgeBand(0, int(found[1]))
    elif found := _UP_TO.fullmatch(text):
        band = AgeBand(0, int(found[1] or found[2]) + 1)
    elif found := re.fullmatch(r"(\d+)(\.0*)?", text):
        band = AgeBand(int(found[1]), int(found[1]) + 1)
    else:
        return None
    return band if band.low < min(band.end, _OLDEST) else None


def parse_bands(names: Sequence[str]) -> list[AgeBand]:
    """The bands of one table, in the order given. Raises ValueError if any is unclear or overlaps.

    Bands that all touch, as 0-5, 5-10 and 10+ do, each end where the next begins. So do bare ages
    in even steps, such as 0, 5, 10.
    """
    bands = []
    for name in names:
        if (band := parse_band(name)) is None:
            raise ValueError(f"{name!r} is not an age band like 0-15 or 65+")
        bands.append(band)
    rising = sorted(bands)
    pairs = list(itertools.pairwise(rising))
    steps = {later.low - earlier.low for earlier, later in pairs}
    bare = all(band.end == band.low + 1 for band in bands)
    if bare and len(bands) > 2 and rising[0].low == 0 and steps in ({5}, {10}):
        ends = dict(zip(rising, from_bounds([band.low for band in rising]), strict=True))
        return [ends[band] for band in bands]
    if pairs and all(a.end == b.low + 1 and a.low < b.low for a, b in pairs):
        return [band if band == rising[-1] else AgeBand(band.low, band.end - 1) for band in bands]
    clashes = [
        f"{names[a]} and {names[b]}"
        for a, b in itertools.combinations(range(len(bands)), 2)
        if max(bands[a].low, bands[b].low) < min(bands[a].end, bands[b].end)
    ]
    if clashes:
        raise ValueError(f"the age bands overlap ({'; '.join(clashes[:6])})")
    return bands


def redundant(names: Sequence[str]) -> list[str]:
    """The age bands to leave out so that the rest hold every year once, keeping as many as can be.

    It is empty if no such choice exists.
    """
    bands = {name: band for name in names if (band := parse_band(name))}
    if not bands or len(bands) > _OLDEST:
        return []
    chains: dict[float, list[str]] = {min(bands.values()).low: []}  # by the age that they reach
    for name in sorted(bands, key=bands.__getitem__):
        low, end = bands[name].low, bands[name].reach
        if low in chains and len(chains[low]) >= len(chains.get(end, ())):
            chains[end] = [*chains[low], name]
    kept = chains.get(max(band.reach for band in bands.values()))
    return [name for name in bands if name not in kept] if kept else []


def from_bounds(bounds: Sequence[int]) -> list[AgeBand]:
    """The age bands that begin at these ages. The last has no upper end."""
    return [AgeBand(low, end) for low, end in zip(bounds, [*bounds[1:], math.inf], strict=True)]


def uncovered(bands: Sequence[AgeBand]) -> list[AgeBand]:
    """The gaps between some age bands, and any gap below the youngest."""
    rising = sorted(bands)
    ends = [0, *(band.end for band in rising[:-1])]
    return [AgeBand(int(end), b.low) for end, b in zip(ends, rising, strict=True) if end < b.low]


def known_bounds(ages: Sequence[str], stated: Sequence[int] = ()) -> tuple[int, ...] | None:
    """Each group's lowest age: as stated, or as the names tell. None if they do not."""
    if stated:
        return tuple(stated)
    if tuple(ages) == DEFAULT_AGES:
        return DEFAULT_BOUNDS
    if len(ages) == 1:
        return (0,)
    try:
        bands = parse_bands(ages)
    except ValueError:
        return None
    if bands[0].low != 0 or any(a.end != b.low for a, b in itertools.pairwise(bands)):
        return None
    if all(name.isdecimal() for name in ages) and bands[1].low == 1:
        return None  # groups that are only numbered
    return tuple(band.low for band in bands)


def shared_years(source: Sequence[AgeBand], target: Sequence[AgeBand]) -> Floats:
    """The years of age that each pair of bands has in common, as (source, target)."""
    last = max(LIFE_YEARS, *(band.low + 5 for band in (*source, *target)))
    ours, theirs = np.minimum(source, last), np.minimum(target, last)
    years = np.minimum.outer(ours[:, 1], theirs[:, 1]) - np.maximum.outer(ours[:, 0], theirs[:, 0])
    return np.asarray(np.maximum(years, 0), dtype=float)


def shares(source: Sequence[AgeBand], target: Sequence[AgeBand]) -> Floats:
    """The share of each source band that goes to each target band, as (source, target)."""
    years = shared_years(source, target)
    return ratio(years, years.sum(axis=1, keepdims=True))


def straddling(source: Sequence[AgeBand], target: Sequence[AgeBand]) -> list[AgeBand]:
    """The source bands that regrouping has to split by years."""
    parts = np.count_nonzero(shared_years(source, target), axis=1)
    return [band for band, count in zip(source, parts, strict=True) if count > 1]


def regroup(counts: Floats, source: Sequence[AgeBand], target: Sequence[AgeBand]) -> Floats:
    """People or doses, with bands on the first axis, in other bands. The total is kept."""
    return np.tensordot(shares(source, target).T, counts, axes=1)


def carry(values: Floats, source: Sequence[AgeBand], target: Sequence[AgeBand]) -> Floats:
    """Rates or probabilities by age band, averaged into other bands over the years they share."""
    return shares(target, source) @ values


def reciprocal(contacts: Floats, people: Floats) -> Floats:
    """A contact matrix, as (own band, other band), in which both sides count the same meetings."""
    meetings = people[:, None] * contacts
    return ratio(meetings + meetings.T, 2 * people[:, None])


def merge_contacts(
    contacts: Floats, people: Floats, source: Sequence[AgeBand], target: Sequence[AgeBand]
) -> Floats:
    """Contacts a day in other bands: columns are summed, and rows averaged over their people."""
    return merge_by_shares(contacts, people, shares(source, target))


def merge_by_shares(contacts: Floats, people: Floats, split: Floats) -> Floats:
    """A contact matrix in other groups, given the share of each band that goes to each group."""
    meetings = split.T @ (people[:, None] * contacts) @ split
    return ratio(meetings, (people @ split)[:, None])


def rates_and_mixing(contacts: Floats) -> tuple[Floats, Floats]:
    """Split a contact matrix into contacts a day (k, its row sums) and mixing shares (C)."""
    per_day = contacts.sum(axis=1)
    return per_day, ratio(contacts, per_day[:, None])
