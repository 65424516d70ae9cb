"""Adding up the rows that share a date, a patch or an age, without counting anyone twice."""

import numpy as np

from simulation.errors import InputError
from simulation.formats.tables.table import TOTAL_WORDS, Table
from simulation.support.arrays import Floats, Ints, Mask
from simulation.support.messages import problem
from simulation.support.parsing import fold
from simulation.support.suggestions import listed

_WHOLE_WORDS = (*TOTAL_WORDS, "all", "both", "overall", "world", "national", "allages", "persons")
_MOST_GROUPS = 5000  # a column with more values than this holds figures, and not groups


def sum_by(keys: Ints, values: Floats, size: int) -> Floats:
    """The sum for each key below `size`; NaN where it has no value at all."""
    known = ~np.isnan(values)
    sums = np.bincount(keys[known], values[known], size).astype(float)
    sums[np.bincount(keys[known], minlength=size) == 0] = np.nan
    return sums


def sum_reports(
    table: Table, name: str, dates: Ints, values: Floats, size: int, must_be_whole: bool
) -> Floats:
    """Sums by date. A level or a running total `must_be_whole`: short of a place, it would dip."""
    sums = sum_by(dates, values, size)
    reporting = np.bincount(dates[~np.isnan(values)], minlength=size)
    expected = np.maximum.accumulate(reporting)
    if not must_be_whole:  # a total that is blank before a place's first report is only not begun
        expected = np.maximum(expected, np.bincount(dates, minlength=size))
    short = (reporting > 0) & (reporting < expected)
    if short.any():
        said = f"on {short.sum():,} dates, some rows of {name} are blank or missing"
        if must_be_whole:
            sums[short] = np.nan
        outcome = "are taken as no report" if must_be_whole else "may be too low"
        table.note(f"{said}; those sums {outcome}", "partial_sums")
    return sums


def check_summing(table: Table, keys: Ints, values: Floats, what: str) -> None:
    """Say what rows with one key are summed over. Refuse if some of them are the others' total."""
    _, firsts, keys = np.unique(keys, return_index=True, return_inverse=True)
    if len(firsts) == len(keys):
        return
    values = np.nan_to_num(values)
    over = []
    for column in table.spare():
        if len(set(table.sample(column))) > 150 and table.cells.has(column, "."):
            continue  # measurements, and coding a million of them would be slow
        labels, codes = table.cells.coded(column)
        if len(labels) <= _MOST_GROUPS and (codes != codes[firsts][keys]).any():
            _refuse_total_group(table, column, labels, codes, keys, values)
            if not all(label.replace(".", "").isdecimal() or not label for label in labels):
                over.append(table.title(column))
    across = f", across {listed(over)}" if over else ""
    table.note(f"summed the rows of each {what}{across}", "summed")


def _refuse_total_group(
    table: Table, column: int, labels: list[str], codes: Ints, keys: Ints, values: Floats
) -> None:
    named = [n for n, label in enumerate(labels) if fold(label) in _WHOLE_WORDS]
    largest = int(np.bincount(codes, values).argmax())
    if not named and not _sums_the_rest(codes == largest, keys, values):
        return
    title = table.title(column)
    label = labels[named[0] if named else largest]
    cause = (
        f"the rows with {title} {label!r} are the total of the others, so a sum would count "
        f"everything twice; use {table.selection.mend('--where')} '{title}={label}', or "
        f"'{title}!={label}'"
    )
    raise InputError(problem(table.path, cause, "total_rows"))


def _sums_the_rest(chosen: Mask, keys: Ints, values: Floats) -> bool:
    size = int(keys.max()) + 1
    own = np.bincount(keys[chosen], values[chosen], size)
    rest = np.bincount(keys[~chosen], values[~chosen], size)
    # Two like halves, such as men and women, match each other without either being a total.
    several = np.bincount(keys[~chosen], minlength=size) > np.bincount(keys[chosen], minlength=size)
    judged = (own > 0) & several
    if judged.sum() < max(3, (own > 0).sum() / 2, size / 4):
        return False
    return bool((np.abs(own - rest) <= 0.02 * own)[judged].mean() >= 0.8)
