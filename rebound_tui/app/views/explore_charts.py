"""The keys and clicks that change how an explorer's charts are seen, and never its scenario."""

from rebound_tui.app.views.base import View, key
from rebound_tui.app.views.run_pages import MAP
from rebound_tui.app.views.run_panels import RunPanels
from rebound_tui.app.widgets.chart import ChartPanel
from rebound_tui.app.widgets.form import Form
from rebound_tui.presentation.builders.patch_map import MEASURES

CHART_KEYS = [
    key("v", "turn(1)", "Next charts: why, ages, map", "more"),
    key("V", "turn(-1)", "Previous charts"),
    key("b", "difference", "Difference from the baseline", "diff"),
    key("m", "map", "Map, and its next colouring", "map"),
    key("t", "patches", "Table by patch"),
    key("g", "ages", "Table by age group"),
    key("l", "log", "Log scale on or off"),
    key("n", "next_wave", "Crop to the next wave"),
    key("z", "zoom", "Zoom each chart in turn"),
    key("c", "cursor", "Day cursor on or off"),
    key("comma", "cursor(-1)", "Cursor a day back", display=","),
    key("full_stop", "cursor(1)", "Cursor a day on", display="."),
    key("less_than_sign", "cursor(-10)", "Cursor ten days back", display="<"),
    key("greater_than_sign", "cursor(10)", "Cursor ten days on", display=">"),
    key("escape", "plain", "Back to the first charts"),
]


class ChartControls(View):
    """A view with a form and a run's charts. A subclass binds CHART_KEYS."""

    form: Form
    charts: RunPanels

    def _focus(self) -> None:
        self.can_focus = self.charts.zoomed is not None
        self.set_class(self.can_focus, "zoomed")
        self.screen.set_focus(self if self.can_focus else self.form.fields)

    def _show_page(self, page: str, zoomed: str | None = None) -> None:
        self.charts.page = page
        self.charts.zoomed = zoomed
        self._focus()
        self.charts.redraw()

    def _move_cursor(self, day: int | None) -> None:
        self.charts.cursor = day
        if day is not None and self.charts.page == MAP:
            self.charts.measure = "cases"  # the only colouring that has a day

    def on_chart_panel_clicked(self, event: ChartPanel.Clicked) -> None:
        zoomed = self.charts.zoomed
        if event.double:
            zoomed = None if zoomed else event.panel.name
        axis = event.drawing.x
        self._move_cursor(round(axis.low + event.at[0] * (axis.high - axis.low)))
        self._show_page(self.charts.page, zoomed)

    def action_turn(self, step: int) -> None:
        if names := list(self.charts.pages):
            self._show_page(names[(names.index(self.charts.page) + step) % len(names)])

    def action_map(self) -> None:
        charts = self.charts
        if MAP not in charts.pages:
            self.action_patches("No map: that needs two or more patches with lat and lon columns.")
        elif charts.page == MAP:
            charts.measure = MEASURES[(MEASURES.index(charts.measure) + 1) % len(MEASURES)]
            charts.redraw()
        else:
            self._show_page(MAP)

    def action_patches(self, remark: str = "") -> None:
        from rebound_tui.app.dialogs.patches import PatchDialog

        if result := self.charts.result:
            self.app.push_screen(PatchDialog(result, self.charts.day, remark))

    def action_ages(self) -> None:
        from rebound_tui.app.dialogs.ages import AgeDialog

        if result := self.charts.result:
            self.app.push_screen(AgeDialog(result))

    def action_difference(self) -> None:
        self.charts.difference = not self.charts.difference
        self.charts.redraw()

    def action_log(self) -> None:
        self.charts.logarithmic = not self.charts.logarithmic
        self.charts.redraw()

    def action_next_wave(self) -> None:
        self.charts.next_wave = not self.charts.next_wave
        self.charts.redraw()

    def action_zoom(self) -> None:
        turns = [None, *self.charts.on_the_page]
        now = turns.index(self.charts.zoomed) if self.charts.zoomed in turns else -1
        self._show_page(self.charts.page, turns[(now + 1) % len(turns)])

    def action_cursor(self, days: int = 0) -> None:
        charts = self.charts
        if charts.cursor is None:
            self._move_cursor(charts.day)
        else:
            self._move_cursor(charts.cursor + days if days else None)
        charts.redraw()

    def action_plain(self) -> None:
        self.charts.cursor = None
        self.charts.difference = False
        self._show_page("overview")
