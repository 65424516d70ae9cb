import numpy as np
import pytest

import simulation
from simulation.scenario import keys
from simulation.search.caps import read_caps, split_caps
from simulation.search.varied import split_pairs
from tests.support import refusal

SPAIN = simulation.load_scenario("spain")


def test_typed_numbers_may_be_fractions():
    assert min(simulation.make_grid(SPAIN, "1", "30", "1/16").priorities[0]) == 1 / 16
    changed = SPAIN.with_values(removal_rate="1/4", coverage="1 / 8", priority="1/2,1/4,1/4")
    assert (changed.disease.removal_rate, changed.campaign.coverage) == (0.25, 0.125)
    assert changed.campaign.priority["M"] == 0.25
    assert "divides by zero" in refusal(SPAIN.with_values, coverage="1/0")
    assert "not a whole number" in refusal(SPAIN.with_values, start="12/1")
    assert "ambiguous" in refusal(SPAIN.with_values, start_date="25-02-10")


@pytest.mark.parametrize(
    "ages", [["[0-20)", "[20-65)", "[65-99]"], ["{a}", 'b"', "c d"], ["子供", "(20-65]", "65+"]]
)
def test_ages_of_any_name_come_back_through_set(ages):
    by_age = dict.fromkeys(("icu_probability", "icu_death_probability", "priority"), (0.1, 0.2, 1))
    by_age |= dict.fromkeys(("per_day", "at_home", "at_work", "travel_share"), (1, 0.5, 0))
    other = SPAIN.with_values(
        by_age, ages=ages, matrix=np.eye(3).tolist(), seed_patches=["Coruña, A", "Las Palmas"]
    )
    assert SPAIN.with_values(keys.changed_fields(SPAIN, other)) == other


def test_a_bracket_that_belongs_to_a_name_stays():
    names = keys.declared(type(SPAIN))["ages"]
    assert names.read("[0-20),[20-65),65+") == ("[0-20)", "[20-65)", "65+")
    assert names.read("[a, b]") == ("a", "b")


@pytest.mark.parametrize("typed", ["60000", "60k", "60 K", "60,000", "60 000", "0.06M", "6e4"])
def test_beds_are_read_alike_in_the_scenario_and_as_a_cap(typed):
    spain = simulation.load_scenario("spain")
    assert spain.with_values(capacity=typed).clinical.capacity == 60_000
    for name in ("", "beds=", "capacity=", "highest_icu="):
        assert read_caps(spain, split_caps([name + typed])) == {"highest_icu": 60_000}
    assert read_caps(spain, split_caps(split_pairs(typed))) == {"highest_icu": 60_000}


def test_beds_are_given_once_and_only_where_the_model_has_them():
    spain, sirs = map(simulation.load_scenario, ("spain", "sirs"))
    assert "given twice" in refusal(read_caps, spain, {"beds": 5, "highest_icu": 6})
    assert "no outcome 'beds'" in refusal(read_caps, sirs, split_caps(["500"]))


def test_one_age_of_a_blank_field_leaves_the_others_as_the_blank_means_or_asks_for_them():
    spain = simulation.load_scenario("spain")
    assert spain.with_values({"uptake.O": 0.5}).campaign.uptake == {"Y": 1, "M": 1, "O": 0.5}
    assert "age_mix: has no value for Y" in refusal(spain.with_values, {"age_mix.O": 1})
    whole = spain.with_values({"age_mix.O": 1, "age_mix.Y": 2, "age_mix.M": 3})
    assert whole.region.age_mix == {"Y": 2, "M": 3, "O": 1}
