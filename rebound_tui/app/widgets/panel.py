"""A frame around something drawn in characters."""

import functools

from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual.strip import Strip
from textual.widget import Widget

from rebound_tui.app.app_state import app_state
from rebound_tui.presentation.appearance import Appearance
from rebound_tui.presentation.terminal.cells import Line


@functools.lru_cache(maxsize=1024)
def _style(base: Style, words: str) -> Style:
    return base + Style.parse(words)


class Panel(Widget):
    """Draws only when what it shows, its size or the appearance has changed."""

    ALLOW_SELECT = False

    _drawn_for: object = None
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
        self.border_title = Text(appearance.text(title)) if title else None
        self.border_subtitle = legend or None

    def centred(self, words: str, appearance: Appearance, width: int, height: int) -> list[Line]:
        """A few words in place of a drawing."""
        wrapped = Text(appearance.text(words)).wrap(
            self.app.console, max(width, 1), justify="center"
        )
        colour = appearance.colour("baseline")
        above: list[Line] = [[]] * ((height - len(wrapped)) // 2)
        return above + [[(line.plain, colour)] for line in wrapped]

    def render_line(self, y: int) -> Strip:
        appearance = app_state(self).appearance
        size = self.size
        if self._drawn_for != (state := (size, appearance, self.app.theme)):
            self._drawn_for = state
            base = self.rich_style
            lines = self.draw(appearance, *size)
            self._strips = tuple(
                Strip(
                    [Segment(text, _style(base, words)) for text, words in line]
                ).adjust_cell_length(size.width, base)
                for line in lines + [[]] * (size.height - len(lines))
            )
        return self._strips[y] if y < len(self._strips) else Strip.blank(size.width)
