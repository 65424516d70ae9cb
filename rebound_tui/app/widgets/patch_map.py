"""The map of the patches in a frame."""

from rich.text import Text
from textual import events

from rebound_tui.app.app_state import app_state
from rebound_tui.app.widgets.panel import Panel
from rebound_tui.presentation.appearance import Appearance
from rebound_tui.presentation.descriptions.patch_map import PatchMap
from rebound_tui.presentation.terminal.cells import Line
from rebound_tui.presentation.terminal.map_drawing import MapDrawing, map_key


class MapPanel(Panel):
    """The map of the patches. A click names the patch under it."""

    _map: PatchMap | None = None
    _drawing: MapDrawing | None = None

    def show(self, shown: PatchMap | None) -> None:
        """Show a map."""
        self._map = shown
        self.changed()

    def captions(self, appearance: Appearance, room: int) -> tuple[str, Text | None]:
        if self._map is None:
            return "", None
        key = map_key(self._map, appearance)
        hint = "  m: recolour"
        if key.cell_len + len(hint) <= room:
            key.append(hint, appearance.colour("axis"))
        return self._map.title, key

    def draw(self, appearance: Appearance, width: int, height: int) -> list[Line]:
        if self._map is None:
            return []
        self._drawing = MapDrawing(self._map, appearance, width, height)
        return self._drawing.lines

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        patch = self._drawing.patch_at(*offset) if self._drawing and offset else None
        if self._map and patch is not None:
            app_state(self).say(f"{self._map.names[patch]}: {self._map.figures[patch]}")
