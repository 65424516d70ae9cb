"""What the app asks of a view."""

from textual.binding import Binding
from textual.containers import Vertical

from rebound_tui.app.app_state import AppState, app_state
from simulation.support.progress import Progress


def key(keys: str, action: str, does: str, footer: str = "", display: str | None = None) -> Binding:
    """A key. `does` goes in the help and the command palette, and any `footer` word below."""
    return Binding(
        keys, action, footer or does, show=bool(footer), tooltip=does, key_display=display
    )


class View(Vertical):
    """One of the five tabs."""

    ALLOW_MAXIMIZE = False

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
