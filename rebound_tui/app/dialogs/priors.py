"""Editing the priors of a fit."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from rebound_tui.app import scenario_form
from rebound_tui.app.dialogs.base import FormDialog
from rebound_tui.app.widgets.form import Form, Row
from rebound_tui.presentation.builders import fits
from simulation.errors import InputError
from simulation.inference.problem import planned_priors
from simulation.scenario import Scenario
from simulation.scenario.fitting import Prior

_PREFIX = "fit.priors."


class PriorsDialog(FormDialog[Sequence[Prior]]):
    """Answers with the priors to use, or with none for those that the scenario gives."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+r", "reset", show=False)]

    def __init__(self, scenario: Scenario, priors: Sequence[Prior]) -> None:
        super().__init__()
        self._scenario = scenario.with_values({"fit.priors": priors})
        self.form = Form("", self._rows(), open_groups=len(priors))
        self.form.id = "priors"

    def _rows(self) -> list[Row]:
        rows = []
        for row in scenario_form.rows(self._scenario):
            number, _, name = row.key.removeprefix(_PREFIX).partition(".")
            if row.key.startswith(_PREFIX) and name != "parameter":
                prior = self._scenario.fit.priors[int(number)]
                label = row.label.partition(". ")[2]
                note = f"95%: {fits.prior_range(prior)}" if name == "mean" else ""
                group = fits.short(prior.parameter)
                rows.append(
                    dataclasses.replace(row, label=label, group=group, note=note, hidden=False)
                )
        return rows

    def compose(self) -> ComposeResult:
        with self.frame("Priors", "type to edit · enter use them · ctrl+r reset · esc cancel"):
            yield self.form

    def _edit(self, key: str, text: str, change: Callable[[], Scenario]) -> None:
        try:
            changed = change()
            planned_priors(changed)
        except InputError as error:
            self.form.mark(key, text, error)
        else:
            self._scenario = changed
            self.form.show(self._rows())

    def on_form_typed(self, event: Form.Typed) -> None:
        event.stop()
        key = event.key
        self._edit(key, event.text, lambda: scenario_form.typed(self._scenario, key, event.text))

    def on_form_nudged(self, event: Form.Nudged) -> None:
        event.stop()
        key = event.key
        self._edit(key, "refused", lambda: scenario_form.nudged(self._scenario, key, event.steps))

    def action_accept(self) -> None:
        self.close(self._scenario.fit.priors)

    def action_reset(self) -> None:
        self.close(())
