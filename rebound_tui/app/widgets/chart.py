"""A chart in a frame."""

from dataclasses import dataclass

from rich.text import Text
from textual import events
from textual.message import Message

from rebound_tui.app.widgets.panel import Panel
from rebound_tui.presentation.appearance import Appearance
from rebound_tui.presentation.descriptions.chart import Chart
from rebound_tui.presentation.terminal.cells import Line
from rebound_tui.presentation.terminal.drawing import Drawing
from rebound_tui.presentation.terminal.legend import legend


class ChartPanel(Panel):
    """A chart in a frame. With the class `tight`, a low one has one row for its day axis."""

    @dataclass
    class Clicked(Message):
        """A click, at shares of the drawing's two axes."""

        panel: "ChartPanel"
        drawing: Drawing
        at: tuple[float, float]
        double: bool

    chart: Chart | None = None
    _placeholder = ""
    _drawing: Drawing | None = None

    def show(self, chart: Chart | None, placeholder: str = "") -> None:
        """Show a chart, or else a few words in its place."""
        self.chart = chart
        self._placeholder = placeholder
        self.changed()

    def captions(self, appearance: Appearance, room: int) -> tuple[str, Text | None]:
        return (
            (self.chart.title, legend(self.chart, appearance, room)) if self.chart else ("", None)
        )

    def draw(self, appearance: Appearance, width: int, height: int) -> list[Line]:
        if self.chart is None:
            self._drawing = None
            return self.centred(self._placeholder, appearance, width, height)
        tight = self.has_class("tight") and height < 16
        self._drawing = Drawing(self.chart, appearance, width, height, tight)
        return self._drawing.lines

    def on_click(self, event: events.Click) -> None:
        if self._drawing and (offset := event.get_content_offset(self)):
            self.post_message(
                self.Clicked(self, self._drawing, self._drawing.share_at(*offset), event.chain > 1)
            )
