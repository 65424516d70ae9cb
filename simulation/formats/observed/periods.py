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
_SCHEDULE_GAPS = 4  # gaps in a row that show a schedule
_LONG_GAP_RATIO = 1.5  # times the gaps around it
_MIN_NOISE = 0.1  # on the log scale: weekdays differ by this much, however many reports there are
_CLEAR = 2.0  # the log likelihood ratio that decides all gaps of one length
_VERY_CLEAR = 6.0  # the log likelihood ratio at which one gap is decided by itself
_MAX_AMBIGUOUS_SHARE = 0.1  # share of the reports


def count_periods(table: InputTable, name: str, days: Ints, counts: Floats) -> Ints:
    """The days that each count covers, for reports in order of day. Raises InputError."""
    if len(days) < 3:  # too few to show a spacing
        return np.ones(len(days), np.int64)
    gaps = np.diff(days)
    long = _long_gaps(gaps)
    periods = gaps.copy()
    if long.any():
        periods[long] = _periods_after_long_gaps(table, name, days[1:], counts[1:], gaps, long)
    week_later = np.flatnonzero(days[1:8] == days[0] + 7)
    first = (
        periods[week_later[0]] if len(week_later) else np.sort(periods[:3])[len(periods[:3]) // 2]
    )
    periods = np.append(first, periods)
    if (periods == 7).all():
        table.note(WEEKLY, "weeks")
    elif (periods > 1).any():
        lengths = " to ".join(map(str, dict.fromkeys((periods.min(), periods.max()))))
        text = f"each count of {name} covers the days since the report before it, {lengths} days"
        table.note(text, "periods")
    return periods


def _long_gaps(gaps: Ints) -> Mask:
    """The gaps that are longer than the reporting schedule both before them and after them."""
    padded = np.pad(gaps, _SCHEDULE_GAPS)
    shortest = sliding_window_view(padded, _SCHEDULE_GAPS).min(axis=1)
    usual = np.maximum(shortest[: len(gaps)], shortest[_SCHEDULE_GAPS + 1 :])
    return np.asarray(gaps >= _LONG_GAP_RATIO * np.where(usual > 0, usual, gaps.min()))


def _periods_after_long_gaps(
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
    noise = _log_noise_sd(log_rates, counts[regular])

    def expected(lengths: Ints) -> Floats:
        return np.asarray(lengths * np.exp(np.interp(days[long] - lengths / 2, middles, log_rates)))

    observed = np.maximum(counts[long], 0) + 0.5
    sizes = np.array([observed, expected(usual), expected(gaps[long]), np.ones(len(observed))])
    alone = _log_likelihood_ratio(sizes, noise)
    kind = np.unique(gaps[long] * (usual.max() + 1) + usual, return_inverse=True)[1]
    pooled = _log_likelihood_ratio(np.array([np.bincount(kind, each) for each in sizes]), noise)[
        kind
    ]
    evidence = np.where(np.abs(alone) > _VERY_CLEAR, alone, pooled)
    ambiguous = (np.abs(evidence) < _CLEAR) & (counts[long] > 0) & (usual < gaps[long])
    _report_gaps(table, name, int((evidence <= -_CLEAR).sum()), int(ambiguous.sum()), len(gaps) + 1)
    return np.where(evidence >= _CLEAR, gaps[long], usual)


def _log_noise_sd(log_rates: Floats, counts: Floats) -> float:
    """The sd of a report's log rate around the mean of its two neighbours, beyond Poisson noise."""
    if len(log_rates) < 3:
        return 0.5
    spread = 1.48 * np.median(np.abs(np.diff(log_rates, 2))) / 2
    return float(np.sqrt(max(spread**2 - 1.5 / (np.median(np.abs(counts)) + 0.5), 0)))


def _log_likelihood_ratio(sizes: Floats, noise: float) -> Floats:
    """The log likelihood ratio of counts that cover their gaps, against missing reports.

    `sizes` has four rows: the counts, what each of the two readings expects, and their number.
    """
    observed, if_missing, if_covered, number = sizes
    variance = 1.5 / np.sqrt(if_missing * if_covered) + noise**2 / number + _MIN_NOISE**2
    from_missing, from_covered = np.log(observed / if_missing), np.log(observed / if_covered)
    between = np.abs(from_missing + from_covered) < 0.2 * np.abs(from_missing - from_covered)
    return np.where(between, 0, (from_missing**2 - from_covered**2) / (2 * variance))


def _report_gaps(table: InputTable, name: str, missing: int, ambiguous: int, reports: int) -> None:
    """Note the gaps that were taken as missing reports, or refuse if too many are ambiguous."""
    command = "--gaps" if table.selection.is_import else "rebound import observations FILE --gaps"
    if ambiguous > max(2, _MAX_AMBIGUOUS_SHARE * reports):
        cause = (
            f"{ambiguous:,} counts of {name} follow a longer gap than usual, and their sizes do "
            f"not show whether they cover it; use {command} covered if they do, and --gaps missing "
            "if reports are missing"
        )
        raise InputError(problem(table.path, cause, "unclear_gaps"))
    if missing + ambiguous:
        gaps = "1 gap" if missing + ambiguous == 1 else f"{missing + ambiguous:,} gaps"
        text = f"took {gaps} in {name} as missing reports"
        if ambiguous:
            text += f"; if the count after a gap covers it, use {command} covered"
        table.note(text, "missing_reports")
