"""The table of a sensitivity analysis."""

from rebound_tui.presentation import numbers
from rebound_tui.presentation.descriptions.table import Bar, Cell, Column, Table, table
from rebound_tui.presentation.descriptions.words import Span
from simulation import Sensitivity

VISIBLE_SWING = 5e-4


def _flip(*verdicts: str | None) -> str:
    return "too short" if "too_short" in verdicts else "flips"


def sensitivity_table(found: Sensitivity) -> Table:
    """Inputs by rank, with bars from the scenario's own change to the lowered and raised ones."""
    moving = [one for one in found.inputs if one.flips or one.swing >= VISIBLE_SWING]
    seen = [0, found.change, *(v for one in moving for v in (one.low, one.high) if v is not None)]
    rows: list[list[Cell]] = [
        [
            one.key,
            numbers.change(one.low),
            numbers.change(one.high),
            Bar(found.change, one.low, one.high, (min(seen), max(seen))),
            Span(_flip(one.low_verdict, one.high_verdict), "bad", strong=True) if one.flips else "",
        ]
        for one in moving
    ]
    share = numbers.share(found.range)
    return table(
        ["Input", f"░ -{share}", f"█ +{share}", Column("│ marks no change", "left"), ""], rows
    )
