"""The command palette, which finds actions and fields."""

import functools
import re
from collections.abc import Awaitable, Callable, Sequence
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.command import CommandPalette, Hit, Hits, Provider
from textual.content import Content
from textual.system_commands import SystemCommandsProvider
from textual.widgets import Input

from rebound_tui.app.app_state import app_state
from rebound_tui.app.widgets.form import Row
from rebound_tui.presentation.appearance import to_ascii

_MOST_FIELDS = 12
# For each letter of the query, Textual scores an action that holds it whole at 3 or more, and one
# that merely has its letters at about 1. Fields go above and between those.
_EXACT = 10.0
_NAMED = 2.9
_DESCRIBED = 1.9
_SMALL_WORDS = ("of", "the", "per", "number", "to", "in")


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


def _score(row: Row, query: str) -> float:
    """How well a row matches a query. It is 0 unless each word begins one of the row's words."""
    name = _words(f"{row.label} {row.key} {row.suffix} {row.keywords}")
    about = _words(f"{row.group} {row.help} {to_ascii(row.help)}")
    asked = [word for word in _words(query) if word not in _SMALL_WORDS] or _words(query)

    def has_all(words: list[str]) -> bool:
        return all(any(word.startswith(part) for word in words) for part in asked)

    if not asked or not has_all(name + about):
        return 0
    whole = sum(part in name for part in asked) / len(asked)
    if not has_all(name):
        return _DESCRIBED + whole / 20
    names = (row.label, row.key, row.key.partition(".")[2], *row.keywords.split(","))
    is_exact = _words(query) in map(_words, names)
    return _EXACT if is_exact else _NAMED + whole / 20


def find_fields(rows: Sequence[Row], query: str) -> list[tuple[float, Row]]:
    """The best matches first, with one row for a field that has a row an age."""
    best: dict[tuple[str, str], tuple[float, Row]] = {}
    for row in rows:
        score = _score(row, query)
        if score > best.get((row.group, row.label), (0, row))[0]:
            best[row.group, row.label] = (score, row)
    return sorted(best.values(), key=lambda pair: -pair[0])[:_MOST_FIELDS]


class Fields(Provider):
    """The fields that the palette was given."""

    async def search(self, query: str) -> Hits:
        palette = self.app.screen
        if not isinstance(palette, Palette):
            return
        appearance = app_state(palette).appearance
        for place, (score, row) in enumerate(find_fields(palette.rows, query)):
            name = " ".join(filter(None, (row.label, row.suffix)))
            shown = f"{row.group}: {name}" if row.group else name
            value = f"{row.value} {row.unit}".strip() if row.value else "not set"
            yield Hit(
                score * len(query) - place / 1000,
                Content(appearance.text(f"{shown} ({value})")),
                functools.partial(palette.go_to, row.key),
                text=appearance.text(shown),
                help=Content(appearance.text(row.help)).markup,
            )


class Palette(CommandPalette):
    """Textual's palette, without paging, which crashes it while its list is being filled."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("pagedown", "cursor_down", show=False),
        Binding("pageup", "command_list('cursor_up')", show=False),
    ]

    def __init__(self, rows: Sequence[Row], go_to: Callable[[str], Awaitable[None]]) -> None:
        """`go_to` is given the key of the row that is chosen."""
        super().__init__([SystemCommandsProvider, Fields], placeholder="Find an action or a field")
        self.rows = rows
        self.go_to = go_to

    def on_mount(self) -> None:
        self.query_one(Input).cursor_blink = False  # it would send bytes while idle
