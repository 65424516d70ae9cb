"""The explorer: a scenario's form beside its live charts. There is one for each model."""

from collections.abc import Callable
from threading import Event
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.timer import Timer

import simulation
from rebound_tui.app import scenario_form
from rebound_tui.app.dialogs.notes import NotesDialog
from rebound_tui.app.document import Document
from rebound_tui.app.jobs import Job
from rebound_tui.app.keys import Action, bindings
from rebound_tui.app.messages import StatusChanged
from rebound_tui.app.views.explore_charts import CHART_ACTIONS, ChartControls
from rebound_tui.app.views.replicate_watch import ReplicateWatch
from rebound_tui.app.views.run_pages import AGES
from rebound_tui.app.views.run_panels import RunPanels
from rebound_tui.app.views.start_watch import StartWatch
from rebound_tui.app.views.stress_watch import StressWatch
from rebound_tui.app.widgets.answer import AnswerLines
from rebound_tui.app.widgets.form import Form, Row
from rebound_tui.app.widgets.timing_strip import TimingStrip
from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders.answers import run_answer
from rebound_tui.presentation.builders.run_charts import PIN_NAMES
from rebound_tui.presentation.descriptions.words import answer, verdict
from simulation import Theory, simulate, theory
from simulation.errors import InputError, ReboundError
from simulation.results.result import Result
from simulation.scenario import MetapopScenario, Scenario, SirsScenario
from simulation.scenario.intervention import Plan

_KEEP_SECONDS = 1.0  # of quiet before the safety copy is written
_NO_RESTRICTION = {"restriction.strength": 0, "restriction.table": None}
_ROWS_FOR_WHO = 30  # on a smaller screen, the page of ages says who is vaccinated

# A run, its theory, and a new result for each pinned scenario whose baseline has changed.
_Drawn = tuple[Result, Theory | None, list[tuple[Scenario, Result]]]


def _shortened(name: str) -> str:
    """Short enough that R0 still fits beside it at 80 columns."""
    return name if len(name) <= 20 else f"{name[:17]}…{name[-2:]}"


