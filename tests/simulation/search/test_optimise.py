import pytest

import simulation
from tests.support import ISLAND, refusal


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
    sirs = simulation.load_scenario("sirs").with_values(days=400)
    bounds = {"starts": "65:85", "durations": "80:100"}
    found = simulation.optimize(sirs, "infections", {"next_peak": -0.9}, **bounds)
    assert not found.feasible
    assert found.result.change["next_peak"] == pytest.approx(-0.726, abs=0.005)
    assert "no such outcome" in refusal(simulation.optimize, sirs, "deaths")


def test_it_keeps_within_the_beds_and_says_what_another_goal_costs(island):
    search = {"starts": "1:200", "durations": "30", "keep_priority": True, "budget": 96}
    short = island.with_values(days=400)
    free = simulation.optimize(short, **search)
    beds = 0.8 * free.result.run.outcomes.highest_icu.value
    limited = simulation.optimize(short.with_values(capacity=beds), **search)
    assert limited.result.run.outcomes.highest_icu.value <= beds
    assert limited.ruled_out.figures["deaths"] < limited.result.run.outcomes.deaths
    assert (free.extra_deaths, limited.extra_deaths) == (0, 0)
    by_peak = simulation.optimize(short, "next_peak", **search)
    more = by_peak.result.run.outcomes.deaths - free.result.run.outcomes.deaths
    assert by_peak.extra_deaths == pytest.approx(more, rel=0.1)


def test_it_searches_again_where_its_best_would_overload_after_the_run():
    influenza = simulation.load_scenario("influenza", ISLAND, ages=(0, 25, 65))
    search = {"starts": "380:490", "durations": "60", "keep_priority": True, "budget": 24}
    tempting = simulation.simulate(influenza.with_values(start=400))
    assert (tempting.assessment, tempting.follow_up.longer.assessment) == ("helps", "overloads")
    found = simulation.optimize(influenza, **search)
    assert found.result.change["deaths"] > tempting.change["deaths"]
    assert found.result.follow_up.longer.change["highest_icu"] < 0.1
