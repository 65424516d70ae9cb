"""A frame around something drawn in characters."""

import functools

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
    """Draws only when what it shows, its size or the appearance has changed."""

    ALLOW_SELECT = False

    _drawn_for: object = None
    _titled: object = None
    _legend: Text | None = None
    _strips: tuple[Strip, ...] = ()

    def draw(self, appearance: Appearance, width: int, height: int) -> list[Line]:
        """The panel's lines, from the top."""
        raise NotImplementedError

    def captions(self, appearance: Appearance, room: int) -> tuple[str, Text | None]:
        """The title, and a legend no wider than `room`."""
        raise NotImplementedError

    def changed(self) -> None:
        """Draw again, since what it shows is no longer the same."""
        self._drawn_for = None
        self.on_resize()
        self.refresh()

    def on_resize(self) -> None:
        appearance = app_state(self).appearance
        title, legend = self.captions(appearance, self.outer_size.width - 6)
        if (title, appearance) != self._titled:
            self._titled = (title, appearance)
            self.border_title = Text(appearance.text(title)) if title else None
        if legend != self._legend:
            self._legend = legend
            self.border_subtitle = legend or None

    def centred(self, words: str, appearance: Appearance, width: int, height: int) -> list[Line]:
        """A few words in place of a drawing."""
        wrapped = Text(appearance.text(words)).wrap(
            self.app.console, max(width, 1), justify="center"
        )
        colour = appearance.colour("baseline")
        above: list[Line] = [[]] * ((height - len(wrapped)) // 2)
        return above + [[(line.plain, colour)] for line in wrapped]

    def render_lines(self, crop: Region) -> list[Strip]:
        appearance = app_state(self).appearance
        size = self.size
        if self._drawn_for != (state := (size, appearance, self.app.theme)):
            self._drawn_for = state
            base = self.rich_style
            lines = self.draw(appearance, *size)
            self._strips = tuple(
                _strip(line, base, size.width) for line in lines + [[]] * (size.height - len(lines))
            )
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        return self._strips[y] if y < len(self._strips) else Strip.blank(self.size.width)
