"""The strip of outcomes against the start day."""

from collections.abc import Sequence
from dataclasses import dataclass

from rich.text import Text
from textual import events
from textual.message import Message

from rebound_tui.app.widgets.panel import Panel
from rebound_tui.presentation import numbers
from rebound_tui.presentation.appearance import Appearance
from rebound_tui.presentation.builders.run_charts import PIN_NAMES, pin_role
from rebound_tui.presentation.builders.timing import name_of_the_best, timing_charts
from rebound_tui.presentation.builders.when import advised, moved, stretches
from rebound_tui.presentation.terminal.cells import Line
from rebound_tui.presentation.terminal.strip import TimingDrawing
from simulation.outcomes.by_start import Timing


class TimingStrip(Panel):
    """The strip of outcomes by start day. A click asks for the start under it."""

    @dataclass
    class Chosen(Message):
        """A start day was clicked."""

        start: int
        of: str  # the intervention that is to start on it

    _shown: tuple[Timing | None, str, int, Sequence[int]] = (None, "", 0, ())
    _drawing: TimingDrawing | None = None
    _yearly = False  # whether it shows the advised yearly programme, and not the single campaign

    def show(self, timing: Timing | None, remark: str, start: int, pinned: Sequence[int]) -> None:
        """Show a timing with the present start and the pins' marked, or the remark in its place."""
        self._yearly = timing is not None and advised(timing) is not timing
        if self._shown != (shown := (timing and advised(timing), remark, start, pinned)):
            self._shown = shown
            self.changed()
        else:
            self.on_resize()  # the legend, in case the theme has changed

    def captions(self, appearance: Appearance, room: int) -> tuple[str, Text | None]:
        timing, remark, start, _ = self._shown
        title = (
            "If repeated yearly, by start day" if self._yearly else "If it started on another day"
        )
        if timing and moved(timing) and not self._yearly:
            title = f"If the {timing.of} started on another day"
        title += f" ({remark})" if timing and remark else ""
        if timing is None:
            return title, None
        entries = [Text(f"◆ {numbers.day(timing.scenario, start)}", appearance.colour("pointer"))]
        later = []
        if timing.undecided_starts:
            later.append(Text("? run too short", appearance.colour("axis")))
        if timing.recommended_starts:
            days = appearance.text(stretches(timing.scenario, timing.recommended_starts, "and"))
            others = sum(entry.cell_len + 2 for entry in (*entries, *later))
            fits = others + len(days) + 15 <= room
            label = f"━ {name_of_the_best(timing).text}" + f": {days}" * fits
            entries.append(Text(label, appearance.colour("good")))
        entries += later
        if sum(entry.cell_len + 2 for entry in entries) > room + 2:  # the form has the day too
            entries[0] = Text("◆ start", appearance.colour("pointer"))
        entries.append(Text("click to move", appearance.colour("axis")))
        while entries and sum(entry.cell_len + 2 for entry in entries) > room + 2:
            entries.pop()
        return title, Text("  ").join(entries)

    def draw(self, appearance: Appearance, width: int, height: int) -> list[Line]:
        timing, remark, start, pinned = self._shown
        if timing is None:
            self._drawing = None
            return self.centred(remark, appearance, width, height)
        marks = [(PIN_NAMES[number], day, pin_role(number)) for number, day in enumerate(pinned)]
        marks.append(("◆", start, "pointer"))
        self._drawing = TimingDrawing(timing_charts(timing), marks, appearance, width, height)
        return self._drawing.lines

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        day = self._drawing.day_at(offset.x) if self._drawing and offset else None
        if (timing := self._shown[0]) and day is not None:
            self.post_message(self.Chosen(day, timing.of))
