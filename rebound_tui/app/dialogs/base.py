"""What dialogs share."""

from typing import ClassVar, TypeVar

from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widgets import Input, OptionList

from rebound_tui.app.widgets.form import FieldList

Answer = TypeVar("Answer")


class Dialog(ModalScreen[Answer | None]):
    """A modal screen. Escape, or a click outside, closes it with no answer."""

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


class FormDialog(Dialog[Answer]):
    """A dialog around a form. Enter accepts it, so a row is edited by typing, or with Space."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "accept", show=False, priority=True)]

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "accept" or not isinstance(self.focused, Input)

    def on_key(self, event: events.Key) -> None:
        if event.is_printable and event.character and isinstance(self.focused, FieldList):
            event.stop()
            event.prevent_default()
            self.focused.begin_typing(event.character.strip())

    def action_accept(self) -> None:
        """Go on with what the form holds."""
        raise NotImplementedError


class ListDialog(Dialog[Answer]):
    """A dialog whose list follows what is typed. The arrows move in it while the typing goes on."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down", "step(1)", show=False),
        Binding("up", "step(-1)", show=False),
    ]

    def on_mount(self) -> None:
        for field in self.query(Input):
            field.cursor_blink = False
        self.query_one(OptionList).can_focus = False

    def action_step(self, step: int) -> None:
        options = self.query_one(OptionList)
        if step > 0:
            options.action_cursor_down()
        else:
            options.action_cursor_up()
