"""Running totals: recognising one by its shape, and turning it into increments."""

import numpy as np

from simulation.errors import InputError
from simulation.formats.tables.table import InputTable
from simulation.support.arrays import Floats, Ints, Mask

_MIN_RISES = 4
_CORRECTED_SHARE = 0.05  # of its steps, on which a true total may be corrected downwards
_RENAMED_SHARE = 0.02  # of the sum: a smaller total may stop and another open by accident
_OPENING_PERIODS = 14  # periods whose rises tell whether the first total is one period's own


def only_rises(values: Floats) -> bool:
    """Whether a series has the shape of a running total, give or take a few corrections."""
    known = values[~np.isnan(values)]
    steps = np.diff(known)
    if (steps > 0).sum() < _MIN_RISES:
        return False
    seldom_falls = (steps < 0).sum() <= _CORRECTED_SHARE * len(steps)
    return bool(seldom_falls and known[-1] >= 0.98 * known.max())


def often_falls(values: Floats) -> bool:
    """Whether a series falls too often or too far to be a running total."""
    known = values[values > 0]  # a zero may stand for no report
    if len(known) < 2:
        return False
    steps = np.diff(known)
    return bool((steps < 0).sum() > max(1, 0.1 * len(steps)) or known[-1] < 0.5 * known.max())


def never_falling(table: InputTable, name: str, totals: Floats) -> Floats:
    """Totals in order of day, without their downward corrections. The last total is kept."""
    if often_falls(totals):
        raise InputError(
            f"{table.path}: {name} falls too often or too far to be a running total; if it is "
            "each day's own count, leave out --cumulative, or name it as one, like new_deaths"
        )
    totals = totals.copy()
    false_zeros = (totals == 0) & (np.fmax.accumulate(totals) > 0)
    if false_zeros.any():
        totals[false_zeros] = np.nan
        table.note(
            f"took {false_zeros.sum():,} zeros in the total of {name} as no report", "no_report"
        )
    return corrected(table, name, totals)


def corrected(table: InputTable, name: str, totals: Floats) -> Floats:
    """Make totals non-decreasing, by lowering earlier ones to a later correction.

    A dip that the next report undoes is filled in instead.
    """
    reported = ~np.isnan(totals)
    known = totals[reported]
    steps = np.diff(known)
    if not (steps < 0).any():
        return totals
    dips = np.flatnonzero((steps[:-1] < 0) & (known[2:] >= known[:-2])) + 1
    known[dips] = known[dips - 1]
    result = totals.copy()
    result[reported] = np.minimum.accumulate(known[::-1])[::-1]
    table.note(
        f"{name} is corrected downwards {(steps < 0).sum():,} times, by "
        f"{-steps[steps < 0].sum():,.0f} in all; each is taken from the next report if that covers "
        "it, or else from those before, so no count is negative and the total holds",
        "corrections",
    )
    return result


def sum_totals(
    table: InputTable, name: str, days: Ints, dates: Ints, series: Ints, totals: Floats
) -> Floats:
    """The sum of several running totals on each of `days`, given each row's date and series.

    A series that does not report on a date is filled in first: evenly between its reports, and with
    its last total after them. Otherwise the sum would dip.
    """
    known = ~np.isnan(totals)
    cells, which = np.unique(series[known] * len(days) + dates[known], return_inverse=True)
    values = np.bincount(which, totals[known], len(cells))
    own, at = np.divmod(cells, len(days))
    has_begun = np.maximum.accumulate(np.where(values > 0, own, -1)) == own
    reported = (values > 0) | ~has_begun  # a total that returns to zero is no report
    own, at, values = own[reported], at[reported], values[reported]
    sums = np.where(
        np.bincount(at, minlength=len(days)), np.bincount(at, values, len(days)), np.nan
    )
    is_last = np.diff(own, append=-1) != 0
    if not table.selection.sum_over:
        _refuse_renamed(table, name, at, values, np.diff(own, prepend=-1) != 0, is_last, sums)
    following = np.where(is_last, len(days), np.roll(at, -1))
    time = days - days[0]
    span = np.where(is_last, 1, np.roll(time[at], -1) - time[at])
    slope = np.where(is_last, 0, np.roll(values, -1) - values) / span
    gap = following > at + 1

    def over_gaps(amounts: Floats) -> Floats:
        opened = np.bincount(at[gap] + 1, amounts[gap], len(days) + 1)
        return np.cumsum(opened - np.bincount(following[gap], amounts[gap], len(days) + 1))[:-1]

    if filled := int(((over_gaps(np.ones(len(at))) > 0) & ~np.isnan(sums)).sum()):
        text = (
            f"on {filled:,} dates, some rows of {name} are blank or missing; each was filled in "
            "from its own totals before and after, and then added"
        )
        table.note(text, "filled_totals")
    filling = over_gaps(values - slope * time[at]) + over_gaps(slope) * time
    return np.asarray(sums + filling.round(4))


def _refuse_renamed(
    table: InputTable,
    name: str,
    at: Ints,
    values: Floats,
    is_first: Mask,
    is_last: Mask,
    sums: Floats,
) -> None:
    """Refuse a large total that opens just as another stops, which suggests a renamed place.

    Such a place would be filled in under both of its names. `at` is the index of each report's
    date.
    """
    opening = np.zeros(len(sums) + 1)
    np.maximum.at(opening, at[is_first], values[is_first])
    stops = is_last | (np.roll(at, -1) > at + 1)
    passing = np.zeros(len(sums) + 1, bool)  # a series of one report, within another's gap
    passing[at[is_first & is_last]] = True
    suspected = stops & (is_last | passing[at + 1]) & (opening[at + 1] >= values)
    if len(found := np.flatnonzero(suspected & (values > _RENAMED_SHARE * sums[at]))):
        stopped = found[0]
        raise InputError(
            f"{table.path}: one running total of {name} stops at {values[stopped]:,.0f}, and "
            f"another opens at {opening[at[stopped] + 1]:,.0f} on the next date, as if a place or "
            "product had been renamed; give it one name throughout, or if they are two, repeat "
            "the total that stops"
        )


def every_period(days: Ints, period: int) -> Ints:
    """The given days, with those that lie whole periods after the first and before the last."""
    return np.union1d(days, np.arange(days[0], days[-1], period))


def rises(table: InputTable, name: str, days: Ints, totals: Floats, grid: Ints) -> Floats:
    """The increment of a total on each day of `grid`, or NaN outside its reports.

    The first total counts as an increment. One that spans a gap in the reports is spread evenly.
    """
    totals = never_falling(table, name, totals)
    reported = ~np.isnan(totals)
    added = np.full(len(grid), np.nan)
    if reported.any():
        days = days[reported]
        within = (grid >= days[0]) & (grid <= days[-1])
        added[within] = np.diff(np.interp(grid[within], days, totals[reported]), prepend=0)
        if gaps := int(within.sum()) - len(days):
            table.note(f"spread the rises of {name} over {gaps:,} dates with no report", "spread")
    return added


def oversized_first_increment(added: Floats) -> int | None:
    """The index of the first increment, if it is so large that it must include earlier periods."""
    known = np.flatnonzero(~np.isnan(added))
    if len(known) > 1 and added[known[0]] > 2 * added[known[1 : _OPENING_PERIODS + 1]].max():
        return int(known[0])
    return None
