"""Rows that include other rows: a nation among its states, a subtotal, or a wider age band."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from simulation.errors import InputError
from simulation.formats.tables import subtotals
from simulation.formats.tables.headings import words
from simulation.formats.tables.splits import (
    Role,
    Split,
    combined,
    label_columns,
    read_split,
    varies,
)
from simulation.formats.tables.table import TOTAL_WORDS, InputTable
from simulation.scenario import age_bands
from simulation.support.arrays import Floats, Ints, Mask
from simulation.support.messages import problem
from simulation.support.parsing import fold, is_number
from simulation.support.suggestions import listed

_WHOLE_WORDS = (*TOTAL_WORDS, "all", "both", "overall", "world", "national", "allages", "persons")
_TOTAL = re.compile(r"^(sub ?|grand )?totals?\b|\b(sub ?)?total$")
_EVERY = re.compile(r"^(all|both) (?!other|saints|souls)")
_MAX_CELLS = 1_000_000  # the most values in which subtotals are sought
_MAX_LABELS = 60_000  # a column with more labels identifies people, and not places
_MAX_NAMED = 40


def is_total(label: str) -> bool:
    """Whether a label says that it is a total, as Total, Subtotal and North total do."""
    return fold(label) in TOTAL_WORDS or bool(_TOTAL.search(words(label)))


def is_all_ages(label: str) -> bool:
    """Whether a label of an age is for everyone, as All, 00+ and 0-120 are."""
    band = age_bands.parse_band(label)
    return (_is_whole(label) and not band) or bool(band and band.low == 0 and band.reach == np.inf)


def _is_whole(label: str) -> bool:
    return fold(label) in _WHOLE_WORDS or bool(_EVERY.search(words(label)))


def whole_label(split: Split) -> int | None:
    """The index of a column's one label that names the whole, such as All. Otherwise None."""
    named = is_all_ages if split.role is Role.AGE else _is_whole
    found = [n for n, label in enumerate(split.labels[:_MAX_LABELS]) if named(label)]
    if len(split.labels) == 3 and {"m", "f", "t"} == set(map(fold, split.labels)):
        found = [list(map(fold, split.labels)).index("t")]
    return found[0] if len(found) == 1 else None


def refuse_totals(
    table: InputTable, split: Split, others: Sequence[Split], keys: Ints, values: Floats
) -> None:
    """Refuse labels that are named as totals, or whose rows are the sum of all the others."""
    named = [
        n
        for n, label in enumerate(split.labels[:_MAX_LABELS])
        if is_total(label) or _is_whole(label)
    ]
    if (whole := whole_label(split)) is not None:
        named = sorted({whole, *named})
    sums = np.bincount(split.codes, values)
    if not named and _sums_the_rest(split.codes == sums.argmax(), keys, values):
        named = [int(sums.argmax())]
    if not named and "" in split.labels:  # a country's own row, among those of its regions
        blank = split.codes == split.labels.index("")
        within = (keys, *(combined(keys, [other]) for other in others))
        if any(_sums_the_rest(blank, cells, values, anywhere=True) for cells in within):
            named = [split.labels.index("")]
    if not named:
        return
    labels = [split.labels[n] for n in named]
    own, rest = sums[named].sum(), np.delete(sums, named).sum()
    hints = []
    if len(named) == 1 and own >= 0.95 * rest:
        hints.append(table.where_flags(split.column, labels))
    if rest >= 0.9 * own or not hints:
        hints.append(table.where_flags(split.column, labels[:_MAX_NAMED], equal=False))
    cause = (
        f"the rows with {split.title} {listed(map(repr, labels))} are the total of the others, so "
        f"a sum would count them twice; use {', or '.join(hints)}"
    )
    raise InputError(problem(table.path, cause, "total_rows"))


def _sums_the_rest(chosen: Mask, keys: Ints, values: Floats, anywhere: bool = False) -> bool:
    """Whether the `chosen` rows are, for most keys, the sum of the other rows.

    That must be testable on a fair share of the keys, or with `anywhere`, on at least one.
    """
    size = int(keys.max()) + 1
    own = np.bincount(keys[chosen], values[chosen], size)
    rest = np.bincount(keys[~chosen], values[~chosen], size)
    # Two like halves, such as men and women, match each other without either being a total.
    several = np.bincount(keys[~chosen], minlength=size) > np.bincount(keys[chosen], minlength=size)
    judged = (own > 0) & several
    if judged.sum() < (1 if anywhere else max(3, (own > 0).sum() / 2, size / 4)):
        return False
    return bool((np.abs(own - rest) <= 0.02 * own)[judged].mean() >= 0.8)


def refuse_overlapping_ages(table: InputTable, split: Split) -> None:
    """Refuse age bands that share years. Labels such as `unknown` share none."""
    names = [label for label in split.labels if age_bands.parse_band(label)]
    if all(map(is_number, names)):
        return
    try:
        age_bands.parse_bands(names)
    except ValueError as error:
        hint = overlap_hint(table, split.column, names)
        cause = f"{error}, so a sum would count people twice; {hint}"
        raise InputError(problem(table.path, cause, "age_bands")) from None


