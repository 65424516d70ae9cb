import pytest

import simulation
from tests.support import refusal


def test_it_beats_the_grid_on_the_measured_provinces_in_a_quarter_of_its_runs(measured):
    found = simulation.optimize(measured, "deaths", {"next_peak": "-5%"})
    assert found.feasible
    assert found.result.change["next_peak"] <= -0.05
    assert found.result.change["deaths"] <= -0.797
    assert found.runs < 38_304 / 4
    assert 0 in found.strategy.priority


def test_it_is_seeded_and_keeps_to_its_bounds(island):
    short = island.with_values(days=120)
    one, again = (
        simulation.optimize(
            short, "infections", starts="20:30", durations="10:15", keep_priority=True, seed=3
        )
        for _ in range(2)
    )
    assert (one.strategy, one.runs) == (again.strategy, again.runs)
    assert 20 <= one.strategy.start <= 30
    assert 10 <= one.strategy.duration <= 15
    assert one.strategy.priority == (1, 4, 5)


def test_sirs_and_an_impossible_limit():
    sirs = simulation.load_scenario("sirs")
    found = simulation.optimize(sirs, "infections", {"next_peak": -0.9})
    assert not found.feasible
    assert found.result.change["next_peak"] == pytest.approx(-0.726, abs=0.005)
    assert "no such outcome" in refusal(simulation.optimize, sirs, "deaths")
