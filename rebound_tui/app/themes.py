"""Themes, and the filter that keeps the screen to ASCII."""

import functools

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter
from textual.theme import Theme

from rebound_tui.presentation.appearance import Appearance, ascii_glyph


def _theme(palette: str, foreground: str, background: str, surface: str, edge: str) -> Theme:
    appearance = Appearance(palette)
    return Theme(
        f"rebound-{palette}",
        primary=appearance.colour("campaign"),
        accent=appearance.colour("campaign"),
        warning=appearance.colour("warn"),
        error=appearance.colour("bad"),
        success=appearance.colour("good"),
        foreground=foreground,
        background=background,
        surface=surface,
        panel=surface,
        dark=palette == "dark",
        variables={"edge": edge, "footer-key-foreground": appearance.colour("campaign")},
    )


THEMES = (
    _theme("dark", "#dfe3ea", "#12161c", "#1b212a", "#4a5361"),
    _theme("light", "#1c2128", "#fcfcfa", "#eef0f2", "#aab1bb"),
)


def theme_name(dark: bool, few_colours: bool) -> str:
    """With 16 colours or none, the terminal's own palette and background are used."""
    return f"{'ansi' if few_colours else 'rebound'}-{'dark' if dark else 'light'}"


@functools.lru_cache(maxsize=4096)
def _same_width(text: str) -> str:
    return "".join(ascii_glyph(character) * cell_len(character) for character in text)


class AsciiOnly(LineFilter):
    """Replaces every other character, borders and scroll bars included, cell for cell."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            one if one.text.isascii() else Segment(_same_width(one.text), one.style)
            for one in segments
        ]
