"""A frame around something drawn in characters."""

import functools
from collections.abc import Sequence
from typing import Any, Self

from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from rebound_tui.app.app_state import app_state
from rebound_tui.presentation.appearance import Appearance
from rebound_tui.presentation.terminal.cells import Line


@functools.lru_cache(maxsize=1024)
def _style(base: Style, words: str) -> Style:
    return base + Style.parse(words)


def _strip(line: Line, base: Style, width: int) -> Strip:
    segments = [Segment(text, _style(base, words)) for text, words in line]
    length = cell_len("".join(text for text, _ in line))
    return Strip(segments, length).adjust_cell_length(width, base)


class Panel(Widget):
    """Draws only when what it shows, its size or the appearance has changed.

    Only the lines that then differ are sent, which after a small edit is under half of them.
    """

    ALLOW_SELECT = False

    _drawn_for: object = None
    _titled: object = None
    _legend: Text | None = None
    _captioning: tuple[Region, ...] = ()  # the line of the frame whose caption is being set
    _base = Style()
    _rows: Sequence[tuple[Line, Strip]] = ()

    def draw(self, appearance: Appearance, width: int, height: int) -> list[Line]:
        """The panel's lines, from the top."""
        raise NotImplementedError

    def captions(self, appearance: Appearance, room: int) -> tuple[str, Text | None]:
        """The title, and a legend no wider than `room`."""
        raise NotImplementedError

    def changed(self) -> None:
        """Draw again, since what it shows is no longer the same."""
        self.on_resize()
        if self._drawn_for != self._state:
            self._drawn_for = None
            self.refresh()
        elif rows := self._redraw():
            self.refresh(*(Region(0, row, self.size.width, 1) for row in rows))

    @property
    def _state(self) -> object:
        return self.size, app_state(self).appearance, self.app.theme

    def _redraw(self) -> list[int]:
        """Bring its rows up to date, and say which have changed."""
        width, height = self.size
        lines = self.draw(app_state(self).appearance, width, height)
        lines = lines + [[]] * (height - len(lines))
        before = self._rows
        same = {row for row, (line, _) in enumerate(before[: len(lines)]) if line == lines[row]}
        self._rows = [
            before[row] if row in same else (line, _strip(line, self._base, width))
            for row, line in enumerate(lines)
        ]
        return [row for row in range(height) if row not in same]

    def refresh(self, *regions: Region, **options: Any) -> Self:
        # Textual refreshes all of a widget for a new caption.
        return super().refresh(*(regions or self._captioning), **options)

    def on_resize(self) -> None:
        appearance = app_state(self).appearance
        width = self.outer_size.width
        title, legend = self.captions(appearance, width - 6)
        if (title, appearance) != self._titled:
            self._titled = (title, appearance)
            self._captioning = (Region(-1, -1, width, 1),)
            self.border_title = Text(appearance.text(title)) if title else None
        if legend != self._legend:
            self._legend = legend
            self._captioning = (Region(-1, self.size.height, width, 1),)
            self.border_subtitle = legend or None
        self._captioning = ()

    def centred(self, words: str, appearance: Appearance, width: int, height: int) -> list[Line]:
        """A few words in place of a drawing."""
        wrapped = Text(appearance.text(words)).wrap(
            self.app.console, max(width, 1), justify="center"
        )
        colour = appearance.colour("baseline")
        above: list[Line] = [[]] * ((height - len(wrapped)) // 2)
        return above + [[(line.plain, colour)] for line in wrapped]

    def render_lines(self, crop: Region) -> list[Strip]:
        if self._drawn_for != (state := self._state):
            self._drawn_for = state
            self._base = self.rich_style
            self._rows = ()
            self._redraw()
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        return self._rows[y][1] if y < len(self._rows) else Strip.blank(self.size.width)
