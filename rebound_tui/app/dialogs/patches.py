"""A run, patch by patch."""

from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from rebound_tui.app.dialogs.base import Dialog
from rebound_tui.app.widgets.sorted_table import SORT_KEYS, Record, SortedTable
from rebound_tui.presentation import numbers
from rebound_tui.presentation.appearance import safe
from simulation.outcomes.results import Result
from simulation.services.files import patch_table

_HEADINGS = {
    "name": "Patch",
    "residents": "People",
    "peak": "Peak",
    "peak_day": "Day",
    "peak_per_100k": "Peak/100k",
    "deaths": "Deaths",
    "deaths_per_100k": "Deaths/100k",
}


def _cell(record: Record, key: str) -> Text:
    value = record[key]
    if key == "name":
        name = Text(safe(value))
        name.truncate(16, overflow="ellipsis")
        return name
    return Text(str(value) if key == "peak_day" else numbers.count(value))


class PatchDialog(Dialog[None]):
    """A sortable table of each patch's highest cases and deaths."""

    BINDINGS: ClassVar[list[BindingType]] = [*SORT_KEYS, Binding("t,q", "close", show=False)]

    def __init__(self, result: Result) -> None:
        super().__init__()
        self._columns = patch_table(result)

    def compose(self) -> ComposeResult:
        with self.frame("By patch: highest cases and deaths", "o sort · O reverse · esc close"):
            yield SortedTable("deaths_per_100k", descending=True)

    def on_mount(self) -> None:
        rows = zip(*(self._columns[key] for key in _HEADINGS), strict=True)
        self.query_one(SortedTable).show(
            _HEADINGS, [dict(zip(_HEADINGS, row, strict=True)) for row in rows], _cell
        )

    def action_order(self, step: int) -> None:
        self.query_one(SortedTable).order(step)
