"""Phrases, verdicts and tables as Rich objects."""

from rich import table as rich_table
from rich.console import Console, Group
from rich.text import Text

from rebound_tui.presentation.appearance import Appearance
from rebound_tui.presentation.descriptions.table import Bar, Table
from rebound_tui.presentation.descriptions.words import Answer, Phrase, Verdict

_INDENT_ABOVE = 60  # columns; narrower, an answer's later rows need all of the room
_ALIGN_ABOVE = 100  # columns; narrower, a long badge does not push the other lines to the right
_USUAL_BADGE = len(" REBOUND ")


def render_phrase(phrase: Phrase, appearance: Appearance) -> Text:
    """A phrase as Rich text, in the colours of its roles."""
    pieces = []
    for span in phrase.spans:
        style = appearance.colour(span.role) if span.role else ""
        if span.strong:
            style = f"bold {style}".strip()
        pieces.append(Text(appearance.text(span.text), style))
    return pieces[0] if len(pieces) == 1 else Text.assemble(*pieces)


def _badge(verdict: Verdict, appearance: Appearance, width: int = 0) -> Text:
    """A verdict's badge or label, and the space after it."""
    style = f"bold reverse {appearance.colour(verdict.role)}" if verdict.role else "bold"
    return Text.assemble(
        (f" {verdict.badge} ", style), " " * max(width - len(verdict.badge) - 1, 1)
    )


def render_verdict(verdict: Verdict, appearance: Appearance) -> Text:
    """A verdict as one line of Rich text."""
    phrases = Text(" · ").join(render_phrase(one, appearance) for one in verdict.phrases)
    return _badge(verdict, appearance) + phrases


def render_answer(
    answer: Answer, appearance: Appearance, console: Console, width: int | None
) -> list[Text]:
    """The rows of an answer, with its words in a column beside the badges.

    A line breaks between its phrases where it can. With no `width`, no line is broken.
    """
    widest = max(len(line.badge) + 2 for line in answer.lines)
    column = widest if width is None or width > _ALIGN_ABOVE else min(widest, _USUAL_BADGE)
    indent = " " * (column + 1 if width is None or width > _INDENT_ABOVE else 0)
    rows: list[Text] = []
    for line in answer.lines:
        row = _badge(line, appearance, column)
        for number, part in enumerate(render_phrase(one, appearance) for one in line.phrases):
            if number and width and row.cell_len + 3 + part.cell_len > width:
                rows.append(row)
                row = Text(indent)
            elif number:
                row.append(" · ")
            while width and row.cell_len + part.cell_len > width:
                room = max(width - row.cell_len, 8)
                first = part.wrap(console, room)[0]
                part = part[len(first.plain) :]
                part = part[len(part.plain) - len(part.plain.lstrip()) :]
                rows.append(row + first)
                row = Text(indent)
                if not part:
                    break
            row += part
        if row.plain.strip():
            rows.append(row)
    return rows


def render_table(table: Table, appearance: Appearance, width: int = 80) -> rich_table.Table | Group:
    """A table for Rich to print, without borders. `width` sizes its bars, if it has any."""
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
    bar_width = _bar_width(table, width)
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


def _bar_width(table: Table, width: int) -> int:
    """The room for each column of bars, once the other columns have theirs."""
    bars = 0
    for column, *cells in zip(table.columns, *table.rows, strict=True):
        texts = [cell.plain for cell in cells if isinstance(cell, Phrase)]
        bars += len(texts) < len(cells)
        width -= 2 + (max(map(len, [column.heading, *texts])) if texts else 0)
    return min(max(width // max(bars, 1), 8), 60 // max(bars, 1))


def _bar(bar: Bar, appearance: Appearance, width: int) -> Text:
    def cell(value: float) -> int:
        return round(bar.place(value) * (width - 1))

    drawn = [(" ", "")] * width
    for piece in bar.pieces:
        first, last = sorted((cell(piece.begins), cell(piece.ends)))
        glyph = "░" if piece.faint else "█"
        drawn[first : last + 1] = [(glyph, appearance.colour(piece.role))] * (last + 1 - first)
    if bar.mark is not None:
        drawn[cell(bar.mark)] = ("│", appearance.colour("axis"))
    return Text.assemble(*drawn)
