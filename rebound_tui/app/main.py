"""The app: five views under a line of tabs."""

import functools
from collections.abc import Callable, Iterable, Sequence
from threading import Event
from typing import Any, ClassVar

from textual import events
from textual.app import ComposeResult, SystemCommand
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.filter import LineFilter, Monochrome, NoColor
from textual.screen import ModalScreen, Screen
from textual.widgets import Footer

from rebound_tui.app import scenario_form
from rebound_tui.app.app_state import AppState
from rebound_tui.app.dialogs.command import CommandDialog
from rebound_tui.app.dialogs.help import HelpDialog
from rebound_tui.app.document import Document
from rebound_tui.app.jobs import Job
from rebound_tui.app.key_order import KeyOrder
from rebound_tui.app.keys import Action, bindings
from rebound_tui.app.messages import FitAdopted, ShowScenario, SweepReady
from rebound_tui.app.themes import THEMES, AsciiOnly, theme_name
from rebound_tui.app.views.base import View
from rebound_tui.app.views.explore import Explorer
from rebound_tui.app.widgets.form import Form
from rebound_tui.app.widgets.header import TABS, Tabs
from rebound_tui.presentation.appearance import Appearance
from simulation import load_scenario
from simulation.errors import InputError
from simulation.results.result import Result
from simulation.scenario import Scenario
from simulation.scenario.keys import changed_fields

_FIRST_PRESETS = {"sirs": "sirs", "metapop": "spain"}


class _Documents(dict[str, Document]):
    """A document for each model. One that was not opened starts on its preset when first needed."""

    def __missing__(self, model: str) -> Document:
        preset = _FIRST_PRESETS[model]
        return self.setdefault(model, Document(load_scenario(preset), preset))


