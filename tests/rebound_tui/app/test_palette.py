import pytest

import simulation
from rebound_tui.app import scenario_form
from rebound_tui.app.dialogs.palette import find_fields

ROWS = scenario_form.rows(simulation.load_scenario("spain"))


@pytest.mark.parametrize(
    ("query", "key"),
    [
        ("start", "campaign.start"),
        ("vaccine lasts", "vaccine.waning_days"),
        ("waning_days", "vaccine.waning_days"),
        ("asympt infect", "disease.asymptomatic_infectiousness"),
        ("icu_probability.O", "clinical.icu_probability.O"),
        ("ξ", "contacts.density_scale"),
        ("sigma", "contacts.household_size"),
    ],
)
def test_a_field_is_found_by_label_key_or_symbol(query, key):
    assert find_fields(ROWS, query)[0][1].key == key


def test_a_field_by_age_is_listed_once():
    assert [row.label for _, row in find_fields(ROWS, "mixing")].count("Mixing") == 1
    assert find_fields(ROWS, "zebra") == find_fields(ROWS, "[") == []


def test_choosing_a_field_shows_it_ready_to_edit(use, island):
    async def script(user):
        for before in (["z"], ["4"]):  # a zoom hides the form, and Pareto has none
            await user.press(*before, "colon")
            await user.type("size")
            await user.press("enter")
            assert "Household size" in user.screen
            await user.press("right")
        assert user.drawn.scenario.contacts.household_size == 2.7

    use(script, "island/island.toml", (80, 24))
