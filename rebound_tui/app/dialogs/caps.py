"""Asking for caps on a front."""

from textual.app import ComposeResult
from textual.widgets import Input, Static

from rebound_tui.app.app_state import app_state
from rebound_tui.app.dialogs.base import Dialog
from rebound_tui.presentation.builders.axis_words import cap_flags
from simulation import Sweep
from simulation.errors import InputError
from simulation.models import model_type
from simulation.search.caps import split_caps
from simulation.search.evaluate import costs_of
from simulation.search.varied import split_pairs


class CapsDialog(Dialog[Sweep]):
    """Asks for caps, and answers with the sweep under them."""

    def __init__(self, sweep: Sweep) -> None:
        super().__init__()
        self._sweep = sweep

    def compose(self) -> ComposeResult:
        names = [
            *model_type(self._sweep.scenario).objectives(),
            *costs_of(self._sweep.scenario, self._sweep.grid.keys),
        ]
        example = "highest=5%"
        lead = f"The most people allowed, like {example}. Leave it blank for no cap."
        if "highest_icu" in names:
            example = "60k"
            lead = "The number of beds, like 60k; or another cap, like deaths=20k. Blank is no cap."
        with self.frame("Caps", "enter apply · esc close"):
            yield Static(f"{lead}\nOutcomes: {', '.join(names)}.", classes="lead", markup=False)
            yield Input(" ".join(cap_flags(self._sweep.caps)), example, compact=True)
            yield Static(id="refusal", markup=False)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        try:
            self.close(self._sweep.within(split_caps(split_pairs(event.value))))
        except InputError as error:
            self.query_one("#refusal", Static).update(app_state(self).appearance.text(error))
