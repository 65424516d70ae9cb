"""Finding the labels whose values are the sums of other labels' values.

`amounts` is (label, value) throughout, such as each region's people by age. A *p-value* here is a
rough probability that unrelated values would add up in the same way by coincidence.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from simulation.support.arrays import Floats

Parts = dict[int, list[int]]  # the labels that each total is the sum of

CERTAIN = 1e-6  # thresholds for a p-value
LIKELY = 0.05
_ROUNDING = 2e-3  # by which a published total may miss the sum of its parts
_MAX_TRIED = 3_000_000  # pairs of a label and a subset of the others
_SMALL = 30  # labels, among which even one sum of round numbers is worth a note
_MAX_SOLVED = 500


@dataclass(frozen=True)
class Subtotals:
    """Totals with their parts. They are `complete` if no other label can still be a total."""

    parts: Parts
    p_value: float
    complete: bool = False


def find_subtotals(
    names: Sequence[str], amounts: Floats, families: Sequence[Parts], thorough: bool
) -> Subtotals | None:
    """The totals among some labels. `families` are the nestings that other columns suggest.

    A `thorough` search also finds totals that are listed away from their parts, but takes longer.
    """
    if len(names) < 3:
        return None
    declared = (_verified(family, amounts) for family in (*families, by_codes(names)))
    found = next(filter(None, declared), None) or _by_values(amounts, thorough)
    if found is None or found.p_value > LIKELY:
        return found if len(names) <= _SMALL else None
    return _with_outermost(found, amounts)


def by_codes(names: Sequence[str]) -> Parts:
    """Each code with those that extend it, as ES11 and ES12 extend ES1."""
    place = {name: n for n, name in enumerate(names)}
    parts: Parts = defaultdict(list)
    counting = all(str(n) in place for n in range(1, len(names)))
    for n, name in enumerate(() if counting else names):
        if len(name) < 20 and " " not in name and not (name.isalpha() and name[1:].islower()):
            prefixes = (name[:length] for length in range(len(name) - 1, 0, -1))
            if parent := next(filter(place.__contains__, prefixes), None):
                parts[place[parent]].append(n)
    return parts


def _verified(family: Parts, amounts: Floats) -> Subtotals | None:
    """A suggested nesting, if the values confirm most of it."""
    agree = {total: _agreement(amounts, total, parts) for total, parts in family.items()}
    matched = [total for total, share in agree.items() if share >= 0.8]
    if 2 * len(matched) < len(family) or all(len(family[total]) < 2 for total in matched):
        return None
    return Subtotals(dict(family), 0, complete=min(agree.values()) == 1)


def _agreement(amounts: Floats, total: int, parts: list[int]) -> float:
    """The share of a label's values that equal the sum of those of its parts."""
    own, summed = amounts[total], amounts[parts].sum(axis=0)
    given = (own != 0) | (summed != 0)
    return float((np.abs(own - summed) <= _ROUNDING * own)[given].mean()) if given.any() else 1


def _by_values(amounts: Floats, thorough: bool) -> Subtotals | None:
    """Find subtotals from the values alone, where no names or columns suggest a nesting."""
    order = np.flatnonzero(amounts.sum(axis=1) > 0).tolist()
    found = [_listed_beside(amounts, order), _listed_beside(amounts, order[::-1])]
    if thorough and 2 < len(order) <= _MAX_SOLVED:
        found.append(_listed_anywhere(amounts, order))
    # Prefer a significant finding, and then the one that explains most.
    return max(
        filter(None, found),
        key=lambda one: (one.p_value <= LIKELY, one.complete, len(one.parts), -one.p_value),
        default=None,
    )


def _listed_beside(amounts: Floats, order: list[int]) -> Subtotals | None:
    """Totals that come straight after their parts, which may be totals themselves."""
    sizes = np.rint(amounts.sum(axis=1) * 1000).tolist()
    stack: list[int] = []
    running = [0.0]
    depth_at = {0.0: 0}
    parts: Parts = {}
    for label in order:
        depth = depth_at.get(running[-1] - sizes[label], len(stack))
        if len(stack) - depth > 1 and _is_sum(amounts, label, stack[depth:]):
            parts[label] = stack[depth:]
            for passed in running[depth + 1 :]:
                depth_at.pop(passed, None)
            del stack[depth:], running[depth + 1 :]
        stack.append(label)
        running.append(running[-1] + sizes[label])
        depth_at[running[-1]] = len(stack)
    p_values = {total: _p_value(amounts, total, each) for total, each in parts.items()}
    loose = sum(label not in parts for label in stack)
    if len(parts) > 1 and loose <= 0.3 * len(order):  # a pattern, and not one coincidence
        return Subtotals(parts, min(math.prod(p_values.values()), LIKELY), complete=not loose)
    return _strongest(parts, {total: 2 * len(order) * one for total, one in p_values.items()})


