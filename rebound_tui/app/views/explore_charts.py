"""The keys and clicks that change how an explorer's charts are seen, and never its scenario."""

from rebound_tui.app.views.base import View, key
from rebound_tui.app.views.run_panels import RunPanels
from rebound_tui.app.widgets.chart import ChartPanel
from rebound_tui.app.widgets.form import Form

CHART_KEYS = [
    key("l", "log", "Log scale on or off"),
    key("n", "next_wave", "Crop to the next wave", "crop"),
    key("z", "zoom", "Zoom each chart in turn", "zoom"),
    key("c", "cursor", "Day cursor on or off"),
    key("comma", "cursor(-1)", "Cursor a day back", display=","),
    key("full_stop", "cursor(1)", "Cursor a day on", display="."),
    key("less_than_sign", "cursor(-10)", "Cursor ten days back", display="<"),
    key("greater_than_sign", "cursor(10)", "Cursor ten days on", display=">"),
    key("escape", "plain", "Leave zoom and cursor"),
]


class ChartControls(View):
    """A view with a form and a run's charts. A subclass binds CHART_KEYS."""

    form: Form
    charts: RunPanels

    def _focus(self) -> None:
        self.can_focus = self.charts.zoomed is not None
        self.set_class(self.can_focus, "zoomed")
        self.screen.set_focus(self if self.can_focus else self.form.fields)

    def on_chart_panel_clicked(self, event: ChartPanel.Clicked) -> None:
        if event.double:
            self.charts.zoomed = (
                self.charts.panels.index(event.panel) if self.charts.zoomed is None else None
            )
        axis = event.drawing.x
        self.charts.cursor = round(axis.low + event.at[0] * (axis.high - axis.low))
        self._focus()
        self.charts.redraw()

    def action_log(self) -> None:
        self.charts.logarithmic ^= True
        self.charts.redraw()

    def action_next_wave(self) -> None:
        self.charts.next_wave ^= True
        self.charts.redraw()

    def action_zoom(self) -> None:
        self.charts.zoomed = {None: 0, 0: 1, 1: 2, 2: None}[self.charts.zoomed]
        self._focus()
        self.charts.redraw()

    def action_cursor(self, days: int = 0) -> None:
        charts = self.charts
        if charts.cursor is not None:
            charts.cursor = charts.cursor + days if days else None
        elif charts.result:
            charts.cursor = round(charts.result.run.outcomes.next_peak.day)
        charts.redraw()

    def action_plain(self) -> None:
        self.charts.zoomed = self.charts.cursor = None
        self._focus()
        self.charts.redraw()
