"""A table that sorts by key or by a click on a heading."""

import unicodedata
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from rich.text import Text
from textual.binding import Binding, BindingType
from textual.widgets import DataTable

from rebound_tui.app.app_state import app_state
from rebound_tui.app.keys import Action

Record = dict[str, Any]
SORT_ACTIONS = (
    Action("order(1)", "Sort by the next column", "sort", "Sort, or reverse"),
    Action("order(0)", "Reverse the order", in_help=""),
)


def _aligned(text: Text, side: Any) -> Text:
    text.justify = side
    return text


class SortedTable(DataTable[Text]):
    """Shows records in the order of one column. Its view's SORT_ACTIONS call `order`."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("k", "cursor_up", show=False),
        Binding("j", "cursor_down", show=False),
        Binding("home", "scroll_top", show=False),
        Binding("end", "scroll_bottom", show=False),
    ]

    def __init__(self, sort_key: str, descending: bool = False) -> None:
        super().__init__(cursor_type="row", cursor_foreground_priority="css")
        self.sort_key = sort_key
        self._descending = descending
        self._figures_descend = descending
        self.spare: Sequence[str] = ()  # columns to leave out, in this order, where room is short
        self.labelled: Sequence[str] = ()  # columns that sort by a number and show words
        self.records: list[Record] = []
        self._headings: Mapping[str, str] = {}
        self._cell: Callable[[Record, str], Text] = lambda record, key: Text()

    @property
    def selected(self) -> Record | None:
        """The record under the cursor."""
        return self.records[self.cursor_row] if 0 <= self.cursor_row < len(self.records) else None

    def show(
        self,
        headings: Mapping[str, str],
        records: Sequence[Record],
        cell: Callable[[Record, str], Text],
    ) -> None:
        """Fill the table, keeping the cursor on its record if that is still there."""
        kept = self.selected
        self._cell = cell
        self._headings = headings = self._fitting(headings, records)
        if self.sort_key not in headings:
            self.sort_key = next(iter(headings))
        self.records = sorted(records, key=self._rank, reverse=self._descending)
        self.clear(columns=True)
        sides = {key: "left" if self._is_text(key) else "right" for key in headings}
        cells = [{key: cell(record, key) for key in headings} for record in self.records]
        for key, heading in headings.items():
            arrow = ("▼" if self._descending else "▲") if key == self.sort_key else ""
            label = Text(app_state(self).appearance.text(heading) + arrow)
            # Left to itself, the table may draw and keep a row before it has measured its cells.
            width = max(text.cell_len for text in (label, *(row[key] for row in cells)))
            self.add_column(_aligned(label, sides[key]), width=width, key=key)
        for row in cells:
            self.add_row(*(_aligned(row[key], side) for key, side in sides.items()))
        self.move_cursor(row=self.records.index(kept) if kept in self.records else 0, animate=False)

    def _fitting(self, headings: Mapping[str, str], records: Sequence[Record]) -> dict[str, str]:
        widths = {
            key: 2 + max([len(heading), *(self._cell(record, key).cell_len for record in records)])
            for key, heading in headings.items()
        }
        for key in self.spare:
            if sum(widths.values()) > self.app.size.width - 4:
                widths.pop(key, None)
        return {key: headings[key] for key in widths}

    def _is_text(self, key: str) -> bool:
        if not self.records:
            return True
        first = self.records[0]
        return isinstance(first.get(key), str) or key in self.labelled

    def _rank(self, record: Record) -> Any:
        value = record.get(self.sort_key)
        return (
            unicodedata.normalize("NFKD", value.casefold())
            if isinstance(value, str)
            else value or 0
        )

    def sort_by(self, key: str) -> None:
        """Have the next `show` sort by this column, rising."""
        self.sort_key = key
        self._descending = False

    def order(self, step: int) -> None:
        """Sort by the column `step` further on, or with 0 turn the order round."""
        if keys := list(self._headings):
            self._sort(keys[(keys.index(self.sort_key) + step) % len(keys)])

    def _sort(self, key: str) -> None:
        usual = self._figures_descend and not self._is_text(key)
        self._descending = not self._descending if key == self.sort_key else usual
        self.sort_key = key
        records = self.records
        self.records = []
        self.show(self._headings, records, self._cell)

    def on_data_table_header_selected(self, event: DataTable.HeaderSelected) -> None:
        self._sort(str(event.column_key.value))
