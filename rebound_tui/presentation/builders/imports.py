"""What an import did, in words and a table."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from rebound_tui.presentation.descriptions.table import Table, table

if TYPE_CHECKING:
    from simulation import Imported

_SHOWN_ROWS = 3
_MOST_NAMED = 12


def summary(done: "Imported") -> list[str]:
    """Rows kept, the span of dates, and totals: a line each."""
    used = ", ".join(done.used) if len(done.used) <= _MOST_NAMED else f"{len(done.used):,} columns"
    made = f"{_rows(done.rows)} of {done.kind}"
    if done.span:
        unit = "day " if "day" in done.columns else ""
        made += f", {unit}{done.span[0]} to {unit}{done.span[1]}"
    if periods := {days for days in done.columns.get("period_days", ()) if days == days}:
        lengths = " to ".join(map(str, sorted({min(periods), max(periods)})))
        made += {"1": ", daily", "7": ", weekly"}.get(lengths, f", each for {lengths} days")
    lines = [f"Kept {done.rows_kept:,} of {_rows(done.rows_read)}, from {used}", f"Made {made}"]
    if done.totals:
        label = "Contacts a day" if done.kind == "contacts" else "Totals"
        lines.append(f"{label}: {_figures(done.totals)}")
    if done.highest:
        lines.append(f"Highest: {_figures(done.highest)}")
    return lines


def first_rows(done: "Imported") -> Table:
    """The head of the clean table."""
    rows = zip(*(column[:_SHOWN_ROWS] for column in done.columns.values()), strict=True)
    return table(list(done.columns), ([_cell(value) for value in row] for row in rows))


def _rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count:,} rows"


def _figures(values: Mapping[str, float]) -> str:
    return " · ".join(
        f"{name} {value:,.0f}" if value >= 100 else f"{name} {value:.3g}"
        for name, value in values.items()
    )


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return "" if value != value else f"{value:.8g}"
    return str(value)
