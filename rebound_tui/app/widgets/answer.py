"""The answer in words, above an explorer's charts: whether it rebounds, why, and when to start."""

from collections.abc import Sequence

from rich.text import Text
from textual.strip import Strip
from textual.widget import Widget

from rebound_tui.app.app_state import app_state
from rebound_tui.presentation.descriptions.words import Phrase, Verdict, verdict
from rebound_tui.presentation.terminal.text import render_phrase, render_verdict


class Answer(Widget):
    """As tall as its words need, so that no warning is cut off.

    It shrinks only when `fit` is called, or the charts would jump under a held key.
    """

    _verdict = verdict("", "baseline", "Simulating…")
    _why: Phrase | None = None
    _when: Sequence[Phrase] = ()
    _strips: Sequence[Strip] = ()
    _height = 0
    _width = 0

    def show(
        self, headline: Verdict, why: Phrase | None = None, when: Sequence[Phrase] = ()
    ) -> None:
        """Of `when`, later phrases that do not fit on its line are left out, unless they warn."""
        self._verdict = headline
        self._why = why
        self._when = when
        self._set()

    def fit(self) -> None:
        """Give back the rows that longer answers took."""
        self._height = 0
        self._set()

    def on_resize(self) -> None:
        if self._width != self.app.size.width - 2:
            self.fit()

    def _set(self) -> None:
        appearance = app_state(self).appearance
        console = self.app.console
        self._width = self.app.size.width - 2
        width = max(self._width, 10)
        label = f"bold {appearance.colour('baseline')}"
        texts = [render_verdict(self._verdict, appearance, width)]
        if self._why:
            texts.append(Text.assemble(("Why  ", label), render_phrase(self._why, appearance)))
        if self._when:
            line = Text.assemble(("When ", label), render_phrase(self._when[0], appearance))
            for one in self._when[1:]:
                part = render_phrase(one, appearance)
                # Without its figure in brackets, a phrase still names the day.
                for said in (part, part[: len(part.plain.partition(" (")[0])]):
                    if line.cell_len + said.cell_len + 3 <= width or one.warns:
                        line = Text.assemble(line, " · ", said)
                        break
            texts.append(line)
        lines = [
            wrapped
            for text in texts
            for line in text.split()
            for wrapped in (line.wrap(console, width) if line.cell_len > width else [line])
        ]
        self._strips = [Strip(line.render(console)) for line in lines]
        if len(lines) > self._height:
            self._height = len(lines)
            self.styles.height = len(lines)
        self.refresh()

    def render_line(self, y: int) -> Strip:
        line = self._strips[y] if y < len(self._strips) else Strip([])
        base = self.rich_style
        return line.apply_style(base).adjust_cell_length(self.size.width, base)