def _listed_anywhere(amounts: Floats, order: list[int]) -> Subtotals | None:
    """Totals whose parts may be anywhere in the table."""
    rising = sorted(order, key=lambda label: amounts[label].sum())
    candidates = [*_linear_combinations(amounts, rising), *_small_subsets(amounts, rising)]
    parts = {
        total: each for total, each in candidates if len(each) > 1 and _is_sum(amounts, total, each)
    }
    p_values = {}
    for total, each in parts.items():
        subsets = min(len(order) * math.comb(len(order) - 1, len(each)), 10**300)
        p_values[total] = subsets * _p_value(amounts, total, each)
    found = _strongest(parts, p_values)
    return found if found and found.p_value <= LIKELY else None


def _small_subsets(amounts: Floats, labels: list[int]) -> Iterator[tuple[int, list[int]]]:
    """Totals that are the sum of two small subsets, which is far quicker than trying large ones."""
    sizes = amounts @ np.sqrt(np.arange(2, amounts.shape[1] + 2))  # one number for all values
    subsets: list[tuple[int, ...]] = []
    for count in range(1, (len(labels) + 1) // 2 + 1):
        if (len(subsets) + math.comb(len(labels), count)) * len(labels) > _MAX_TRIED:
            break
        subsets += itertools.combinations(labels, count)
    each = sizes.tolist()
    sums = np.array([sum(map(each.__getitem__, subset)) for subset in subsets])
    order = np.argsort(sums)
    sums = sums[order]
    for total in labels:
        rest = sizes[total] - sums[: np.searchsorted(sums, sizes[total])]
        other = np.searchsorted(sums, rest - 1e-12 * sizes[total]).clip(max=len(sums) - 1)
        hits = np.flatnonzero(np.abs(sums[other] - rest) <= 1e-12 * sizes[total])[:50]
        joined = ([*subsets[order[hit]], *subsets[order[other[hit]]]] for hit in hits)
        if found := [parts for parts in joined if len(set(parts)) == len(parts)]:
            yield total, min(found, key=len)


def _linear_combinations(amounts: Floats, rising: list[int]) -> Iterator[tuple[int, list[int]]]:
    """Candidate totals: the labels that are linear combinations of smaller labels.

    This test needs at least as many values as labels.
    """
    if len(rising) > amounts.shape[1]:
        return
    columns = amounts[rising].T
    triangle = np.asarray(np.linalg.qr(columns, mode="r"))
    dependent = np.abs(np.diag(triangle)) < 1e-9 * np.linalg.norm(columns, axis=0)
    for at in np.flatnonzero(dependent)[-_SMALL:]:
        basis = np.flatnonzero(~dependent[:at])
        weights = np.linalg.lstsq(triangle[:, basis], triangle[:, at])[0]
        yield rising[at], [rising[n] for n in basis[weights > 0.5]]


def _is_sum(amounts: Floats, total: int, parts: list[int]) -> bool:
    own = amounts[total]
    return bool((np.abs(amounts[parts].sum(axis=0) - own) <= 1e-9 * np.abs(own)).all())


def _p_value(amounts: Floats, total: int, parts: list[int]) -> float:
    """A rough probability that unrelated labels would add up like this.

    Round numbers match easily. Once the overall sums match, each value is likelier to, since a
    large place is large in all of them. Values in the same proportions count as one.
    """
    each = amounts[parts][:, amounts[total] > 0]
    sums = each.sum(axis=1, keepdims=True)
    overall = min(1, len(parts) * max(_rounding_step(sums)[0], 1e-6))
    proportions = np.round(each / each.sum(axis=0), 2)
    first = {column.tobytes(): n for n, column in enumerate(proportions.T[:200])}
    others = _rounding_step(each[:, list(first.values())[1:]])
    return float(overall * (np.sqrt(others) / 2).prod())


def _rounding_step(parts: Floats) -> Floats:
    """For each value, the step that its parts are rounded to, as a share of their sum."""
    thousandths = np.rint(np.minimum(parts, 1e15) * 1000).astype(np.int64)
    steps = np.maximum(np.gcd.reduce(thousandths, axis=0), 1) / 1000
    return np.asarray(np.minimum(steps / parts.sum(axis=0), 1))


def _strongest(parts: Parts, p_values: dict[int, float]) -> Subtotals | None:
    """The sums whose p-value is significant, or else the one with the lowest."""
    if not parts:
        return None
    least = min(p_values.values())
    kept = {total: parts[total] for total in parts if p_values[total] <= max(least, LIKELY)}
    return Subtotals(kept, least)


def _with_outermost(found: Subtotals, amounts: Floats) -> Subtotals:
    """Where labels are nested, add the totals of a single part, and the total of everything."""
    parts = dict(found.parts)
    nested = {*parts, *(label for each in parts.values() for label in each)}
    first: dict[bytes, int] = {}
    for label in np.flatnonzero(amounts.any(axis=1)).tolist():
        if label not in nested and first.setdefault(amounts[label].tobytes(), label) != label:
            parts[first[amounts[label].tobytes()]] = [label]
    complete = found.complete and len(parts) == len(found.parts)
    rest = [label for label in range(len(amounts)) if label not in parts]
    largest = rest.pop(int(amounts[rest].sum(axis=1).argmax()))
    if len(rest) > 1 and largest not in nested and _agreement(amounts, largest, rest) == 1:
        parts[largest] = rest
    return replace(found, parts=parts, complete=complete)
