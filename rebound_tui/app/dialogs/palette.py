"""The command palette."""

from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.command import CommandPalette
from textual.widgets import Input


class Palette(CommandPalette):
    """Textual's palette, without paging, which crashes it while its list is being filled."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("pagedown", "cursor_down", show=False),
        Binding("pageup", "command_list('cursor_up')", show=False),
    ]

    def on_mount(self) -> None:
        self.query_one(Input).cursor_blink = False  # it would send bytes while idle
