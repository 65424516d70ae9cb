"""Phrases, verdicts and tables as Rich objects."""

from rich import table as rich_table
from rich.console import Group
from rich.text import Text

from rebound_tui.presentation.appearance import Appearance
from rebound_tui.presentation.descriptions.table import Bar, Table
from rebound_tui.presentation.descriptions.words import Phrase, Verdict

_INDENT_ABOVE = 60  # columns; narrower, a verdict's later lines need all of the room
_FIGURES_WIDTH = 29  # of the columns that stand beside a bar, apart from the first


def render_phrase(phrase: Phrase, appearance: Appearance) -> Text:
    """A phrase in its colours."""
    pieces = []
    for span in phrase.spans:
        style = appearance.colour(span.role) if span.role else ""
        if span.strong:
            style = f"bold {style}".strip()
        pieces.append(Text(appearance.text(span.text), style))
    return pieces[0] if len(pieces) == 1 else Text.assemble(*pieces)


def render_verdict(verdict: Verdict, appearance: Appearance, width: int | None = None) -> Text:
    """One line, or more if `width` demands it, broken between phrases and not within."""
    head = Text.assemble(
        (f" {verdict.badge} ", f"bold reverse {appearance.colour(verdict.role)}"), " "
    )
    parts = [render_phrase(one, appearance) for one in verdict.phrases]
    lines = [Text.assemble(head, *parts[:1])]
    for part in parts[1:]:
        if width and lines[-1].cell_len + part.cell_len + 3 > width:
            indent = head.cell_len if width > _INDENT_ABOVE else 0
            lines.append(Text(" " * indent) + part)
        else:
            lines[-1] += Text(" · ") + part
    return Text("\n").join(lines)


def render_table(table: Table, appearance: Appearance, width: int = 80) -> rich_table.Table | Group:
    """A table without rules. `width` sizes its bars, if it has any."""
    built = rich_table.Table(
        box=None,
        pad_edge=False,
        header_style=f"bold {appearance.colour('axis')}",
        show_header=any(column.heading for column in table.columns),
    )
    for column in table.columns:
        heading = Text(appearance.text(column.heading))
        if column.stretch:
            built.add_column(
                heading, justify=column.align, ratio=1, no_wrap=True, overflow="ellipsis"
            )
            built.padding = (0, 1, 0, 0)
            built.expand = True
        else:
            built.add_column(heading, justify=column.align, overflow="fold")
    labels = [len(row[0].plain) for row in table.rows if isinstance(row[0], Phrase)]
    bar_width = min(max(width - max(labels, default=0) - _FIGURES_WIDTH, 8), 60)
    for row in table.rows:
        built.add_row(
            *(
                _bar(cell, appearance, bar_width)
                if isinstance(cell, Bar)
                else render_phrase(cell, appearance)
                for cell in row
            )
        )
    return Group(built, Text(appearance.text(table.remark))) if table.remark else built


def _bar(bar: Bar, appearance: Appearance, width: int) -> Text:
    low, high = bar.scale

    def cell(value: float) -> int:
        return round((value - low) / (high - low or 1) * (width - 1))

    drawn = [(" ", "")] * width
    sides = [
        (value, glyph, role)
        for value, glyph, role in ((bar.lowered, "░", "0"), (bar.raised, "█", "1"))
        if value is not None
    ]
    # The longer goes first, so that the shorter shows on top of it.
    for value, glyph, role in sorted(sides, key=lambda side: -abs(side[0] - bar.reference)):
        first, last = sorted((cell(value), cell(bar.reference)))
        drawn[first : last + 1] = [(glyph, appearance.colour(role))] * (last + 1 - first)
    drawn[cell(0)] = ("│", appearance.colour("axis"))
    return Text.assemble(*drawn)
