"""How many days each count covers, where its table does not say.

A count covers the days since the report before it. The exception is a gap that is longer than those
around it: it may hold reports that are missing. The size of the count after it tells which.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from simulation.errors import InputError
from simulation.formats.tables.table import InputTable
from simulation.support.arrays import Floats, Ints, Mask
from simulation.support.messages import problem

WEEKLY = "its dates are a week apart, so a count is for the week that ends on its date"
_SCHEDULE = 4  # gaps in a row that show a schedule
_LONG = 1.5  # times the gaps around it
_LEAST_NOISE = 0.1  # on the log scale: weekdays differ by this much, however many reports there are
_CLEAR = 2.0  # a log likelihood ratio that settles a kind of gap
_VERY_CLEAR = 6.0  # and one that settles a single gap against the rest of its kind
_MOST_DOUBTED = 0.1  # share of the reports


def count_periods(table: InputTable, name: str, days: Ints, counts: Floats) -> Ints:
    """The days that each count covers, for reports in order of day. Raises InputError."""
    if len(days) < 3:  # too few to show a spacing
        return np.ones(len(days), np.int64)
    gaps = np.diff(days)
    long = _long_gaps(gaps)
    periods = gaps.copy()
    if long.any():
        periods[long] = _settled(table, name, days[1:], counts[1:], gaps, long)
    week_later = np.flatnonzero(days[1:8] == days[0] + 7)
    first = (
        periods[week_later[0]] if len(week_later) else np.sort(periods[:3])[len(periods[:3]) // 2]
    )
    periods = np.append(first, periods)
    if (periods == 7).all():
        table.note(WEEKLY, "weeks")
    elif (periods > 1).any():
        lengths = " to ".join(map(str, dict.fromkeys((periods.min(), periods.max()))))
        said = f"each count of {name} covers the days since the report before it, {lengths} days"
        table.note(said, "periods")
    return periods


def _long_gaps(gaps: Ints) -> Mask:
    """The gaps that fit the schedule neither of the reports before them nor of those after."""
    padded = np.pad(gaps, _SCHEDULE)
    shortest = sliding_window_view(padded, _SCHEDULE).min(axis=1)
    usual = np.maximum(shortest[: len(gaps)], shortest[_SCHEDULE + 1 :])
    return np.asarray(gaps >= _LONG * np.where(usual > 0, usual, gaps.min()))


def _settled(
    table: InputTable, name: str, days: Ints, counts: Floats, gaps: Ints, long: Mask
) -> Ints:
    """The period of each count after a long gap: the whole gap, or that of the reports near it."""
    regular = np.flatnonzero(~long)
    near = np.searchsorted(regular, np.flatnonzero(long))[:, None] + np.arange(-2, 3)
    usual = np.sort(gaps[regular[np.clip(near, 0, len(regular) - 1)]], axis=1)[:, 2]
    usual = np.minimum(usual, gaps[long])
    if table.selection.gaps:
        return gaps[long] if table.selection.gaps == "covered" else usual
    middles = days[regular] - gaps[regular] / 2
    log_rates = np.log((np.maximum(counts[regular], 0) + 0.5) / gaps[regular])
    noise = _noise(log_rates, counts[regular])

    def expected(lengths: Ints) -> Floats:
        return np.asarray(lengths * np.exp(np.interp(days[long] - lengths / 2, middles, log_rates)))

    seen = np.maximum(counts[long], 0) + 0.5
    sizes = np.array([seen, expected(usual), expected(gaps[long]), np.ones(len(seen))])
    alone = _evidence(sizes, noise)
    kind = np.unique(gaps[long] * (usual.max() + 1) + usual, return_inverse=True)[1]
    pooled = _evidence(np.array([np.bincount(kind, each) for each in sizes]), noise)[kind]
    evidence = np.where(np.abs(alone) > _VERY_CLEAR, alone, pooled)
    doubted = (np.abs(evidence) < _CLEAR) & (counts[long] > 0) & (usual < gaps[long])
    _say(table, name, int((evidence <= -_CLEAR).sum()), int(doubted.sum()), len(gaps) + 1)
    return np.where(evidence >= _CLEAR, gaps[long], usual)


def _noise(log_rates: Floats, counts: Floats) -> float:
    """How far a report lies from the mean of its two neighbours, beyond a count's own chance."""
    if len(log_rates) < 3:
        return 0.5
    spread = 1.48 * np.median(np.abs(np.diff(log_rates, 2))) / 2
    return float(np.sqrt(max(spread**2 - 1.5 / (np.median(np.abs(counts)) + 0.5), 0)))


def _evidence(sizes: Floats, noise: float) -> Floats:
    """The log likelihood ratio of counts that cover their gaps, against missing reports.

    `sizes` has four rows: the counts, what each of the two readings expects, and their number.
    """
    seen, if_missing, if_covered, number = sizes
    variance = 1.5 / np.sqrt(if_missing * if_covered) + noise**2 / number + _LEAST_NOISE**2
    from_missing, from_covered = np.log(seen / if_missing), np.log(seen / if_covered)
    between = np.abs(from_missing + from_covered) < 0.2 * np.abs(from_missing - from_covered)
    return np.where(between, 0, (from_missing**2 - from_covered**2) / (2 * variance))


def _say(table: InputTable, name: str, missing: int, doubted: int, reports: int) -> None:
    command = "--gaps" if table.selection.imports else "rebound import observations FILE --gaps"
    if doubted > max(2, _MOST_DOUBTED * reports):
        cause = (
            f"{doubted:,} counts of {name} follow a longer gap than usual, and their sizes do not "
            f"show whether they cover it; use {command} covered if they do, and --gaps missing if "
            "reports are missing"
        )
        raise InputError(problem(table.path, cause, "unclear_gaps"))
    if missing + doubted:
        gaps = "1 gap" if missing + doubted == 1 else f"{missing + doubted:,} gaps"
        said = f"took {gaps} in {name} as missing reports"
        if doubted:
            said += f"; if the count after a gap covers it, use {command} covered"
        table.note(said, "missing_reports")
