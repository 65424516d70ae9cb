"""Formatting numbers for people, in the backend's messages and in the interface alike."""

import math


def plain(value: float, digits: int = 3) -> str:
    """Format a number to a few significant digits, with an exponent only if it is extreme."""
    rounded = float(f"{value:.{digits}g}")
    return (
        f"{rounded + 0.0:,.10g}"
        if rounded == 0 or 1e-4 <= abs(rounded) < 1e9
        else f"{rounded:.{digits}g}"
    )


def count(value: float) -> str:
    """Format a number of people or doses: 1.51M, 184k, 950."""
    rounded = float(f"{value:.3g}")
    for size, suffix in ((1e9, "B"), (1e6, "M"), (1e3, "k")):
        if abs(rounded) >= size:
            return plain(rounded / size) + suffix
    return plain(rounded)


def change(value: float | None) -> str:
    """Format a relative change from the baseline: +14.7%."""
    if value is None or math.isnan(value):
        return "n/a"
    if abs(value) >= 10:
        return f"+{plain(100 * value, 4)}%"
    return (
        f"{value:+.1%}" if abs(value) >= 5e-4 else "0.0%" if abs(value) < 5e-5 else f"{value:+.2%}"
    )
