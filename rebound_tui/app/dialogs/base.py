"""What dialogs share."""

from typing import ClassVar, TypeVar

from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.screen import ModalScreen

Answer = TypeVar("Answer")


class Dialog(ModalScreen[Answer | None]):
    """Escape, or a click outside, closes it with no answer."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "close", show=False)]

    def frame(self, title: str, keys: str) -> Vertical:
        """The box to compose the dialog in."""
        box = Vertical(classes="dialog")
        box.border_title = Text(title)
        box.border_subtitle = Text(keys)
        return box

    def close(self, answer: Answer | None) -> None:
        """Give an answer, once: a second key may already be on its way."""
        if self.is_active:
            self.dismiss(answer)

    def action_close(self) -> None:
        self.close(None)

    def on_click(self, event: events.Click) -> None:
        if event.widget is self:
            self.close(None)