def overlap_hint(table: InputTable, column: int, names: Sequence[str]) -> str:
    """The hint that says which age bands to leave out, so that no age is lost or counted twice."""
    if spare := age_bands.redundant(names):
        return f"use {table.where_flags(column, spare, equal=False)}"
    return f"leave out those not wanted with {table.where_flags(column, ['BAND'], equal=False)}"


def without_subtotals(
    table: InputTable,
    split: Split,
    others: Sequence[Split],
    keys: Ints,
    values: Floats,
    names: Split | None = None,
) -> Mask:
    """The mask of the rows whose label is not a subtotal of other labels.

    `values` is (row, column), and keys count from 0. A command leaves out subtotals that are
    certain, and refuses likely ones. A scenario has no flag to resolve an ambiguity, so it refuses
    the certain ones and notes the others.
    """
    everything = np.ones(len(keys), bool)
    if not 3 <= len(split.labels) <= _MAX_LABELS:
        return everything
    parents = [other for other in others if not varies(other, split.codes)]
    families = [
        _children(split, own, other) for other in parents for own in filter(None, (split, names))
    ]
    amounts = _amounts(split, keys, values)
    found = subtotals.find_subtotals(split.labels, amounts, families, table.selection.has_flags)
    if found is None:
        return everything
    totals = [split.labels[n] for n in found.parts]
    total, parts = next(iter(found.parts.items()))
    named = listed((split.labels[n] for n in sorted(parts)), 4)
    example = f"{split.title} {split.labels[total]!r} is the sum of {named}"
    certain = found.p_value <= subtotals.CERTAIN
    if table.selection.has_flags and certain and found.complete:
        table.note(f"left out the subtotals {listed(totals)}, since {example}", "subtotals")
        return np.isin(split.codes, list(found.parts), invert=True)
    flags = table.where_flags(split.column, totals[:_MAX_NAMED], equal=False)
    if certain or (table.selection.has_flags and found.p_value <= subtotals.LIKELY):
        cause = f"{example}, so they would count twice; remove such subtotals, or use {flags}"
        raise InputError(problem(table.path, cause, "total_rows"))
    table.note(f"{example}; if it is a subtotal, remove it, or use {flags}", "total_row")
    return everything


def drop_nested_places(
    table: InputTable, column: int, name: int | None, values: Floats, keys: Ints
) -> Mask:
    """Drop the places that are subtotals of others, from a table that has a row for each place.

    `column` has their ids, and `name` any names. Gives the rows that are kept.
    """
    split = read_split(table, column)
    others = [read_split(table, other) for other in label_columns(table)[0]]
    for level in others:
        if level.role is Role.LEVEL and level.title not in table.selection.sum_over:
            _refuse_equal_levels(table, level, values)
    kept = np.ones(len(table), bool)
    if column not in map(table.locate, table.selection.sum_over):
        names = None if name is None else read_split(table, name)
        kept = without_subtotals(table, split, others, keys, values, names)
    if not kept.all():
        table.cells.keep(kept)
    return kept


def _refuse_equal_levels(table: InputTable, level: Split, values: Floats) -> None:
    """Refuse geographic levels that have the same total, since they count the same people."""
    sums = np.bincount(level.codes, values.sum(axis=1))
    rows = np.bincount(level.codes)
    whole = np.flatnonzero(sums >= 0.99 * sums.max())
    if len(set(rows[whole].tolist())) > 1:
        finest = level.labels[whole[rows[whole].argmax()]]
        cause = (
            f"the rows differ in {level.title} ({listed(map(repr, level.labels), 6)}), and "
            f"{level.role.value}; keep one, as with {table.where_flags(level.column, [finest])}"
        )
        raise InputError(problem(table.path, cause, "no_sum", column=level.title))


def _amounts(split: Split, keys: Ints, values: Floats) -> Floats:
    """The values summed as (label, value). Neighbouring keys are pooled where there are many."""
    count = len(split.labels)
    size = int(keys.max()) + 1
    bins = max(1, min(size, 2 * count + 50, _MAX_CELLS // (count * values.shape[1])))
    cells = split.codes * bins + keys * bins // size
    sums = [np.bincount(cells, each, count * bins).reshape(count, bins) for each in values.T]
    return np.hstack(sums).astype(float)


def _children(split: Split, names: Split, other: Split) -> subtotals.Parts:
    """The children of each label, if the column `other` gives each one's parent by its name."""
    codes, rows = np.unique(names.codes, return_index=True)
    place = {names.labels[n]: int(label) for n, label in zip(codes, split.codes[rows], strict=True)}
    parent = np.zeros(len(split.labels), np.int64)
    parent[split.codes] = np.array([place.get(name, -1) for name in other.labels])[other.codes]
    children: subtotals.Parts = defaultdict(list)
    for label, total in enumerate(parent.tolist()):
        if total not in (-1, label):
            children[total].append(label)
    return children
