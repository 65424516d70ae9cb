"""Choosing the file for one of a scenario's fields."""

from rebound_tui.app.app_state import app_state
from rebound_tui.app.dialogs.columns import choose_table
from rebound_tui.app.widgets.form import Form
from simulation.scenario import MetapopScenario, Scenario, keys
from simulation.scenario.fields import File

_KINDS = {
    "region.patches": "patches",
    "region.trips": "trips",
    "rollout.table": "doses",
    "contacts.matrix_file": "contacts",
    "contacts.changes_table": "changes",
    "restriction.table": "restriction",
}


def choose_for_row(form: Form, scenario: Scenario) -> None:
    """Ask for the file of the form's present row, and enter it there."""
    row = form.fields.current
    key = "" if isinstance(row, str) else row.key
    field = keys.declared(type(scenario)).get(key)
    if not isinstance(field, File):
        app_state(form).say("f chooses a file, on a row that names one, such as Regions table.")
        return

    def chosen(file: str) -> None:
        form.post_message(Form.Typed(key, file))

    for_ages = scenario if isinstance(scenario, MetapopScenario) else MetapopScenario()
    choose_table(form.app, f"Choose a file: {field.label}", _KINDS.get(key), for_ages, chosen)
