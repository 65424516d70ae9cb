"""The explorer: a scenario's form beside its live charts. There is one for each model."""

from collections.abc import Callable
from typing import ClassVar

from textual.binding import Binding, BindingType

from rebound_tui.app import scenario_form
from rebound_tui.app.dialogs.notes import NotesDialog
from rebound_tui.app.keys import Action, bindings
from rebound_tui.app.views.explore_charts import CHART_ACTIONS
from rebound_tui.app.views.explore_run import LiveRun
from rebound_tui.app.widgets.form import Form
from rebound_tui.app.widgets.timing_strip import TimingStrip
from rebound_tui.presentation.builders.run_charts import PIN_NAMES
from simulation.errors import InputError
from simulation.results.result import Result
from simulation.scenario import MetapopScenario, Scenario, SirsScenario

_NO_RESTRICTION = {"restriction.strength": 0, "restriction.table": None}


class Explorer(LiveRun):
    """The edits, keys and actions of a scenario's view."""

    ACTIONS = (
        Action("pin", "Pin this run, or unpin it", "pin"),
        Action("undo", "Undo", in_help="Undo or redo"),
        Action("redo", "Redo", in_help=""),
        Action(
            "move_other",
            "Move the restriction, or the campaign",
            in_help="[ ] move the restriction",
        ),
        Action("restrict('lockdown')", "Lockdown: halve all contacts for 60 days"),
        Action("restrict('schools')", "School closure: cut children's contacts for 90 days"),
        Action("unrestrict", "Remove the restriction"),
        Action("browse", "Choose this row's file"),
        *CHART_ACTIONS,
        Action("notes", "Whole answer, warnings, sources"),
        Action("start", "Search for the best plans", "search"),
        Action("replicates", "Add chance: run replicates"),
        Action("stress", "Stress test: try other assumptions", in_help="Try other assumptions"),
        Action("open", "Open a preset or file"),
        Action("save", "Save the scenario"),
        Action("export", "Export a report or data"),
        Action("unpin", "Clear the pins"),
        Action("reset", "Reset the scenario"),
        Action("approximation", "Overlay the theory's approximation"),
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left_square_bracket", "app.scrub(-1)", "start", key_display="[ ]"),
        *bindings(ACTIONS),
    ]

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        scenario = self.document.scenario
        if action in ("patches", "map", "ages", "age_table"):
            return isinstance(scenario, MetapopScenario)
        if action in ("move_other", "unrestrict"):
            return "restriction" in scenario.plan.active
        return action != "approximation" or isinstance(scenario, SirsScenario)

    def command(self) -> str:
        more = ["--log"] if self.charts.logarithmic else []
        if self.chance.ensemble:
            more += ["--replicates", str(self.chance.done)]
        if self.stress.found and not self.charts.pins:
            more.append("--stress")
        if self.charts.uncertainty:
            more += ["--posterior", self.app_state.fit_folder]
        return self.document.run_command([pin.scenario for pin in self.charts.pins], *more)

    def _apply(self, field: str, text: str, edit: Callable[[Scenario], Scenario]) -> None:
        try:
            self.document.change(edit(self.document.scenario))
        except InputError as error:
            self.form.mark(field, text, error)
        else:
            plan = self.document.scenario.plan
            if section := plan.section_of(field):
                self._chosen = section if section in plan.active else None
            self._edit = field, text
            self.rerun()
            if reading := scenario_form.other_reading(self.document.scenario, field, text):
                self.app_state.say(f"{text} {reading}.", seconds=10)

    def on_form_typed(self, event: Form.Typed) -> None:
        self._apply(
            event.key, event.text, lambda now: scenario_form.typed(now, event.key, event.text)
        )

    def on_form_nudged(self, event: Form.Nudged) -> None:
        self._apply(event.key, "", lambda now: scenario_form.nudged(now, event.key, event.steps))

    def on_timing_strip_chosen(self, event: TimingStrip.Chosen) -> None:
        plan = self.document.scenario.plan.moving(event.of)
        self._apply(plan.start_key, "", lambda now: now.with_values(plan.moved_to(event.start)))

    async def action_start(self) -> None:
        await self.app.run_action("view('sweep')")

    def action_move_other(self) -> None:
        scenario = self.document.scenario
        if not scenario.restriction.is_movable:
            self.app_state.say("The restriction's table gives its days, so it cannot be moved.")
            return
        self._chosen = (
            "restriction" if self.plan_of(scenario).main_name == "campaign" else "campaign"
        )
        self.app_state.say(f"[ and ] now move the {self._chosen}.")
        self.redraw()

    def action_restrict(self, kind: str) -> None:
        from simulation.results.typical_restrictions import lockdown, school_closure

        def restrict(result: Result) -> None:
            try:
                values = (lockdown if kind == "lockdown" else school_closure)(result)
            except InputError as error:
                self.app_state.say(error, error=True)
                return
            self._apply("restriction.start", "", lambda now: now.with_values(values))
            self.form.fields.go_to("restriction.start")
            self.app_state.say("[ and ] now move the restriction; r switches to the campaign.")

        self._with_result(restrict)

    def action_unrestrict(self) -> None:
        self._apply("restriction.strength", "", lambda now: now.with_values(_NO_RESTRICTION))

    def action_pin(self) -> None:
        self._with_result(self._pin)

    def _pin(self, result: Result) -> None:
        pins = self.charts.pins
        if same := [n for n, pin in enumerate(pins) if pin.scenario == result.scenario]:
            del pins[same[0]]
        elif len(pins) == len(PIN_NAMES):
            self.app_state.say(
                "Three runs are pinned already. To clear them, press : and type pins."
            )
        else:
            pins.append(result)
        self.redraw()

    def action_unpin(self) -> None:
        self.charts.pins.clear()
        self.redraw()

    def action_replicates(self) -> None:
        self._with_result(self.chance.add)

    def action_stress(self) -> None:
        self._with_result(self.stress.ask)

    def action_back(self) -> None:
        if self.chance.running:
            self.chance.stop()
        elif self.charts.is_plain:
            self.chance.clear()
            self.stress.clear()
            self.answer.rows = 0  # so that the charts get back the rows that those took
        super().action_back()
        self.redraw()

    def action_approximation(self) -> None:
        self._overlay ^= True
        self.rerun()

    def action_notes(self) -> None:
        result = self.charts.result
        warnings: list[str] = list(result.notices) if result else []
        if result and (follow_up := self.starts.follow_up_of(result)):
            warnings[:0] = follow_up.warnings(result.effect)
        sources = (self.charts.uncertainty, self.chance.ensemble)
        warnings += [warning for source in sources if source for warning in source.warnings]
        self.app.push_screen(
            NotesDialog(self.answer.shown, warnings, result.notes if result else ())
        )

    def action_undo(self) -> None:
        if not self.document.undo():
            self.app_state.say("Nothing to undo.")
        self.rerun()

    def action_redo(self) -> None:
        if not self.document.redo():
            self.app_state.say("Nothing to redo.")
        self.rerun()

    def action_reset(self) -> None:
        self.document.reset()
        self.rerun()

    def action_open(self) -> None:
        from rebound_tui.app.views import explore_files

        explore_files.open_scenario(self)

    def action_browse(self) -> None:
        from rebound_tui.app.dialogs.scenario_table import choose_for_row

        choose_for_row(self.form, self.document.scenario)

    def action_save(self) -> None:
        from rebound_tui.app.views import explore_files

        explore_files.save_scenario(self, self.document)

    def action_export(self) -> None:
        from rebound_tui.app.views.exporting import export_runs

        charts = self.charts
        self._with_result(
            lambda result: export_runs(
                self,
                result,
                charts.pins,
                charts.uncertainty,
                self.document.source,
                charts.logarithmic,
                self.chance.ensemble,
                self.stress.found,
            )
        )