class ReboundApp(AppState):
    """The app. Each view is built when first shown, so that the first chart comes quickly."""

    TITLE = "Rebound"
    CSS_PATH = "app.tcss"
    AUTO_FOCUS = "*"
    HORIZONTAL_BREAKPOINTS = [(0, "-tiny"), (66, "-narrow"), (130, "-wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "-flat"), (20, "-short"), (32, "-tall")]  # noqa: RUF012
    ACTIONS = (
        Action("scrub(-1)", "Start a day earlier", in_help="Start earlier or later"),
        Action("scrub(1)", "Start a day later", in_help=""),
        Action("scrub(-10)", "Start ten days earlier", in_help="The same, by ten days"),
        Action("scrub(10)", "Start ten days later", in_help=""),
        *(
            Action(f"view('{name}')", f"{label} view", in_help="" if number else "Switch view")
            for number, (name, label) in enumerate(TABS.items())
        ),
        Action("command", "Show this as a command"),
        Action("toggle_dark", "Dark or light theme"),
        Action("command_palette", "Find any action or field", "find"),
        Action("help", "Help", "help"),
        Action("quit", "Quit", "quit"),
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        *bindings(ACTIONS),
        Binding("ctrl+c", "quit", show=False, priority=True),
    ]

    def __init__(
        self,
        scenario: Scenario,
        source: str,
        *,
        ascii: bool = False,
        light: bool = False,
        first: Result | None = None,
        after_first_frame: Callable[[Event], None] | None = None,
    ) -> None:
        """`first` is the scenario's result, if it is known, so that the first frame can show it.

        `after_first_frame` is work for a thread. The app goes on as it is if that work fails.
        """
        self._first = first
        self._after_first_frame = after_first_frame
        self._ascii = AsciiOnly(enabled=ascii)
        self._no_colour = NoColor()
        super().__init__()
        self.documents = _Documents({scenario.model: Document(scenario, source)})
        self.model = self.showing = scenario.model
        self.key_order = KeyOrder(self)
        self.views: dict[str, View] = {}
        self.animation_level = "none"
        for theme in THEMES:
            self.register_theme(theme)
        self._wear(dark=not light)

    def get_theme_variable_defaults(self) -> dict[str, str]:
        return {"edge": "ansi_default"}

    def get_line_filters(self) -> Sequence[LineFilter]:
        # Under NO_COLOR Textual turns colours to greys, which makes the terminal's own two black.
        theirs = [
            self._no_colour if isinstance(one, Monochrome) else one
            for one in super().get_line_filters()
        ]
        return [*theirs, self._ascii] if self._ascii.enabled else theirs

    def _wear(self, dark: bool) -> None:
        few = self.no_color or (self.console.color_system in ("standard", "windows"))
        self.appearance = Appearance(
            "ansi" if few else "dark" if dark else "light", self._ascii.enabled, not self.no_color
        )
        self.theme = theme_name(dark, few)

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key | events.MouseDown):
            for view in self.views.values():
                if isinstance(view, Explorer):
                    view.starts.give_way()
        if not self.key_order.holds(event):
            await super().on_event(event)

    def compose(self) -> ComposeResult:
        # Textual sets these only after a first frame, whose charts would be drawn for nothing.
        breakpoints = (self.HORIZONTAL_BREAKPOINTS, self.VERTICAL_BREAKPOINTS)
        for size, steps in zip(self.size, breakpoints, strict=True):
            self.screen.add_class(max(step for step in steps if step[0] <= size)[1])
        yield Tabs()
        opening = Explorer(self.documents[self.model], self._first)
        self.views[self.model] = opening
        yield Container(opening, id="views")
        yield Footer(compact=True, show_command_palette=False)

    async def on_mount(self) -> None:
        await self.action_view(self.model)

    def on_ready(self) -> None:
        if self._after_first_frame:
            Job(self, "prepare", lambda _: None).request(self._after_first_frame, lambda _: None)

    @property
    def view(self) -> View:
        """The view on screen."""
        return self.views[self.showing]

    def _is_model(self, view: str) -> bool:
        return view in self.documents or view in _FIRST_PRESETS

    def _build(self, name: str) -> View:
        if self._is_model(name):
            return Explorer(self.documents[name])
        from rebound_tui.app.views.fit import FitView
        from rebound_tui.app.views.pareto import ParetoView
        from rebound_tui.app.views.sweep import SweepView

        if name == "sweep":
            return SweepView(self.documents[self.model].scenario)
        return ParetoView() if name == "pareto" else FitView()

    async def action_view(self, name: str) -> None:
        if name not in self.views:
            self.views[name] = self._build(name)
            await self.screen_stack[0].query_one("#views").mount(self.views[name])
        self.showing = name
        self.model = name if self._is_model(name) else self.model
        for view in self.views.values():
            view.display = view is self.view
        self.view.enter()
        self.on_status_changed()

    def on_status_changed(self) -> None:
        is_sweeping = "sweep" in self.views and self.views["sweep"].progress is not None
        if is_sweeping != self.is_sweeping:
            self.is_sweeping = is_sweeping
            if self.showing == "pareto":
                self.view.redraw()
        working = [
            f"{name} {view.progress.done / view.progress.total:.0%}"
            for name, view in self.views.items()
            if view.progress and view is not self.view
        ]
        status = " · ".join(filter(None, [*working, self.view.status()]))
        for tabs in self.screen_stack[0].query(Tabs):
            tabs.show(self.showing, status)

    async def on_show_scenario(self, event: ShowScenario) -> None:
        scenario = event.scenario
        self.clear_notifications()
        document = self.documents[scenario.model]
        if event.strategy and (same := _with_plan_of(scenario, document.scenario)):
            document.change(same)
        else:
            document.open(scenario, event.source or document.source)
        await self.action_view(scenario.model)

    def on_sweep_ready(self, event: SweepReady) -> None:
        self.sweep = event.sweep
        if self.showing == "pareto":
            self.view.enter()
        elif self.showing != "sweep":
            self.say("The sweep has ended: 4 shows its shortlist.")
        self.on_status_changed()

    async def on_fit_adopted(self, event: FitAdopted) -> None:
        self.adopted = None
        self.fit_folder = event.folder
        for view in self.views.values():
            if isinstance(view, Explorer):
                view.charts.uncertainty = None
        if event.fit:
            await self.on_show_scenario(ShowScenario(event.fit.scenario, event.folder))
            self.adopted = event.fit, self.documents[event.fit.scenario.model].opening
        self.view.redraw()
        self.on_status_changed()

    async def action_scrub(self, days: int) -> None:
        if self.showing != self.model:
            await self.action_view(self.model)
        assert isinstance(self.view, Explorer)
        plan = self.view.plan_of(self.view.document.scenario)
        if not plan.main.enabled:
            self.say(f"The {plan.main_name} was off, and is now on. u undoes that.")
        self.view.post_message(Form.Nudged(plan.start_key, days))

    def action_toggle_dark(self) -> None:
        self._wear(dark=not self.current_theme.dark)
        self.view.redraw()

    def action_command(self) -> None:
        if command := self.view.command():
            self.push_screen(CommandDialog(command))
        else:
            self.say("There is nothing here to reproduce yet.")

    def _actions(self, node: "View | ReboundApp") -> list[Action]:
        """The actions of a view or of the app that are in force now."""
        return [one for one in node.ACTIONS if node.check_action(one.name.partition("(")[0], ())]

    def action_help(self) -> None:
        actions = [*self._actions(self.view), *self._actions(self)]
        self.push_screen(HelpDialog(actions, bool(self.view.query(Form))))

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        for node in (self.view, self):
            for one in self._actions(node):
                run = functools.partial(self.run_action, one.name, node)
                yield SystemCommand(one.does, one.key and f"key: {one.key}", run)

    def action_command_palette(self) -> None:
        from rebound_tui.app.dialogs.palette import Palette

        if isinstance(self.screen, ModalScreen):
            return
        # A view's own settings, and then the scenario's fields, which its explorer has.
        own = {row.key: row for form in self.view.query(Form) for row in form.fields.rows}
        fields = scenario_form.rows(self.documents[self.model].scenario)

        async def go_to(key: str) -> None:
            if key not in own:
                await self.action_view(self.model)
            if isinstance(self.view, Explorer) and not self.view.form.display:
                self.view.action_back()
            self.view.query_one(Form).fields.go_to(key, to_type=True)

        self.push_screen(
            Palette([*own.values(), *(row for row in fields if row.key not in own)], go_to)
        )


def _with_plan_of(other: Scenario, present: Scenario) -> Scenario | None:
    """The present scenario with the other's plan, if they are otherwise the same."""
    changed = changed_fields(present, other)
    if present.plan.assumptions(changed):
        return None
    try:
        return present.with_values(changed)
    except InputError:
        return None
