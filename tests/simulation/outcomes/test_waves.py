import json

import numpy as np
import pytest

import simulation
from simulation.outcomes.waves import Peak, Waves


def waves(*values):
    return Waves(np.array(values, float))


def test_a_ripple_is_not_the_first_peak():
    assert waves(0, 0.5, 0.2, 100, 3, 20, 4).peaks[0] == Peak(3, 100)


def test_the_next_peak_is_the_highest_later_one_from_the_start_on():
    curve = waves(0, 100, 1, 30, 1, 40, 1, 20, 2)
    assert [curve.next_peak(start).day for start in (0, 5, 6, 8)] == [5, 5, 7, 8]


def test_the_last_day_wins_as_a_censored_peak():
    assert waves(0, 100, 1, 30, 1, 50).next_peak(0) == Peak(5, 50, censored=True)


def test_a_delayed_first_wave_shows_as_the_highest_value():
    assert waves(1, 2, 3).highest.value == 3
    assert not waves(1, 2, 3).peaks


def test_a_zero_baseline_gives_null_and_never_nan():
    nobody = simulation.load_scenario("spain").with_values(
        exposed=0, asymptomatic=0, symptomatic=0, days=120
    )
    document = json.loads(json.dumps(simulation.simulate(nobody).to_json(), allow_nan=False))
    assert set(document["change"].values()) == {None}


@pytest.mark.parametrize("preset", ["sirs", "sirs-rebound", "spain", "spain-2021"])
def test_every_preset_opens_on_a_rebound(preset):
    result = simulation.simulate(simulation.load_scenario(preset))
    assert result.change["next_peak"] > 0.1
    assert not result.run.outcomes.next_peak.censored


def test_results_are_frozen():
    with pytest.raises(ValueError, match="read-only"):
        simulation.simulate(simulation.load_scenario("sirs")).baseline.series["I"][0] = 1
