"""A chart in a frame."""

from dataclasses import dataclass

from rich.text import Text
from textual import events
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from rebound_tui.app.app_state import app_state
from rebound_tui.presentation.descriptions.chart import Chart
from rebound_tui.presentation.terminal.drawing import Drawing
from rebound_tui.presentation.terminal.legend import legend


class ChartPanel(Widget):
    """Draws only when its chart, size or appearance has changed."""

    ALLOW_SELECT = False

    @dataclass
    class Clicked(Message):
        """A click, at shares of the drawing's two axes."""

        panel: "ChartPanel"
        drawing: Drawing
        at: tuple[float, float]
        double: bool

    chart: Chart | None = None
    _placeholder = ""
    _drawn_for: object = None
    _drawing: Drawing | None = None
    _lines: tuple[Strip, ...] = ()

    def show(self, chart: Chart | None, placeholder: str = "") -> None:
        """Show a chart, or else a few words in its place."""
        self.chart = chart
        self._placeholder = placeholder
        self.on_resize()
        self.refresh()

    def on_resize(self) -> None:
        appearance = app_state(self).appearance
        room = self.outer_size.width - 6
        self.border_title = Text(appearance.text(self.chart.title)) if self.chart else None
        self.border_subtitle = (self.chart and legend(self.chart, appearance, room)) or None

    def _draw(self) -> None:
        appearance = app_state(self).appearance
        (width, height) = self.size
        console = self.app.console
        if self.chart:
            self._drawing = Drawing(self.chart, appearance, width, height)
            lines = list(self._drawing.text.split("\n"))
        else:
            words = Text(appearance.text(self._placeholder), appearance.colour("baseline"))
            wrapped = words.wrap(console, max(width, 1), justify="center")
            lines = [Text()] * ((height - len(wrapped)) // 2) + list(wrapped)
            self._drawing = None
        self._lines = tuple(
            Strip(line.render(console)).apply_style(self.rich_style) for line in _with_spans(lines)
        )

    def render_line(self, y: int) -> Strip:
        state = (
            self.chart,
            self._placeholder,
            self.size,
            app_state(self).appearance,
            self.app.theme,
        )
        if state != self._drawn_for:
            self._drawn_for = state
            self._draw()
        line = self._lines[y] if y < len(self._lines) else Strip([])
        return line.adjust_cell_length(self.size.width, self.rich_style)

    def on_click(self, event: events.Click) -> None:
        if self._drawing and (offset := event.get_content_offset(self)):
            self.post_message(
                self.Clicked(self, self._drawing, self._drawing.share_at(*offset), event.chain > 1)
            )


def _with_spans(lines: list[Text]) -> list[Text]:
    """Rich leaves out a line's own style when it has no spans, so make that style one."""
    return [Text.assemble(line) for line in lines]
