"""The keys and clicks that change how an explorer's charts are seen, and never its scenario."""

from rebound_tui.app.keys import Action
from rebound_tui.app.views.base import View
from rebound_tui.app.views.run_pages import AGES, MAP
from rebound_tui.app.views.run_panels import RunPanels
from rebound_tui.app.widgets.chart import ChartPanel
from rebound_tui.app.widgets.form import Form
from rebound_tui.presentation.builders.patch_map import MEASURES

CHART_ACTIONS = (
    Action("ages", "Beds and deaths by age", "ages"),
    Action("turn(1)", "Next charts", "more", "Next or previous charts"),
    Action("turn(-1)", "Previous charts", in_help=""),
    Action("difference", "Difference from the baseline"),
    Action("map", "Map, and its next colouring"),
    Action("zoom", "The whole run, or its waves"),
    Action("log", "Log scale"),
    Action("cursor(-1)", "Move the cursor a day back", in_help="Read out a day"),
    Action("cursor(1)", "Move the cursor a day on", in_help=""),
    Action("cursor(-10)", "Move the cursor ten days back", in_help=""),
    Action("cursor(10)", "Move the cursor ten days on", in_help=""),
    Action("back", "Back to the first charts"),
    Action("patches", "Table by region"),
    Action("age_table", "Table by age and season: doses, deaths and admissions averted"),
    Action("next_wave", "Show the next wave alone"),
    Action("enlarge", "Enlarge each chart in turn"),
)


class ChartControls(View):
    """A view with a form and a run's charts. A subclass has the CHART_ACTIONS."""

    form: Form
    charts: RunPanels

    def _focus(self) -> None:
        self.can_focus = self.charts.zoomed is not None
        self.form.display = not self.can_focus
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
            self.action_patches("No map: that needs two or more regions with lat and lon columns.")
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
        if AGES in self.charts.pages:
            self._show_page("overview" if self.charts.page == AGES else AGES)

    def action_age_table(self) -> None:
        from rebound_tui.app.dialogs.ages import AgeDialog

        if result := self.charts.result:
            self.app.push_screen(AgeDialog(result))

    def action_difference(self) -> None:
        self.charts.difference = not self.charts.difference
        self.charts.redraw()

    def action_log(self) -> None:
        self.charts.logarithmic = not self.charts.logarithmic
        self.charts.redraw()

    def action_zoom(self) -> None:
        self.charts.days = "waves" if self.charts.days == "all" else "all"
        self.charts.redraw()

    def action_next_wave(self) -> None:
        self.charts.days = "next wave"
        self.charts.redraw()

    def action_enlarge(self) -> None:
        turns = [None, *self.charts.on_the_page]
        now = turns.index(self.charts.zoomed) if self.charts.zoomed in turns else -1
        self._show_page(self.charts.page, turns[(now + 1) % len(turns)])

    def action_cursor(self, days: int) -> None:
        charts = self.charts
        self._move_cursor(charts.day if charts.cursor is None else charts.cursor + days)
        charts.redraw()

    def action_back(self) -> None:
        self.charts.days = "waves"
        self.charts.cursor = None
        self.charts.difference = False
        self._show_page("overview")
