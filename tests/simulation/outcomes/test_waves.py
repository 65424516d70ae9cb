import json
import pickle

import numpy as np
import pytest

import simulation
from simulation.outcomes.wave_table import season_ends, wave_table
from simulation.outcomes.waves import Peak, Waves, window_opening


def waves(*values):
    return Waves(np.array(values, float))


def test_a_ripple_is_not_the_first_peak():
    assert waves(0, 0.5, 0.2, 100, 3, 20, 4).peaks[0] == Peak(3, 100)


def test_a_delayed_first_wave_shows_as_the_highest_value():
    assert waves(1, 2, 3).highest.value == 3
    assert not waves(1, 2, 3).peaks


def test_a_zero_baseline_gives_null_and_never_nan():
    nobody = simulation.load_scenario("spain").with_values(
        exposed=0, asymptomatic=0, symptomatic=0, days=120
    )
    document = json.loads(json.dumps(simulation.simulate(nobody).to_json(), allow_nan=False))
    assert set(document["change"].values()) == {None}


@pytest.mark.parametrize("preset", ["sirs", "sirs-rebound", "spain", "spain-2021", "influenza"])
def test_every_preset_opens_on_a_rebound(preset):
    result = simulation.simulate(simulation.load_scenario(preset))
    assert result.change["next_peak"] > 0.1
    assert not result.run.outcomes.next_peak.censored


def test_the_window_opens_in_the_trough_before_the_first_tall_later_peak():
    curve = waves(0, 100, 1, 15, 2, 1, 9, 40, 1, 20, 2)
    assert [window_opening(curve, start) for start in (0, 6, 7, 8, 10)] == [5, 6, 7, 8, 10]
    assert window_opening(waves(0, 100, 1, 20, 1, 50), 0) == 4
    assert window_opening(waves(0, 100, 1, 30, 2, 40, 1), 0) == 2


def test_a_third_winter_does_not_hide_a_rebound_in_the_second():
    result = simulation.simulate(simulation.load_scenario("influenza").with_values(days=1095))
    second, third = result.waves[1:3]
    assert second.baseline_value < third.baseline_value
    assert (result.verdict, result.run.outcomes.next_peak.day) == ("rebound", second.day)


def test_a_curve_that_settles_keeps_its_window_open():
    settling = 1 + 5 * np.exp(-np.arange(60.0))
    assert window_opening(waves(0, *settling), 0) == 10


def test_rounding_on_a_level_curve_makes_no_peaks():
    assert waves(0, 5, 3, 3 + 1e-15, 3, 3 + 2e-15, 3).maxima == [Peak(1, 5)]


def test_wave_by_wave_leaves_out_ripples():
    baseline = waves(0, 100, 50, 50.2, 50, 10, 30, 5, 20, 4)
    run = waves(0, 80, 60, 50, 40, 10, 20, 6, 30, 4)
    rows = [(one.baseline_day, one.day, one.change) for one in wave_table(run, baseline, 1)]
    assert rows == [(1, 1, pytest.approx(-0.2)), (6, 6, pytest.approx(-1 / 3)), (8, 8, 0.5)]


def test_results_are_read_only_and_still_pickle(island):
    result = simulation.simulate(island.with_values(days=30))
    sweep = simulation.sweep(result.scenario, simulation.make_grid(island, "5", "9", 0.25))
    for array in (
        result.baseline.series["icu"],
        result.baseline.patches.deaths,
        sweep.rows["rate"],
    ):
        with pytest.raises(ValueError, match="read-only"):
            array /= 2
    for mapping in (result.baseline.series, result.change):
        with pytest.raises(TypeError, match="read-only"):
            mapping["cases"] = 0
    assert pickle.loads(pickle.dumps(result)).change == result.change


@pytest.mark.parametrize("bump", [(2, 2.1, 0.5), (0, 20, 19.5)], ids=["on day 1", "on the way up"])
def test_a_bump_does_not_make_the_first_wave_the_next(bump):
    curve = waves(*bump, 100, 1, 60, 2)
    assert curve.peaks == [Peak(3, 100), Peak(5, 60)]
    assert window_opening(curve, 0) == 4


def test_a_low_wave_before_a_tall_one_is_the_first():
    assert waves(0, 3, 1, 100, 1).peaks[0] == Peak(1, 3)
    assert waves(99.5, 100, 1, 60, 2).peaks[0] == Peak(1, 100)


def test_a_fitted_season_is_judged_by_the_winter_after_it():
    fitted = simulation.load_scenario("influenza").with_values(contact_factor=0.9, drift="60=1.2")
    result = simulation.simulate(fitted)
    assert result.model.baseline_run.tally.cases.maxima[0].day < 10
    assert result.baseline.outcomes.first_peak.day > 60
    assert result.baseline.outcomes.next_peak.day > 365


def test_the_coming_season_ends_with_its_last_large_wave():
    curve = waves(0, 10, 1, 80, 1, 100, 1, 90, 1)
    assert [season_ends(curve, first, [2, 4]) for first in (0, 3, 4, 8)] == [3, 3, 7, 8]
