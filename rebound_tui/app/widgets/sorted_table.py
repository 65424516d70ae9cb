"""A table that sorts by key or by a click on a heading."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from rich.text import Text
from textual.binding import Binding, BindingType
from textual.widgets import DataTable

from rebound_tui.app.host import host

Record = dict[str, Any]
SORT_KEYS = [
    Binding("o", "order(1)", "sort", tooltip="Sort by the next column"),
    Binding("O", "order(0)", "reverse", show=False, tooltip="Reverse the order"),
]


class SortedTable(DataTable[Text]):
    """Shows records in the order of one column. Its view binds SORT_KEYS to `order`."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("k", "cursor_up", show=False),
        Binding("j", "cursor_down", show=False),
        Binding("home", "scroll_top", show=False),
        Binding("end", "scroll_bottom", show=False),
    ]

    def __init__(self, sort_key: str, descending: bool = False) -> None:
        super().__init__(cursor_type="row", cursor_foreground_priority="css")
        self.sort_key, self._descending = sort_key, descending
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
        kept, self._headings, self._cell = self.selected, headings, cell
        if self.sort_key not in headings:
            self.sort_key = next(iter(headings))
        by = self.sort_key
        self.records = sorted(
            records, key=lambda one: 0 if one.get(by) is None else one[by], reverse=self._descending
        )
        self.clear(columns=True)
        words = [
            isinstance(self.records[0].get(key), str) if self.records else True for key in headings
        ]
        for (key, heading), left in zip(headings.items(), words, strict=True):
            arrow = ("▼" if self._descending else "▲") * (key == self.sort_key)
            self.add_column(
                Text(host(self).look.text(heading) + arrow, justify="left" if left else "right"),
                key=key,
            )
        for record in self.records:
            cells = [cell(record, key) for key in headings]
            for text, left in zip(cells, words, strict=True):
                text.justify = "left" if left else "right"
            self.add_row(*cells)
        self.move_cursor(row=self.records.index(kept) if kept in self.records else 0, animate=False)

    def order(self, step: int) -> None:
        """Sort by the column `step` further on, or with 0 turn the order round."""
        if keys := list(self._headings):
            self._sort(keys[(keys.index(self.sort_key) + step) % len(keys)])

    def _sort(self, key: str) -> None:
        self._descending ^= key == self.sort_key
        self.sort_key, records, self.records = key, self.records, []
        self.show(self._headings, records, self._cell)

    def on_data_table_header_selected(self, event: DataTable.HeaderSelected) -> None:
        self._sort(str(event.column_key.value))
