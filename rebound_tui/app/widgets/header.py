"""The line of tabs at the top."""

from rich.text import Text
from textual import events
from textual.widget import Widget

from rebound_tui.app.app_state import app_state

TABS = {"sirs": "SIRS", "metapop": "Regions", "sweep": "Sweep", "pareto": "Pareto", "fit": "Fit"}


class Tabs(Widget):
    """The views by number, and on the right what is loaded."""

    ALLOW_SELECT = False

    _active = _status = ""

    def show(self, active: str, status: str) -> None:
        """Mark the active view."""
        if (active, status) != (self._active, self._status):
            self._active = active
            self._status = status
            self.refresh()

    def _labels(self) -> dict[str, str]:
        wide = self.size.width >= 48
        return {
            name: f" {number} {label} " if wide or name == self._active else f" {number} "
            for number, (name, label) in enumerate(TABS.items(), 1)
        }

    def render(self) -> Text:
        appearance = app_state(self).appearance
        line = Text(no_wrap=True, overflow="crop")
        for name, label in self._labels().items():
            line.append(
                label,
                f"bold reverse {appearance.colour('campaign')}" if name == self._active else "",
            )
        status = Text(appearance.text(self._status), appearance.colour("baseline"))
        room = max(self.size.width - line.cell_len - 2, 1)
        between = appearance.text(" · ")
        while status.cell_len > room and between in status.plain:
            status = status[: status.plain.rindex(between)]
        status.truncate(room, overflow="ellipsis")
        status.align("right", room)
        return line + Text(" ") + status

    async def on_click(self, event: events.Click) -> None:
        edge = 0
        for name, label in self._labels().items():
            edge += len(label)
            if event.x < edge:
                await self.app.run_action(f"view('{name}')")
                return
