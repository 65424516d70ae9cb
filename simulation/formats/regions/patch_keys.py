"""How a table names patches: by their ids, or by their rows' numbers in the patch table."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from simulation.errors import InputError
from simulation.formats.tables.table import InputTable
from simulation.support.arrays import Ints


def patch_positions(
    table: InputTable,
    names: list[str],
    codes: Ints,
    ids: Sequence[str],
    keyed_by: str,
    hint: str = "",
) -> Ints:
    """The position, from 0, of each patch that a table names.

    `codes` is (column, row), and indexes the table's `names`. `keyed_by` is id, index or auto.
    Under auto, `hint` is what the headings suggest.
    """
    exact = {name: position for position, name in enumerate(ids)}
    padded = _by_number(ids)
    by_id = np.array([exact.get(name, padded.get(_whole_number(name), -1)) for name in names])
    by_index = np.array(
        [n - 1 if 1 <= (n := _whole_number(name)) <= len(ids) else -1 for name in names]
    )
    if keyed_by == "auto":
        keyed_by = _guess_key_kind(table, names, by_id, by_index, hint)
    lookup = by_id if keyed_by == "id" else by_index
    hint = (
        "an id from the table of regions" if keyed_by == "id" else f"a number from 1 to {len(ids)}"
    )
    positions: Ints = lookup[codes]
    table.refuse(
        np.flatnonzero((positions < 0).any(axis=0)),
        lambda row: f"unknown region {names[codes[positions[:, row].argmin(), row]]!r}; use {hint}",
    )
    if keyed_by == "id" and (loose := [n for n, name in enumerate(names) if name not in exact]):
        example = f"{names[loose[0]]} is {ids[by_id[loose[0]]]}"
        table.note(f"ids are matched whatever their leading zeros, so {example}", "padded_ids")
    return positions


def _guess_key_kind(
    table: InputTable, names: list[str], by_id: Ints, by_index: Ints, hint: str
) -> str:
    as_ids = int((by_id >= 0).sum())
    as_numbers = int((by_index >= 0).sum())
    if hint == "index":
        return "index"
    if as_ids == as_numbers == len(names) and (by_id != by_index).any():
        if hint != "id" and not any(name.startswith("0") for name in names):
            raise InputError(
                f"{table.path}: its numbers could be region ids or row numbers; set "
                "region.trips_keyed_by, or head the columns source_id or source_idx and so on"
            )
        return "id"
    # Under a heading that says id, numbers that are partly ids are a mistake to point out.
    if as_ids >= as_numbers or (hint == "id" and as_ids):
        return "id"
    table.note("its regions are read as row numbers of the table of regions, from 1", "row_numbers")
    return "index"


def _by_number(ids: Sequence[str]) -> dict[int, int]:
    """The position of each id that is a whole number, unless another id is the same number."""
    numbers = [_whole_number(name) for name in ids]
    counts = Counter(numbers)
    return {n: position for position, n in enumerate(numbers) if n >= 0 and counts[n] == 1}


def _whole_number(cell: str) -> int:
    """A cell's whole number, or -1. A patch's number has no decimals, so 1.234 is read as 1234."""
    if re.fullmatch(r"[1-9]\d{0,2}([.,\s'’]\d{3})+", cell):
        cell = re.sub(r"\D", "", cell)
    if found := re.fullmatch(r"\+?(\d{1,18})([.,]0*)?", cell):
        return int(found[1])
    if re.fullmatch(r"\d(\.\d{1,18})?e\+?0?\d", cell, re.I) and float(cell).is_integer():
        return int(float(cell))
    return -1
