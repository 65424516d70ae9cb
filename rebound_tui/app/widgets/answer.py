"""The answer in words, above a view's charts."""

from collections.abc import Sequence

from rich.text import Text
from textual.strip import Strip
from textual.widget import Widget

from rebound_tui.app.app_state import app_state
from rebound_tui.presentation.descriptions.words import Answer, Span, answer, labelled, phrase
from rebound_tui.presentation.shortening import shortened
from rebound_tui.presentation.terminal.text import render_answer

_HINT = phrase(Span("i shows more", "axis"))


class AnswerLines(Widget):
    """The lines of an answer, as tall as its words need, or shortened to `most_rows`.

    It shrinks only when `fit` is called, or the charts would jump under a held key.
    """

    shown = answer(labelled("", "Simulating…"))
    _strips: Sequence[Strip] = ()
    _width = 0
    rows = 0  # its height, which is known before the screen is laid out
    most_rows: int | None = None  # for a view in which i shows the whole answer

    def show(self, shown: Answer) -> None:
        """Show another answer."""
        self.shown = shown
        self._set()

    def fit(self) -> None:
        """Give back the rows that longer answers took."""
        self.rows = 0
        self._set()

    def on_resize(self) -> None:
        if self._width != self.app.size.width - 2:
            self._set()

    def _set(self) -> None:
        console = self.app.console
        width = self.app.size.width - 2
        appearance = app_state(self).appearance

        def rendered(shown: Answer) -> list[Text]:
            return render_answer(shown, appearance, console, max(width, 10))

        lines = rendered(self.shown)
        held = self.rows if width == self._width else 0
        if self.most_rows is not None:
            held = min(held, self.most_rows)
            if len(lines) > self.most_rows:
                short = shortened(self.shown, self.most_rows, lambda one: len(rendered(one)), _HINT)
                lines = rendered(short)
        self._width = width
        self._strips = [Strip(line.render(console)) for line in lines]
        if (rows := max(len(lines), held)) != self.rows:
            self.rows = self.styles.height = rows
        self.refresh()

    def render_line(self, y: int) -> Strip:
        line = self._strips[y] if y < len(self._strips) else Strip([])
        base = self.rich_style
        return line.apply_style(base).adjust_cell_length(self.size.width, base)