class Explorer(ChartControls):
    """A scenario's form and charts. Every edit asks for a run, and only the latest is drawn."""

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
        Action("notes", "Warnings and sources"),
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

    def __init__(self, document: Document, result: Result | None = None) -> None:
        super().__init__(id=document.scenario.model)
        self.document = document
        self.form = Form(
            "Scenario", scenario_form.rows(document.scenario, result.r0 if result else None)
        )
        self.charts = RunPanels(self.form)
        self.charts.result = result
        self.answer = AnswerLines()
        self._run = Job(self, "simulate", self._refused, keep_up=True)
        self.starts = StartWatch(self, self._show_answer, self._run)
        self.chance = ReplicateWatch(self, self.redraw)
        self.stress = StressWatch(self, self._show_answer)
        self._bands = Job(self, "bands", lambda error: self.app_state.say(error, error=True))
        self._edit: tuple[str, str] | None = None  # the key and text to mark if the run refuses
        self._chosen: str | None = None  # the intervention that was last edited or chosen
        self._overlay = False
        self._caveat = ""
        self._was_refining = False
        self._keeping: Timer | None = None

    def compose(self) -> ComposeResult:
        yield self.answer
        yield self.charts

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        scenario = self.document.scenario
        if action in ("patches", "map", "ages", "age_table"):
            return isinstance(scenario, MetapopScenario)
        if action in ("move_other", "unrestrict"):
            return "restriction" in scenario.plan.active
        return action != "approximation" or isinstance(scenario, SirsScenario)

    def plan_of(self, scenario: Scenario) -> Plan:
        """A scenario's plan, whose main intervention is the one that keys and the strip move."""
        movable = [name for name, one in scenario.plan.active.items() if one.is_movable]
        can_choose = self._chosen in ("campaign", *movable)
        return scenario.plan.moving(self._chosen if can_choose else next(iter(movable), "campaign"))

    def on_unmount(self) -> None:
        self.starts.close()
        self.stress.clear()
        self.chance.clear()

    def _rows(self) -> list[Row]:
        result = self.charts.result
        return scenario_form.rows(self.document.scenario, result.r0 if result else None)

    def enter(self) -> None:
        self._focus()
        if self.charts.result is None or self.charts.result.scenario != self.document.scenario:
            self.rerun()
        else:
            self.redraw()

    def status(self) -> str:
        scenario = self.document.scenario
        result = self.charts.result
        parts = [scenario.name + ("*" if self.document.unsaved else "")]
        if result and result.r0 is not None:
            parts[0] = _shortened(parts[0])
            parts.append(f"R0 {numbers.plain(result.r0)}")
        if result and result.run.patches:
            parts.append(
                "1 region" if len(ids := result.run.patches.ids) == 1 else f"{len(ids):,} regions"
            )
        return " · ".join(parts)

    def command(self) -> str:
        more = ["--log"] if self.charts.logarithmic else []
        if self.chance.ensemble:
            more += ["--replicates", str(self.chance.done)]
        if self.stress.found and not self.charts.pins:
            more.append("--stress")
        if self.charts.uncertainty:
            more += ["--posterior", self.app_state.fit_folder]
        return self.document.run_command([pin.scenario for pin in self.charts.pins], *more)

    def rerun(self) -> None:
        """Run the document's present scenario."""
        scenario = self.document.scenario
        overlay = self._overlay
        pins = [pin.scenario for pin in self.charts.pins]

        def work(_: Event) -> _Drawn:
            # As in `rebound compare`, a pin's baseline can depend on the run that it is beside.
            beside = [(pin, pin.as_variant_of(scenario)) for pin in pins]
            judged = [(pin, simulate(variant)) for pin, variant in beside if variant is not pin]
            return simulate(scenario), theory(scenario) if overlay else None, judged

        self._bands.forget()
        self.charts.uncertainty = None
        self._run.request(work, self._show)
        self.form.show(self._rows())
        if self._keeping:
            self._keeping.stop()
        self._keeping = self.set_timer(_KEEP_SECONDS, self.document.keep)

    def _show(self, done: _Drawn) -> None:
        before = self.charts.result
        result, found, judged = done
        self.charts.result = result
        for old, new in judged:
            self.charts.pins = [new if pin.scenario is old else pin for pin in self.charts.pins]
        if before is None or before.r0 != result.r0:
            self.form.fields.replace(self._rows())
        self.charts.approximation = found.approximation if found else None
        kind = found.caveat.kind if found and found.caveat else ""
        if found and found.caveat and kind != self._caveat:
            self.app_state.say(f"The approximation does not apply: {found.caveat}.")
        self._caveat = kind
        self.charts.uncertainty = None
        self._edit = self._edit if self._run.busy else None
        self.redraw()
        if before and before.scenario.name != result.scenario.name:
            self.answer.fit()
        self.post_message(StatusChanged())

    def redraw(self) -> None:
        charts = self.charts
        if charts.result is None:
            return
        scenario = charts.result.scenario
        fit = self.app_state.fit_for(scenario)
        if fit is None:
            charts.uncertainty = None
        self.starts.follow(charts.result, self.plan_of(scenario).main_name)
        self.chance.follow(charts.result)
        self.stress.follow(charts.result)
        charts.ensemble = self.chance.ensemble
        self._show_answer()
        self.form.explain()
        charts.redraw()
        if fit and charts.uncertainty is None and not self._run.busy:
            self._bands.request(
                lambda cancel: simulation.run_uncertainty(scenario, fit, cancel=cancel),
                self._show_bands,
            )

    def _show_answer(self) -> None:
        charts = self.charts
        if result := charts.result:
            starts = self.starts
            follow_up = starts.follow_up_of(result)
            who = self.app.size.height >= _ROWS_FOR_WHO or charts.page == AGES
            when = starts.when
            plain = run_answer(result, follow_up, when, charts.uncertainty, who)
            said = self.chance.answer(result, plain, follow_up, when)
            self.answer.show(self.stress.answer(said, bool(self.chance.ensemble)))
            if self._was_refining and not starts.remark:
                self.answer.fit()
            self._was_refining = bool(starts.remark)
            charts.make_room(self.answer.rows)
            of = starts.timing.of if starts.timing else "campaign"
            start, *pinned = (
                one.scenario.plan.interventions[of].start for one in (result, *charts.pins)
            )
            charts.strip.show(starts.timing, starts.remark, start, pinned)

    def _show_page(self, page: str, zoomed: str | None = None) -> None:
        had_who = self.charts.page == AGES
        super()._show_page(page, zoomed)
        if had_who != (page == AGES):  # on a small screen, that page has one more line of answer
            self.answer.rows = 0
            self._show_answer()

    def _show_bands(self, uncertainty: "simulation.Uncertainty") -> None:
        self.charts.uncertainty = uncertainty
        self.redraw()

    def _refused(self, error: ReboundError) -> None:
        """Handle a run that failed because of its files or seeds, though its fields are valid."""
        last_good = self.charts.result
        if last_good and self.document.fall_back(last_good.scenario):
            self.form.show(self._rows())
        else:
            self.answer.show(answer(verdict("CANNOT RUN", "bad", str(error))))
        if self._edit:
            self.form.mark(*self._edit, error)
        else:
            self.app_state.say(error, error=True)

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

    def on_form_typed(self, event: Form.Typed) -> None:
        self._apply(
            event.key, event.text, lambda now: scenario_form.typed(now, event.key, event.text)
        )

    def on_form_nudged(self, event: Form.Nudged) -> None:
        self._apply(event.key, "", lambda now: scenario_form.nudged(now, event.key, event.steps))

    def on_timing_strip_chosen(self, event: TimingStrip.Chosen) -> None:
        plan = self.document.scenario.plan.moving(event.of)
        self._apply(plan.start_key, "", lambda now: now.with_values(plan.moved_to(event.start)))

    def _with_result(self, use: Callable[[Result], object]) -> None:
        """Act on the scenario as it is now, even if its run has not been drawn yet."""
        scenario = self.document.scenario
        drawn = self.charts.result
        if drawn and drawn.scenario == scenario:
            use(drawn)
        else:  # a refusal is shown by the run that is under way
            Job(self, "catch up", lambda _: None).request(lambda _: simulate(scenario), use)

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
        self.app.push_screen(NotesDialog(warnings, result.notes if result else ()))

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
