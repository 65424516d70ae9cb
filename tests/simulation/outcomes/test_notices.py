"""A warning is for something that could change the conclusion."""

import pytest

import simulation
from simulation.formats.scenario_files import PRESETS


def kinds(messages):
    return [message.kind for message in messages]


@pytest.mark.parametrize("preset", PRESETS)
def test_an_untouched_preset_warns_only_that_the_disease_may_die_out(preset):
    result = simulation.simulate(simulation.load_scenario(preset))
    assert kinds(result.warnings) == (["extinction"] if preset.startswith("sirs") else [])


@pytest.mark.parametrize(
    ("values", "is_warning", "cause"),
    [
        ({"coverage": 1, "start": 60}, False, "too few susceptible"),
        ({"coverage": 3, "start": 60}, True, "too few susceptible"),
        ({"coverage": 0.01, "start": 125}, True, "the run ends on 2025-05-31"),
    ],
)
def test_unused_doses_are_a_note_unless_they_are_many_or_late(island, values, is_warning, cause):
    scenario = island.with_values(values, days=150)
    result = simulation.simulate(scenario)
    said, silent = (result.notices, result.notes)[:: 1 if is_warning else -1]
    assert cause in said[kinds(said).index("doses")]
    assert "doses" not in kinds(silent)


def test_a_timing_follows_the_same_rule(island):
    few, many = (simulation.timing(island.with_values(coverage=n), "60") for n in (1, 3))
    assert "doses" in kinds(few.notes) and "doses" not in kinds(few.warnings)
    assert "doses" in kinds(many.warnings) and not many.notes


def test_a_raised_first_wave_is_warned_of_with_its_date(island):
    seasonal = island.with_values(r0=1.8, seasonality=0.4, season_peak=250, start=0, days=800)
    (warning,) = (one for one in simulation.simulate(seasonal).notices if one.kind == "highest")
    assert warning.startswith("Active cases are highest on 2025-08-24, and 3.9% above")


@pytest.mark.parametrize(("uptake", "cause"), [(0.05, "susceptible"), (None, "the run ends")])
def test_a_programmes_unused_doses_are_put_down_to_their_main_cause(island, uptake, cause):
    values = {"start": 0, "duration": 10, "repeat_every": 20, "days": 49, "coverage": 0.1}
    result = simulation.simulate(island.with_values(values, uptake=uptake))
    (said,) = (one for one in (*result.notes, *result.notices) if one.kind == "doses")
    assert cause in said
