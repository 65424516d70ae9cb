"""Running an explorer's scenario, and drawing the result."""

from collections.abc import Callable
from threading import Event

from textual.app import ComposeResult
from textual.timer import Timer

import simulation
from rebound_tui.app import scenario_form
from rebound_tui.app.document import Document
from rebound_tui.app.jobs import Job
from rebound_tui.app.messages import StatusChanged
from rebound_tui.app.views.explore_charts import ChartControls
from rebound_tui.app.views.replicate_watch import ReplicateWatch
from rebound_tui.app.views.run_pages import AGES
from rebound_tui.app.views.run_panels import RunPanels
from rebound_tui.app.views.start_watch import StartWatch
from rebound_tui.app.views.stress_watch import StressWatch
from rebound_tui.app.widgets.answer import AnswerLines
from rebound_tui.app.widgets.form import Form, Row
from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders.answers import run_answer
from rebound_tui.presentation.descriptions.words import answer, verdict
from simulation import Theory, simulate, theory
from simulation.errors import ReboundError
from simulation.results.result import Result
from simulation.scenario import Scenario
from simulation.scenario.intervention import Plan

_KEEP_SECONDS = 1.0  # of quiet before the safety copy is written
_ROWS_FOR_WHO = 30  # on a smaller screen, the page of ages says who is vaccinated

# A run, its theory, and a new result for each pinned scenario whose baseline has changed.
_Drawn = tuple[Result, Theory | None, list[tuple[Scenario, Result]]]


def _shortened(name: str) -> str:
    """Short enough that R0 still fits beside it at 80 columns. A country stays whole."""
    own, word, place = name.rpartition(" in ")
    own, end = (own, word + place) if word else (name, name[-2:])
    room = max(19 - len(end), 3)
    return name if len(name) <= room + 1 + len(end) else f"{own[:room]}…{end}"


class LiveRun(ChartControls):
    """A scenario's form and charts. Every edit asks for a run, and only the latest is drawn."""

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

    def plan_of(self, scenario: Scenario) -> Plan:
        """A scenario's plan, whose main intervention is the one that keys and the strip move."""
        movable = [name for name, one in scenario.plan.active.items() if one.is_movable]
        can_choose = self._chosen in ("campaign", *movable)
        return scenario.plan.moving(self._chosen if can_choose else next(iter(movable), "campaign"))

    def on_unmount(self) -> None:
        self.starts.close()
        self.stress.clear()
        self.chance.clear()

    def on_resize(self) -> None:
        if self.answer.most_rows not in (None, self.charts.rows_to_spare):
            self._show_answer()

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
            self.answer.most_rows = charts.rows_to_spare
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

    def _with_result(self, use: Callable[[Result], object]) -> None:
        """Act on the scenario as it is now, even if its run has not been drawn yet."""
        scenario = self.document.scenario
        drawn = self.charts.result
        if drawn and drawn.scenario == scenario:
            use(drawn)
        else:  # a refusal is shown by the run that is under way
            Job(self, "catch up", lambda _: None).request(lambda _: simulate(scenario), use)
