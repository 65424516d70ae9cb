import re

import pytest

import simulation


def briefs(scenario):
    return [notice.fields["brief"] for notice in simulation.simulate(scenario).notices]


@pytest.mark.parametrize("model", ["sirs", "island"])
def test_a_drift_that_is_held_far_from_1_is_named_with_a_mend_that_works(model, island):
    scenario = island if model == "island" else simulation.load_scenario(model)
    held = scenario.with_values(drift="28=0.9,112=1.5")
    assert "drift held at 1.5" in briefs(held)
    (warning,) = (one for one in simulation.simulate(held).warnings if "drift" in one)
    key, value = re.search(r"--set (\S+)=(\d)", warning).groups()
    for quiet in ({key: value}, {"days": 150}, {"drift": "28=1.5,112=1.1"}):
        assert not [brief for brief in briefs(held.with_values(quiet)) if "drift" in brief]


def test_a_capacity_is_not_held_against_unreported_beds_without_a_word(island):
    fitted = island.with_values(reporting="admissions=0.25", days=30)
    warning = simulation.simulate(fitted).warnings[-1]
    assert "has 4 admissions for each" in warning
    assert "--set icu_probability=0.00075,0.0025,0.02;" in warning
    assert briefs(fitted)[-1] == ""
    assert "scale" in briefs(fitted.with_values(capacity=80))[-1]
    swept = simulation.sweep(fitted, simulation.make_grid(fitted, [1], [5], "1/3"), workers=1)
    assert swept.warnings[-1].kind == "unreported_admissions"
    complete = simulation.simulate(fitted.with_values(reporting="admissions=0.9"))
    assert "admissions" not in " ".join(complete.warnings)


def test_one_probability_of_icu_for_all_ages_is_scaled_too(island):
    fitted = island.with_values(reporting="admissions=0.3", icu_probability=0.02, days=5)
    assert "--set icu_probability=0.006;" in simulation.simulate(fitted).warnings[-1]
