"""The state that every view can read from its app."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from textual.app import App
from textual.dom import DOMNode

from rebound_tui.app.document import Document
from rebound_tui.presentation.appearance import Appearance

if TYPE_CHECKING:
    from simulation import Fit, Scenario, Sweep


class AppState(App[None]):
    """The app's state as views see it. They change it only by posting messages."""

    appearance: Appearance
    documents: dict[str, Document]  # by model
    model: str  # of the explorer last visited
    sweep: Sweep | None = None
    is_sweeping = False
    adopted: tuple[Fit, object] | None = None  # with the opening of its scenario
    fit_folder = ""

    @property
    def fit(self) -> Fit | None:
        """The adopted fit, for as long as adopting it is not undone."""
        if self.adopted is None:
            return None
        fit, opening = self.adopted
        return fit if self.documents[fit.scenario.model].went_through(opening) else None

    def fit_for(self, scenario: Scenario) -> Fit | None:
        """The adopted fit, if it has draws that a scenario can be run under."""
        fit = self.fit
        return fit if fit and fit.draws and fit.scenario.model == scenario.model else None

    def say(self, text: object, error: bool = False, seconds: float = 4) -> None:
        """Show a passing message. Its text is never read as markup."""
        lines = "\n".join(map(self.appearance.text, str(text).splitlines()[:6]))
        self.clear_notifications()
        self.notify(
            lines,
            severity="error" if error else "information",
            timeout=10 if error else seconds,
            markup=False,
        )


def app_state(node: DOMNode) -> AppState:
    """The app that a widget is in."""
    return cast(AppState, node.app)
