import pytest

import simulation
from rebound_tui.app import scenario_form
from rebound_tui.app.dialogs.palette import find_fields
from rebound_tui.app.field_words import KEYWORDS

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
        ("efficacy", "vaccine.infection_protection.unvaccinated"),
        ("hospital capacity", "clinical.capacity"),
        ("incubation", "disease.latency_rate"),
        ("yearly", "campaign.repeat_every"),
        ("horizon", "days"),
        ("sigma", "contacts.household_size"),
    ],
)
def test_a_field_is_found_by_label_key_symbol_or_a_common_name(query, key):
    assert find_fields(ROWS, query)[0][1].key == key


def test_every_common_name_belongs_to_a_field():
    rows = [*ROWS, *scenario_form.rows(simulation.load_scenario("sirs"))]
    assert set(KEYWORDS.values()) <= {row.keywords for row in rows}


def test_a_field_by_age_is_listed_once():
    assert [row.label for _, row in find_fields(ROWS, "mixing")].count("Mixing") == 1
    assert find_fields(ROWS, "zebra") == find_fields(ROWS, "[") == []


def test_a_number_typed_after_choosing_a_field_sets_it_even_in_a_form_of_one_row(use, island):
    async def script(user):
        user.app.view.form.fields.styles.height = 1
        await user.choose("beds")
        assert "ICU beds" in user.screen
        await user.press(*"3.500", "enter", "down")
        assert user.drawn.scenario.clinical.capacity == 3.5
        assert "3.500 is read as 3.5" in user.screen
        assert "More on the campaign" in user.screen
        await user.press("1")
        assert user.app.showing == "sirs"

    use(script, "island/island.toml", (80, 24))


def test_choosing_a_field_shows_it_ready_to_edit(use, island):
    async def script(user):
        # An enlarged chart hides the form, and Pareto has none.
        for before in (user.choose("enlarge"), user.press("4")):
            await before
            await user.choose("size")
            assert "Household size" in user.screen
            await user.press("right")
        assert user.drawn.scenario.contacts.household_size == 2.7

    use(script, "island/island.toml", (80, 24))
