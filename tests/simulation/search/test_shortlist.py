import dataclasses
import itertools
import shutil

import pytest

import simulation
from simulation.search.evaluate import strategy_model
from simulation.search.robustness import tolerated_delays
from simulation.search.variants import Variants
from tests.support import FIXTURES, ISLAND, refusal


@pytest.fixture(scope="module")
def swept():
    island = simulation.load_scenario(ISLAND / "island.toml")
    grid = simulation.make_grid(island, "1:261:13", "30,90", 0.25)
    return simulation.sweep(island, grid, workers=1, engine="numpy")


@pytest.fixture(scope="module")
def picks(swept):
    return swept.shortlist()


def test_it_opens_on_the_fewest_deaths_and_every_other_pick_has_its_cost(swept, picks):
    front = swept.front()
    assert (picks[0]["deaths"], picks[0]["best_for"]) == (swept.rows["deaths"].min(), ["deaths"])
    extra = [row["extra_deaths"] for row in picks]
    assert extra == sorted(extra) == [row["deaths"] - picks[0]["deaths"] for row in picks]
    assert picks[-1]["best_for"] == ["next_peak"]
    assert picks[-1]["next_peak"] == min(row["next_peak"] for row in front)
    assert {swept.strategy(row) for row in picks} <= set(map(swept.strategy, front))
    assert sum(picks[0]["doses_by_age"].values()) == pytest.approx(picks[0]["doses_given"])
    assert "use 1 or more" in refusal(swept.shortlist, 0)


def test_picks_that_are_nearly_alike_count_as_one(swept):
    picks = swept.shortlist(50)
    assert 1 < len(picks) < len(swept.front())
    for one, other in itertools.combinations(picks, 2):
        apart = (abs(one[name] - other[name]) for name in ("deaths_change", "next_peak_change"))
        assert max(apart) >= 0.02


def test_the_scenarios_beds_and_a_cap_are_the_same_limit(swept, picks):
    beds = (swept.rows["highest_icu"].min() + picks[0]["highest_icu"]) / 2
    capped = swept.within({"beds": beds})
    own = dataclasses.replace(swept, scenario=swept.scenario.with_values(capacity=beds))
    within = swept.rows[swept.rows["highest_icu"] <= beds]
    for limited in (capped, own):
        rows = limited.shortlist()
        assert rows[0]["deaths"] == within["deaths"].min() > picks[0]["deaths"]
        assert max(row["highest_icu"] for row in rows) <= beds
        assert limited.scenario_for(rows[0]).clinical.capacity == beds
    assert own.front() == swept.front()


def test_no_pick_for_one_seasonal_campaign_skips_this_winter_or_overloads_later():
    influenza = simulation.load_scenario("influenza", ISLAND, ages=(0, 25, 65))
    priorities = [[1, 1, 0], [1, 1, 3], [0.01, 0.01, 1]]
    grid = simulation.make_grid(influenza, "1:500:35", "60", priorities=priorities)
    swept = simulation.sweep(influenza, grid, workers=1, engine="numpy")
    assert swept.front("deaths")[0]["start"] > 365
    for row in swept.shortlist():
        assert row["start"] < 137
        longer = simulation.simulate(swept.scenario_for(row).with_values(days=1460))
        assert longer.assessment == row["longer_run_assessment"] == "helps"


def test_a_start_slips_until_the_day_that_it_loses_a_point(swept, picks):
    def loss(row, delay):
        late = simulation.simulate(swept.scenario_for(row | {"start": row["start"] + delay}))
        return max(late.change[name] - row[f"{name}_change"] for name in ("next_peak", "deaths"))

    tolerated = sorted(picks, key=lambda row: row["slip_days"])
    assert tolerated[0]["slip_days"] < tolerated[-1]["slip_days"] < 60
    for row in (tolerated[0], tolerated[-1]):
        assert loss(row, row["slip_days"]) < 0.01 <= loss(row, row["slip_days"] + 1)


def test_a_start_may_not_slip_past_a_cap(swept, picks):
    row = max(picks, key=lambda row: row["slip_days"])
    late = [swept.scenario_for(row | {"start": row["start"] + delay}) for delay in (1, 2)]
    deaths = [simulation.simulate(one).run.outcomes.deaths for one in late]
    assert row["slip_days"] > 1 and row["deaths"] < deaths[0] < deaths[1]
    capped = swept.within({"deaths": sum(deaths) / 2})
    variants = Variants(strategy_model(swept.scenario))
    assert tolerated_delays(capped, variants, [row], swept.objectives()) == [1]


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
