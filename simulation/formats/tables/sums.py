"""The one rule for adding up the rows that share a date, a patch or an age.

Rows are added only across a column that splits a whole into parts. Of several releases the latest
is taken, and of several age bands the one for all ages. Anything else is refused, with the flag
that resolves it. `splits.py` defines keys and splits.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from simulation.errors import InputError
from simulation.formats.tables import nesting
from simulation.formats.tables.headings import is_rate, words
from simulation.formats.tables.splits import (
    Role,
    Split,
    combined,
    count_distinct,
    fewest_needed,
    find_splits,
    varies,
)
from simulation.formats.tables.table import InputTable
from simulation.support.arrays import Floats, Ints, Mask
from simulation.support.messages import problem
from simulation.support.parsing import date_order, is_date, parse_date
from simulation.support.suggestions import listed

_PREFERRED = re.compile(r"(nat|nation|national|country|final|latest|revised)\b")


@dataclass(frozen=True)
class ValueKind:
    """What kind of values a table has, which decides whether its rows may be added up."""

    key: str  # what the rows to be added have in common, such as "date and age"
    rate: str | None = None  # the name of the values, if they are rates, which have no sum
    adds_across: re.Pattern[str] | None = None  # headings or labels across which even rates add up
    records: bool = False  # whether rows may be batches that nothing tells apart, as trips may


class Summands:
    """The rows of a table that may be added up. The others are dropped from the table itself.

    `kept` has the positions that those rows had before, for the caller's own arrays.
    """

    def __init__(self, table: InputTable, keys: Ints, values: Floats, kind: ValueKind) -> None:
        """Select the rows. `keys` is (row), and `values` is (row) or (row, column).

        Raises InputError if the rows of one key cannot be added.
        """
        self._table = table
        self._kind = kind
        self._keys = combined(keys, ())
        self._values = np.nan_to_num(values).reshape(len(keys), -1)
        self._splits: list[Split] = []
        self._allowed_columns = {table.locate(title) for title in table.selection.sum_over}
        self.kept = np.arange(len(keys))
        if self.repeats:
            self._splits = find_splits(table, self._keys)
            self._select_rows()

    @property
    def repeats(self) -> bool:
        """Whether any key still has several rows."""
        return bool(self._keys.max() + 1 < len(self._keys))

    def series(self) -> Ints:
        """A number for each row that identifies its place or product, the same under every key."""
        needed = fewest_needed(self._keys, self._splits)
        return combined(np.zeros(len(self._keys), np.int64), map(Split.folded, needed))

    def _select_rows(self) -> None:
        for split in self._splits_with_role(Role.RELEASE):
            self._take_latest(split)
        for split in self._splits_with_role(Role.LEVEL, Role.MEASURE, Role.TIME):
            if split.role is Role.LEVEL or self._tells_apart(split):
                raise self._choose_one_error(split, f"those rows {split.role.value}")
        for split in self._splits_with_role(
            *((Role.AGE, Role.PART) if self._kind.rate else (Role.AGE,))
        ):
            if not self._adds_rates(split):
                self._take_whole(split)
        if self._kind.rate:
            self._refuse_rates()
        for split in self._splits_with_role(Role.AGE, Role.PART):
            others = self._others(split)
            nesting.refuse_totals(self._table, split, others, self._keys, self._values.sum(axis=1))
            if split.role is Role.AGE:
                nesting.refuse_overlapping_ages(self._table, split)
        for split in self._splits_with_role(Role.AGE, Role.PART):
            others = self._others(split)
            self._keep(
                nesting.without_subtotals(self._table, split, others, self._keys, self._values)
            )
        if self.repeats:
            self._refuse_duplicates()
            over = listed(split.title for split in self._splits)
            across = f"across {over}" if over else "though no column tells them apart"
            self._table.note(f"summed the rows of each {self._kind.key}, {across}", "summed")

    def _splits_with_role(self, *roles: Role) -> Iterator[Split]:
        """The splits with these roles.

        Each is looked up when its turn comes, as rows are dropped.
        """
        columns = [one.column for role in roles for one in self._splits if one.role is role]
        for column in columns:
            if column not in self._allowed_columns:
                yield from [split for split in self._splits if split.column == column]

    def _others(self, split: Split) -> list[Split]:
        return [other for other in self._splits if other is not split]

    def _keep(self, rows: Mask) -> None:
        if rows.all():
            return
        self._table.cells.keep(rows)
        self.kept = self.kept[rows]
        self._keys = combined(self._keys[rows], ())
        self._values = self._values[rows]
        splits = (split.of_rows(rows) for split in self._splits)
        self._splits = [split for split in splits if varies(split, self._keys)]

    def _independent(self, split: Split) -> list[Split]:
        """The other splits, without those that only repeat this one or that number the rows."""
        alone = count_distinct(self._keys, [split])
        return [
            other
            for other in self._others(split)
            if other.is_place
            or (
                other.role in (Role.PART, Role.AGE)
                and len(other.labels) < len(self._keys)
                and count_distinct(self._keys, [split, other]) > alone
            )
        ]

    def _tells_apart(self, split: Split) -> bool:
        """Whether some rows differ only in this column.

        The day on which a place reported does not.
        """
        return varies(split, combined(self._keys, self._independent(split)))

    def _take_latest(self, split: Split) -> None:
        others = [one for one in self._others(split) if one.role is not Role.RELEASE]
        needed = fewest_needed(combined(self._keys, [split]), others)
        # Each product or place may be released on its own day, and replaces no other.
        placed = any(one.is_place for one in needed)
        needed += [one for one in others if one.names_parts and not (placed and one.is_place)]
        cells = combined(self._keys, needed)
        if not varies(split, cells):
            return
        if (ranks := _release_ranks(split.labels)) is None:
            raise self._choose_one_error(split, f"those rows {split.role.value}")
        latest = np.zeros(int(cells.max()) + 1, np.int64)
        np.maximum.at(latest, cells, ranks[split.codes])
        rows = ranks[split.codes] == latest[cells]
        self._table.note(
            f"took the latest {split.title} of each {self._kind.key}, and left out "
            f"the rows of earlier releases ({(~rows).sum():,})",
            "latest_release",
        )
        self._table.used.add(split.column)
        self._keep(rows)

    def _take_whole(self, split: Split) -> None:
        """Keep the rows for all ages, or for the whole, if every other row has one beside it."""
        if (whole := nesting.whole_label(split)) is None:
            return
        rows = split.codes == whole
        cells = combined(self._keys, self._independent(split))
        if np.isin(cells, cells[rows]).all():
            text = (
                f"took the rows with {split.title} {split.labels[whole]!r}, which hold the others"
            )
            self._table.note(text, "whole_rows")
            self._keep(rows)

    def _adds_rates(self, split: Split) -> bool:
        across = self._kind.adds_across
        if across is None:
            return False
        named = sum(bool(across.search(words(label))) for label in split.labels[:20])
        return named > 1 or bool(across.search(words(split.title)))

    def _refuse_rates(self) -> None:
        summed = [one for one in self._splits if self._adds_rates(one)]
        cells = combined(self._keys, summed)
        unsummable = [one for one in self._splits_with_role(*Role) if varies(one, cells)]
        if unsummable:
            split = max(unsummable, key=lambda one: (one.is_place, len(one.labels)))
            raise self._choose_one_error(split, f"{self._kind.rate} cannot be summed")

    def _choose_one_error(self, split: Split, reason: str) -> InputError:
        """The error that asks the user to keep one label of a column, and suggests which."""
        cells = np.unique(self._keys * len(split.labels) + split.codes)
        keys = np.bincount(cells % len(split.labels))
        sums = np.bincount(split.codes, self._values.sum(axis=1)).astype(float)
        best = int(np.lexsort((self._preference(split, sums), keys))[-1])
        if split.role is Role.MEASURE or (split.role is Role.LEVEL and not self._kind.rate):
            best = int(self._preference(split, sums).argmax())
        hint = f"keep one, as with {self._table.where_flags(split.column, [split.labels[best]])}"
        add = self._table.import_flag("--sum-over", split.title)
        dated = self._kind.key.startswith("date")
        if split.role is Role.TIME and dated and keys[best] <= self._keys.max():
            release = self._table.import_flag("--column", f"release={split.title}")
            hint = f"if later rows replace earlier ones, use {release}"
            hint += "" if self._kind.rate else f", and if they count other people, {add}"
        elif split.role is Role.LEVEL and not self._kind.rate and sums.min() < sums.max() / 2:
            hint += f", unless no place lies within another: then use {add}"
        cause = (
            f"the rows of one {self._kind.key} differ in {split.title} "
            f"({listed(map(repr, split.labels), 6)}), and {reason}; {hint}"
        )
        return InputError(problem(self._table.path, cause, "no_sum", column=split.title))

    def _preference(self, split: Split, sums: Floats) -> Floats:
        """Which label is likeliest to be wanted: the latest, the nation, or the first count."""
        if split.role is Role.TIME and (ranks := _release_ranks(split.labels)) is not None:
            return ranks.astype(float)
        if split.role is Role.LEVEL and not self._kind.rate:
            return np.asarray(sums * (1 + 1e-9 * np.bincount(split.codes) / len(split.codes)))
        wanted = [2 * bool(_PREFERRED.match(words(one))) - is_rate(one) for one in split.labels]
        return np.asarray(wanted - np.arange(len(wanted)) / len(wanted))

    def _refuse_duplicates(self) -> None:
        """Refuse rows that nothing tells apart, unless they are records of people or batches."""
        cells = combined(self._keys, self._splits)
        if (
            self._allowed_columns
            or cells.max() + 1 == len(cells)
            or np.isin(self._values, (0, 1)).all()
        ):
            return
        if self._kind.records:
            sizes = combined(self._values.sum(axis=1).view(np.int64), ())
            copies = np.bincount(combined(cells * len(cells) + sizes, ()))
            if not self._table.selection.has_flags or len(copies) < 3 or (copies == 1).mean() > 0.1:
                return
        first = np.unique(cells, return_index=True)[1][cells]
        reason = f"{self._kind.rate} cannot be summed" if self._kind.rate else ""
        self._table.refuse(
            np.flatnonzero(first != np.arange(len(cells))),
            lambda row: (
                f"has the same {self._kind.key} as line {self._table.cells.lines[first[row]]}, "
                f"and {reason or 'no column tells them apart'}; keep one"
                f"{'' if reason else ', or add a column that names the place or group of each'}"
            ),
        )


def _release_ranks(labels: Sequence[str]) -> Ints | None:
    """Each label's place in time, if they are all dates, numbers or versions like v1.2."""
    known = [label for label in labels if label]
    if len(known) < len(labels):
        return None
    sort_keys = [[int(part[:30]) for part in re.findall(r"\d+", label)] for label in labels]
    if all(map(is_date, labels)):
        try:
            order = date_order(labels)
            days = [parse_date(label, order).toordinal() for label in labels]
        except ValueError:
            return None
        sort_keys = [[day, *each] for day, each in zip(days, sort_keys, strict=True)]
    elif not all(sort_keys) or len({re.sub(r"[\d.]+", "", label) for label in labels}) > 1:
        return None
    return np.argsort(sorted(range(len(labels)), key=sort_keys.__getitem__))


def sum_by(keys: Ints, values: Floats, size: int) -> Floats:
    """The sum for each key below `size`; NaN where it has no value at all."""
    known = ~np.isnan(values)
    sums = np.bincount(keys[known], values[known], size).astype(float)
    sums[np.bincount(keys[known], minlength=size) == 0] = np.nan
    return sums
