"""Fonts for the characters of a picture that matplotlib's own font lacks."""

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from simulation.support.messages import Message
from simulation.support.runtime_warnings import warn_at_runtime

_MOST_SHOWN = 8


@contextlib.contextmanager
def covering_fonts(figure: Any, path: Path) -> Iterator[None]:
    """Add installed fonts to a figure while it is saved, and note characters that all lack."""
    import matplotlib
    from matplotlib.text import Text

    texts = figure.findobj(Text)
    families, missing = _families({letter for text in texts for letter in text.get_text()})
    for text in texts:
        text.set_fontfamily([*text.get_fontfamily(), *families])
    # Text that stays text is drawn by the viewer, which has fonts of its own.
    left_to_viewer = bool(missing) and path.suffix.lower() == ".svg"
    with (
        matplotlib.rc_context({"svg.fonttype": "none"} if left_to_viewer else {}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from|Matplotlib currently does not")
        yield
    if missing and not left_to_viewer:
        shown = " ".join(sorted(missing)[:_MOST_SHOWN])
        note = (
            f"{path}: no installed font has some characters ({shown}), so they show as boxes; "
            "write .svg, or install a font that has them, such as Noto Sans CJK, and delete "
            f"matplotlib's list of fonts in {matplotlib.get_cachedir()}"
        )
        warn_at_runtime(Message(note, "missing_font"))


def _families(characters: set[str]) -> tuple[list[str], set[str]]:
    """The families to add to the default one, and the characters that are still not covered."""
    from matplotlib import font_manager

    def lacking(family: str | None, wanted: set[str]) -> set[str]:
        try:
            file = font_manager.findfont(
                font_manager.FontProperties(family=[family] if family else None)
            )
            font = font_manager.get_font(file)
        except (OSError, RuntimeError):  # removed since it was listed, or not scalable
            return wanted
        return {letter for letter in wanted if not font.get_char_index(ord(letter))}

    missing = lacking(None, {letter for letter in characters if not letter.isspace()})
    upright = {
        font.name
        for font in font_manager.fontManager.ttflist
        if font.style == "normal" and font.weight in (400, "normal")
    }
    families = []
    for family in sorted(upright):
        # Last Resort claims every character, and draws a box for each.
        if missing and not family.replace(" ", "").lstrip(".").startswith("LastResort"):
            left = lacking(family, missing)
            if left != missing:
                families.append(family)
            missing = left
    return families, missing
