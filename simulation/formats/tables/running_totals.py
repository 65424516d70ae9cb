"""Running totals: telling one by its shape, and turning it into what each period adds."""

import numpy as np

from simulation.errors import InputError
from simulation.formats.tables.table import Table
from simulation.support.arrays import Floats, Ints

_FEWEST_RISES = 4
_CORRECTED_SHARE = 0.05  # of its steps, on which a true total may be corrected downwards
_OPENING = 14  # periods whose rises tell whether the first total is one period's own


def only_rises(values: Floats) -> bool:
    """Whether a series has the shape of a running total, give or take a few corrections."""
    known = values[~np.isnan(values)]
    steps = np.diff(known)
    if (steps > 0).sum() < _FEWEST_RISES:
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


def never_falling(table: Table, name: str, totals: Floats) -> Floats:
    """Totals in order of day, without their downward corrections. The last total is kept."""
    if often_falls(totals):
        raise InputError(
            f"{table.path}: {name} falls too often or too far to be a running total; if it is "
            "each day's own count, leave out --cumulative, or name it as one, like new_deaths"
        )
    totals = totals.copy()
    lapses = (totals == 0) & (np.fmax.accumulate(totals) > 0)
    if lapses.any():
        totals[lapses] = np.nan
        table.note(f"took {lapses.sum():,} zeros in the total of {name} as no report", "no_report")
    return corrected(table, name, totals)


def corrected(table: Table, name: str, totals: Floats) -> Floats:
    """Lower earlier totals to a later one. A dip that the next report undoes is filled instead."""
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


def every_period(days: Ints, period: int) -> Ints:
    """The days from the first to the last of these, a period apart, and these themselves."""
    return np.union1d(days, np.arange(days[0], days[-1], period))


def rises(table: Table, name: str, days: Ints, totals: Floats, grid: Ints) -> Floats:
    """What each day of `grid` adds, the first total counting as a rise. NaN outside the reports."""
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


def opens_late(added: Floats) -> int | None:
    """Where the first rise is, if it is so large that it must hold earlier periods too."""
    known = np.flatnonzero(~np.isnan(added))
    if len(known) > 1 and added[known[0]] > 2 * added[known[1 : _OPENING + 1]].max():
        return int(known[0])
    return None
