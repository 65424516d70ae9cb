"""The headless command for what is on screen."""

from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from rebound_tui.app.app_state import app_state
from rebound_tui.app.dialogs.base import Dialog
from rebound_tui.presentation.appearance import safe


class CommandDialog(Dialog[None]):
    """Shows a command, and copies it on request."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "copy", show=False),
        Binding("x,q", "close", show=False),
    ]

    def __init__(self, command: str) -> None:
        super().__init__()
        self.command = command

    def compose(self) -> ComposeResult:
        with self.frame("The same, as a command", "enter copy · esc close"), VerticalScroll():
            yield Static(Text(safe(self.command), "bold"))

    def action_copy(self) -> None:
        self.app.copy_to_clipboard(self.command)
        app_state(self).say("Sent to the clipboard, if this terminal allows it.")
        self.close(None)
