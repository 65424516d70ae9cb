"""What the app asks of a view."""

from collections.abc import Sequence
from typing import ClassVar

from textual.containers import Vertical

from rebound_tui.app.app_state import AppState, app_state
from rebound_tui.app.keys import Action
from simulation.support.progress import Progress


class View(Vertical):
    """One of the five tabs."""

    ALLOW_MAXIMIZE = False
    ACTIONS: ClassVar[Sequence[Action]] = ()  # a subclass makes its BINDINGS from these

    progress: Progress | None = None  # of work that goes on while other views are shown

    @property
    def app_state(self) -> AppState:
        """The app."""
        return app_state(self)

    def enter(self) -> None:
        """Take the focus and catch up with the app, on being shown."""
        raise NotImplementedError

    def redraw(self) -> None:
        """Show the app's state again, after a change of theme or fit."""
        raise NotImplementedError

    def status(self) -> str:
        """What the header says while this view is shown."""
        raise NotImplementedError

    def command(self) -> str | None:
        """The headless command that reproduces this view, if it shows anything."""
        raise NotImplementedError
