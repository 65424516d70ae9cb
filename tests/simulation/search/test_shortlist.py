import shutil

import pytest

import simulation
from simulation.search.shortlist import with_slips
from tests.support import FIXTURES, ISLAND, refusal


@pytest.fixture(scope="module")
def swept():
    island = simulation.load_scenario(ISLAND / "island.toml")
    grid = simulation.make_grid(island, "1:261:13", "30,90", 0.25)
    return simulation.sweep(island, grid, workers=1, engine="numpy")


@pytest.fixture(scope="module")
def picks(swept):
    return swept.shortlist()


def test_it_opens_on_a_balanced_strategy_and_has_each_extreme(swept, picks):
    front = swept.front()
    assert [row["role"] for row in picks] == ["balanced", *2 * ["extreme"], *2 * ["alternative"]]
    assert len({swept.strategy(row) for row in picks} & set(map(swept.strategy, front))) == 5
    assert max(picks[0]["next_peak_change"], picks[0]["deaths_change"]) < 0
    for row, name in zip(picks[1:], ("next_peak", "deaths"), strict=False):
        assert row["best_for"] == [name]
        assert row[name] == min(other[name] for other in front)
    assert "use 1 or more" in refusal(swept.shortlist, 0)


def test_a_start_slips_until_the_day_that_it_loses_a_point(swept, picks):
    def loss(row, delay):
        late = simulation.simulate(swept.scenario_for(row | {"start": row["start"] + delay}))
        return max(late.change[name] - row[f"{name}_change"] for name in ("next_peak", "deaths"))

    slips = sorted(picks, key=lambda row: row["slip_days"])
    assert slips[0]["slip_days"] < slips[-1]["slip_days"] < 60
    for row in (slips[0], slips[-1]):
        assert loss(row, row["slip_days"]) < 0.01 <= loss(row, row["slip_days"] + 1)


def test_a_start_may_not_slip_past_a_cap(swept, picks):
    row = max(picks, key=lambda row: row["slip_days"])
    late = [swept.scenario_for(row | {"start": row["start"] + delay}) for delay in (1, 2)]
    deaths = [simulation.simulate(one).run.outcomes.deaths for one in late]
    assert row["slip_days"] > 1 and row["deaths"] < deaths[0] < deaths[1]
    (capped,) = with_slips(swept.within({"deaths": sum(deaths) / 2}), [row], swept.objectives())
    assert capped["slip_days"] == 1


def test_a_folder_of_version_1_has_one_even_without_its_inputs():
    (best,) = simulation.open_sweep(FIXTURES / "v1" / "sweep").shortlist(1)
    assert best["highest_icu"] > 0
    shutil.copytree(FIXTURES / "v1" / "sweep", "s", ignore=shutil.ignore_patterns("inputs"))
    with pytest.warns(UserWarning, match="cannot be run"):
        assert simulation.open_sweep("s").shortlist(1)[0]["slip_days"] is None


def test_an_objective_that_barely_moves_does_not_put_a_rebound_on_the_list():
    sirs = simulation.load_scenario("sirs")
    swept = simulation.sweep(sirs, simulation.make_grid(sirs, "25:199:6", "30,90"), workers=1)
    front = swept.front()
    assert front[-1]["verdict"] == "rebound"
    assert front[0]["infections_change"] - front[-1]["infections_change"] < 0.01
    picks = swept.shortlist(3)
    assert (picks[0]["start"], picks[0]["best_for"]) == (front[0]["start"], ["next_peak"])
    assert "rebound" not in [row["verdict"] for row in picks]


def test_slips_of_the_hand_get_their_mend():
    swept = simulation.open_sweep(FIXTURES / "v1" / "sweep")
    assert swept.within("deaths=400").caps == {"deaths": 400}
    assert "load_scenario" in refusal(simulation.simulate, "spain")
    assert "number of days" in refusal(swept.scenario.with_values, duration="4w")
