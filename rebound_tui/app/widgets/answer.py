"""The answer in words, above a view's charts."""

from collections.abc import Sequence

from textual.strip import Strip
from textual.widget import Widget

from rebound_tui.app.app_state import app_state
from rebound_tui.presentation.descriptions.words import Answer, answer, labelled
from rebound_tui.presentation.terminal.text import render_answer


class AnswerLines(Widget):
    """The lines of an answer, as tall as its words need so that no warning is cut off.

    It shrinks only when `fit` is called, or the charts would jump under a held key.
    """

    shown = answer(labelled("", "Simulating…"))
    _strips: Sequence[Strip] = ()
    _width = 0
    rows = 0  # its height, which is known before the screen is laid out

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
            self.fit()

    def _set(self) -> None:
        console = self.app.console
        self._width = self.app.size.width - 2
        appearance = app_state(self).appearance
        lines = render_answer(self.shown, appearance, console, max(self._width, 10))
        self._strips = [Strip(line.render(console)) for line in lines]
        if len(lines) > self.rows:
            self.rows = len(lines)
            self.styles.height = len(lines)
        self.refresh()

    def render_line(self, y: int) -> Strip:
        line = self._strips[y] if y < len(self._strips) else Strip([])
        base = self.rich_style
        return line.apply_style(base).adjust_cell_length(self.size.width, base)
