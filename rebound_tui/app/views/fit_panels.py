"""A fit's charts: as many as can be read at this size, and the rest a key away."""

import dataclasses
from collections.abc import Sequence

from textual.containers import Grid

from rebound_tui.app.widgets.chart import ChartPanel
from rebound_tui.presentation.descriptions.chart import Chart

_MOST = 4
_LEAST_HEIGHT = 9
_LEAST_WIDTH = 50


class FitPanels(Grid):
    """A fit's charts, one under another, or in two columns where that shows more of them."""

    def __init__(self) -> None:
        self.panels = [ChartPanel() for _ in range(_MOST)]
        super().__init__(*self.panels)
        self._charts: Sequence[Chart] = ()
        self._placeholder = ""
        self._first = 0

    @property
    def _room(self) -> int:
        return max(min(self._rows * self._columns, len(self._charts), _MOST), 1)

    @property
    def _rows(self) -> int:
        return max(self.size.height // _LEAST_HEIGHT, 1)

    @property
    def _columns(self) -> int:
        return 2 if len(self._charts) > self._rows and self.size.width >= 2 * _LEAST_WIDTH else 1

    def show(self, charts: Sequence[Chart], placeholder: str) -> None:
        """Show charts from the first, or else a few words in their place."""
        self._charts = charts
        self._placeholder = placeholder
        self._first = 0
        self.on_resize()

    def turn(self) -> None:
        """Go on to the charts that had no room."""
        self._first += self._room
        self.on_resize()

    def on_resize(self) -> None:
        count = len(self._charts)
        self.styles.grid_size_columns = self._columns
        if self._first >= count or self._room >= count:
            self._first = 0
        shown = list(self._charts[self._first : self._first + self._room])
        if len(shown) < count:
            title = f"{shown[0].title} · n: {count - len(shown)} more"
            shown[0] = dataclasses.replace(shown[0], title=title)
        for number, panel in enumerate(self.panels):
            panel.display = number < max(len(shown), 1)
            panel.show(shown[number] if number < len(shown) else None, self._placeholder)
