"""A run, patch by patch."""

import math
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Static

from rebound_tui.app.app_state import app_state
from rebound_tui.app.dialogs.base import Dialog
from rebound_tui.app.keys import bindings
from rebound_tui.app.widgets.sorted_table import SORT_ACTIONS, Record, SortedTable
from rebound_tui.presentation import numbers
from rebound_tui.presentation.appearance import safe
from rebound_tui.presentation.builders.patch_map import patch_values, peak_word
from rebound_tui.presentation.builders.words import capitalised, change_span
from rebound_tui.presentation.descriptions.words import phrase
from rebound_tui.presentation.terminal.text import render_phrase
from simulation.results.result import Result
from simulation.support.arrays import ratio

_SPARE = ("peak_per_100k", "deaths", "peak_day", "peak")  # left out first where room is short


class PatchDialog(Dialog[None]):
    """A sortable table of what the map shows, and of each patch's highest cases and deaths."""

    BINDINGS: ClassVar[list[BindingType]] = [
        *bindings(SORT_ACTIONS),
        Binding("m,q,enter", "close", show=False, priority=True),
        Binding("comma", "move(-1)", show=False),
        Binding("full_stop", "move(1)", show=False),
        Binding("less_than_sign", "move(-10)", show=False),
        Binding("greater_than_sign", "move(10)", show=False),
    ]

    def __init__(self, result: Result, day: int, remark: str = "") -> None:
        super().__init__()
        patches = result.run.patches
        assert patches
        self._result = result
        self._day = day
        self._remark = remark
        self._columns = {
            "name": patches.names,
            "residents": patches.residents.tolist(),
            "change": patch_values(result, "change", day).tolist(),
            "deaths_per_100k": patch_values(result, "deaths", day).tolist(),
            "peak": patches.peak.tolist(),
            "peak_day": patches.peak_day.tolist(),
            "peak_per_100k": (1e5 * ratio(patches.peak, patches.residents)).tolist(),
            "deaths": patches.deaths.tolist(),
        }

    def compose(self) -> ComposeResult:
        with self.frame("By region", ", . < > day · y sort · Y reverse · esc close"):
            if self._remark:
                yield Static(self._remark, markup=False)
            yield SortedTable("deaths_per_100k", descending=True)

    def on_mount(self) -> None:
        self.query_one(SortedTable).spare = _SPARE
        self.action_move(0)

    def _cell(self, record: Record, key: str) -> Text:
        value = record[key]
        if key == "name":
            name = Text(safe(value))
            name.truncate(16, overflow="ellipsis")
            return name
        if key == "change":
            return render_phrase(phrase(change_span(value)), app_state(self).appearance)
        if value is None:
            return Text("n/a")
        return Text(f"{value:.0f}" if key == "peak_day" else numbers.count(value))

    def action_move(self, days: int) -> None:
        scenario = self._result.scenario
        self._day = min(max(self._day + days, 0), scenario.days)
        headings = {
            "name": "Region",
            "residents": "People",
            "change": capitalised(peak_word(self._result)),
            "deaths_per_100k": "Deaths/100k",
            "cases": "Cases/100k",
            "peak": "Peak",
            "peak_day": "Day",
            "peak_per_100k": "Peak/100k",
            "deaths": "Deaths",
        }
        columns = self._columns | {"cases": patch_values(self._result, "cases", self._day).tolist()}
        records = [
            dict(zip(columns, map(_known, row), strict=True))
            for row in zip(*columns.values(), strict=True)
        ]
        title = f"By region, with cases on {numbers.day(scenario, self._day)}"
        self.query_one(".dialog").border_title = Text(title)
        self.query_one(SortedTable).show(headings, records, self._cell)

    def action_order(self, step: int) -> None:
        self.query_one(SortedTable).order(step)


def _known(value: object) -> object:
    """None in place of NaN, which cannot be sorted."""
    return None if isinstance(value, float) and math.isnan(value) else value
