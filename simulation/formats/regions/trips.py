"""A table of trips between patches, as a list or a square matrix."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.formats.regions.patch_keys import patch_positions
from simulation.formats.regions.patches import drop_named_totals
from simulation.formats.tables.headings import COUNT_OR_SHARE, heading, words
from simulation.formats.tables.nesting import drop_nested_places
from simulation.formats.tables.number_column import numbers
from simulation.formats.tables.selection import Selection
from simulation.formats.tables.square import read_square
from simulation.formats.tables.sums import Summands, ValueKind
from simulation.formats.tables.table import InputTable
from simulation.formats.tables.units import holds_rates
from simulation.models.metapop.region import trips_matrix
from simulation.scenario.geography import Geography
from simulation.support.arrays import Floats, Ints
from simulation.support.messages import Message
from simulation.support.parsing import is_number
from simulation.support.suggestions import listed


def _end_headings(*words: str) -> list[str]:
    return [f"{word} {suffix}".strip() for word in words for suffix in ("idx", "index", "id", "")]


_SHARE_WORDS = ("ratio", "share", "weight")
TRIP_HEADINGS = {
    "origin": _end_headings("source", "origin", "from"),
    "destination": _end_headings("target", "destination", "dest", "to"),
    "trips": ("ratio", "trips", "count", "flow", "share", "weight", "commuters"),
}
# Words by which a column that has none of those headings still tells which end it is.
_END_WORDS = {
    "origin": re.compile(
        r"\b(o|orig\w*|source|src|from|home|residence|residential|start|departure|wohn\w*)\b"
    ),
    "destination": re.compile(
        r"\b(d|dest\w*|dst|target|to|work|workplace|job|employment|school|end|arrival|arbeit\w*|ziel)\b"
    ),
}
_NOT_A_COUNT = re.compile(r"year|month|week|day$|date|time|hour|dist|km|miles|(id|code)$")


@dataclass(frozen=True)
class Links:
    """Trips as the file gives them."""

    names: list[str]  # of the patches
    ends: Ints  # (origin or destination, link), into `names`
    amount: Floats
    hint: str  # id or index, if the file says which its names are
    is_share: bool = False  # if its heading says so
    square: bool = False


def read_links(table: InputTable, by_position: bool = False) -> Links:
    """The links of a table. `by_position` trusts the first three columns, as EpiSim does."""
    found = {name: table.find(name) for name in TRIP_HEADINGS}
    listed_ends = found["origin"] is not None and found["destination"] is not None
    if not listed_ends and not table.selection.columns and (links := _from_square(table)):
        return links
    table.check_shape()
    origin, destination, count = _link_columns(table, found, by_position)
    table.used.update((origin, destination))
    drop_named_totals(table, origin, destination)
    amount = numbers(table, count, quantity=COUNT_OR_SHARE)
    if percent := table.cells.has(count, "%"):
        bare = np.array([not cell.endswith("%") for cell in table.cells.each(count)])
        if (bare & (amount > 1)).any():
            table.refuse(np.flatnonzero(~bare), lambda _: "is a percentage among counts; fix it")
    amount = _summands(table, origin, destination, amount, holds_rates(table, count))
    origins, origin_codes = table.cells.factorize(origin)
    destinations, destination_codes = table.cells.factorize(destination)
    place = {name: n for n, name in enumerate(dict.fromkeys(origins + destinations))}
    ends = np.array([origin_codes, np.array([place[n] for n in destinations])[destination_codes]])
    title = heading(table.title(origin))
    hint = "index" if title.endswith(("idx", "index")) else "id" if title.endswith("id") else ""
    is_share = percent or heading(table.title(count)) in _SHARE_WORDS
    return Links(list(place), ends, amount, hint, is_share)


def _summands(
    table: InputTable, origin: int, destination: int, amount: Floats, shares: bool
) -> Floats:
    """The amounts of the rows that may be added up. Other rows are dropped from the table."""
    starts, ends = table.cells.factorize(origin)[1], table.cells.factorize(destination)[1]
    # Shares by mode are parts of one whole if, with all modes, each origin's add up to that.
    rates = shares and not _are_shares(np.bincount(starts, amount).astype(float))
    value_kind = ValueKind("pair of regions", "shares" if rates else None, records=True)
    amount = amount[Summands(table, starts * len(table) + ends, amount, value_kind).kept]
    if table.selection.has_flags and not shares:  # a scenario knows its patches already
        for side, other in ((origin, destination), (destination, origin)):
            keys = table.cells.factorize(other)[1]
            amount = amount[drop_nested_places(table, side, None, amount[:, None], keys)]
    return amount


def _from_square(table: InputTable) -> Links | None:
    corner = table.header[0] if table.header else table.cells.at(0, 0)
    if table.width <= 3 and corner and not _is_small_matrix(table):
        return None
    if (square := read_square(table, COUNT_OR_SHARE, blank=0)) is None:
        return None
    names = square.names or [str(n + 1) for n in range(len(square.values))]
    values = square.values
    sides = "a row for each origin"
    if (
        table.peek("destination") == 0
        or _end_named_by(re.split(r"[\\/]", corner)[0]) == "destination"
    ):
        values = values.T
        sides = "a row for each destination"
    order = "" if square.names else ", in the order of the table of regions"
    table.note(f"is read as a square matrix with {sides}{order}", "square_matrix")
    ends = np.array(np.nonzero(values))
    return Links(names, ends, values[values > 0], "id" if square.names else "index", square=True)


def _is_small_matrix(table: InputTable) -> bool:
    """Whether a table of up to three columns cannot be a list of links."""
    if table.header:
        return table.width == 3 and table.header[1:] == table.sample(0)
    if table.width != len(table):
        return False
    ends = table.sample(0) + table.sample(1)
    numeric = all(map(is_number, ends))
    return table.width < 3 or (numeric and (len(set(ends)) > 3 or table.cells.has(0, ".")))


def _end_named_by(title: str) -> str | None:
    """Which end of a trip a heading names, if it names just one."""
    ends = [end for end, pattern in _END_WORDS.items() if pattern.search(words(title))]
    return ends[0] if len(ends) == 1 else None


def _names_count(title: str) -> bool:
    """Whether a heading such as work_trips names the count, and not an end."""
    return not set(words(title).split()).isdisjoint(TRIP_HEADINGS["trips"])


def _link_columns(table: InputTable, found: dict[str, int | None], by_position: bool) -> list[int]:
    """The columns of the origin, the destination and the trips.

    Those that were not `found` by name are inferred, but only where there is no other choice.
    """
    missing = [name for name, column in found.items() if column is None]
    titles = {column: table.title(column) for column in table.spare()} if missing else {}
    named = [(_end_named_by(title), n) for n, title in titles.items() if not _names_count(title)]
    ends = [end for end, _ in named]
    by_word = {end: n for end, n in named if end and end in missing and ends.count(end) == 1}
    unresolved = [name for name in missing if name not in by_word]
    spare = table.spare(is_number if unresolved == ["trips"] else bool) if unresolved else []
    spare = [column for column in spare if column not in by_word.values()]
    if by_position and spare[: len(unresolved)] == [list(found).index(name) for name in unresolved]:
        spare = spare[: len(unresolved)]
    implausible = (
        "trips" in missing and spare and _NOT_A_COUNT.search(heading(table.title(spare[-1])))
    )
    if len(spare) != len(unresolved) or implausible:
        raise table.unclear(
            f"which column holds the {' and the '.join(unresolved)} is unclear", *unresolved
        )
    taken = by_word | dict(zip(unresolved, spare, strict=True))
    assumed = {name: taken[name] for name in missing}
    if assumed:
        text = ", ".join(f"{table.title(column)} as the {name}" for name, column in assumed.items())
        table.note(f"took {text}", "assumed_columns")
    return [assumed[name] if column is None else column for name, column in found.items()]


def read_trips(
    path: Path, geography: Geography, ids: Sequence[str], people: Floats
) -> tuple[Any, list[Message]]:
    """Row-normalised trips between patches with these ids and people, and notes."""
    table = InputTable(path, TRIP_HEADINGS, 3, Selection(encoding=geography.encoding))
    links = read_links(table, by_position=geography.trips_keyed_by == "index")
    if links.square:
        origin, destination = _square_positions(table, links, ids, geography.trips_keyed_by)
    else:
        origin, destination = patch_positions(
            table, links.names, links.ends, ids, geography.trips_keyed_by, links.hint
        )
    table.note_unused()
    listed_trips = np.bincount(origin, links.amount, len(ids)).astype(float)
    if idle := int((listed_trips == 0).sum()):
        table.note(f"{idle:,} of the regions have no trips, so their people stay home", "no_trips")
    has_home = np.zeros(len(ids), bool)
    has_home[origin[origin == destination]] = True
    home = np.flatnonzero(~has_home & (listed_trips > 0) & (listed_trips < people))
    if links.is_share or _are_shares(listed_trips):
        home = home[:0]
    if len(home):
        table.note(
            f"{listed(ids[n] for n in home.tolist())} have no trips to themselves, so "
            "their residents who are not listed stay home",
            "stay_home",
        )
    amount = np.append(links.amount, (people - listed_trips)[home])
    matrix = trips_matrix(len(ids), np.append(origin, home), np.append(destination, home), amount)
    return matrix, table.notes


def _are_shares(totals: Floats) -> bool:
    totals = totals[totals > 0]
    return bool((totals < 1.05).all() or (np.abs(totals - 100) < 0.5).all())


def _square_positions(table: InputTable, links: Links, ids: Sequence[str], keyed_by: str) -> Ints:
    if links.hint == "index":
        if len(links.names) != len(ids):
            raise InputError(
                f"{table.path}: is a matrix of {len(links.names):,} unnamed regions, and the "
                f"table of regions has {len(ids):,}; head its rows and columns with ids"
            )
        return links.ends
    each = np.arange(len(links.names))[None]
    positions: Ints = patch_positions(table, links.names, each, ids, keyed_by, "id")[0][links.ends]
    return positions
