from pathlib import Path

import numpy as np
import pytest

import simulation
from tests.support import ISLAND, refusal


def swept(scenario, starts="10,50", durations="20", folder=None, **named):
    grid = simulation.make_grid(scenario, starts, durations, **named)
    return simulation.sweep(scenario, grid, folder, workers=1, engine="numpy")


@pytest.fixture(scope="module")
def waning(tmp_path_factory):
    island = simulation.load_scenario(ISLAND / "island.toml")
    folder = tmp_path_factory.mktemp("waning")
    swept(
        island, "1:241:20", "30", folder, priority_step=0.25, vary={"immunity_days": "70,110,150"}
    )
    return simulation.open_sweep(folder)


def test_any_numeric_field_varies_and_its_rows_run_alike_singly(island):
    Path("seeds.csv").write_text("id,child,adult,elder\n01,10,30,10\n")
    scenario = island.with_values(days=90, campaigns=[{"start": 5}], file="seeds.csv")
    vary = {
        "campaigns.0.start": "2025-01-06,40",
        "places.02": "0:5:5",
        "priority.Elder": [9],
        "rate": [0.004],
        "scale_seeds": [2],  # shapes how files are read
        "capacity": [100],
    }
    swept(scenario, "10", folder="s", vary=vary)
    sweep = simulation.open_sweep("s")
    assert len(set(sweep.rows["deaths"])) == 4
    for row in map(sweep.row, range(4)):
        assert (row["priority_elder"], row["rate"]) == (9, pytest.approx(0.004))
        alone = simulation.simulate(sweep.scenario_for(row))
        assert row["deaths_change"] == pytest.approx(alone.change["deaths"], rel=1e-9)
        assert row["days_above_capacity"] == alone.run.outcomes.days_above_capacity > 0


def test_a_second_campaign_is_a_choice_where_the_baseline_lacks_it(island):
    scenario = island.with_values(days=90, campaigns=[{"start": 5}], baseline="no_doses")
    sweep = swept(scenario, priorities=[[1, 1, 1]], vary={"campaigns.0.start": "5,40"})
    assert len(sweep.grid.assumptions) == 1
    (best,) = sweep.shortlist(1)
    alone = simulation.simulate(sweep.scenario_for(best))
    assert best["deaths_change"] == pytest.approx(alone.change["deaths"], rel=1e-9)


def test_coverage_makes_doses_an_objective(island):
    sweep = swept(island.with_values(coverage=0), priorities=[[1, 1, 1]], coverages="10%:30%:10%")
    assert sweep.objectives() == ("next_peak", "deaths", "doses")
    assert {row["coverage"] for row in sweep.front()} == {0.1, 0.2, 0.3}
    assert {row["coverage"] for row in sweep.front("deaths")} == {0.3}
    assert [row["coverage"] for row in sweep.shortlist() if "doses" in row["best_for"]] == [0.1]


def test_fronts_never_mix_assumptions(waning):
    parts = [waning.under({"immunity_days": days}) for days in (70, 110, 150)]
    assert waning.front() == [row for part in parts for row in part.front()]
    alone = swept(parts[2].scenario, "1:241:20", "30", priority_step=0.25)
    assert list(map(alone.strategy, alone.front())) == list(map(alone.strategy, parts[2].front()))
    assert parts[2].baseline_peak_days == alone.baseline_peak_days != waning.baseline_peak_days
    assert waning.under().assumed == {"disease.immunity_days": 110}
    assert "the nearest is 70" in refusal(waning.under, {"immunity_days": 75})


def test_default_starts_reach_the_latest_second_peak(waning):
    grid = simulation.make_grid(waning.scenario, vary={"immunity_days": "70,150"})
    assert grid.starts[-1] == waning.under({"immunity_days": 150}).baseline_peak_days[1]


def test_least_regret_equals_brute_force(waning):
    rows = waning.rows.reshape(-1, 3)
    both, *each = waning.least_regret()
    behind = {
        name: (rows[f"{name}_change"] - rows[f"{name}_change"].min(axis=0)).max(axis=1)
        for name in ("next_peak", "deaths")
    }
    assert not waning.verdicts["too_short"]
    assert [row["regret"] for row in each] == [one.min() for one in behind.values()]
    worst = np.maximum(*behind.values())
    assert (both["regret"], both["start"]) == (worst.min(), rows["start"][worst.argmin(), 0])


def test_regret_is_measured_against_the_best_that_keeps_within_the_caps(waning):
    rows = waning.rows.reshape(-1, 3)
    cap = np.quantile(rows["deaths"].max(axis=1), 0.5)
    allowed = rows["deaths"] <= cap
    changes = rows["next_peak_change"]
    best = np.where(allowed, changes, np.inf).min(axis=0)
    assert (best > changes.min(axis=0)).any()
    (found,) = waning.within({"deaths": cap}).least_regret("next_peak")
    assert found["regret"] == (changes - best).max(axis=1)[allowed.all(axis=1)].min()


def test_the_map_is_above_zero_just_where_a_strategy_rebounds(waning):
    rebounds = (waning.rows["verdict"] == "rebound").reshape(13, 3, 3).any(axis=1).T
    assert 0 < rebounds.mean() < 1
    np.testing.assert_array_equal(waning.rebound_map(waning.grid.more[0]) > 1e-9, rebounds)


def test_caps_narrow_the_front_or_leave_the_nearest_miss(waning):
    part = waning.under()
    cap = np.quantile(part.rows["highest_icu"], 0.2)
    capped = part.within({"highest_icu": cap})
    assert capped.front() != part.front()
    assert all(row["highest_icu"] <= cap for row in capped.front())
    assert capped.nearest_miss() is None
    impossible = part.within({"highest_icu": 1})
    assert impossible.front() == impossible.shortlist() == []
    assert impossible.nearest_miss()["highest_icu"] == part.rows["highest_icu"].min()
    assert part.within({"deaths": "1.5k"}).caps == {"deaths": 1500}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"vary": {"bta": "1"}}, "did you mean beta?"),
        ({"vary": {"boosters": "0,1"}}, "is not a number"),
        ({"vary": {"beta": "0.05:0.07"}}, "FIRST:LAST:STEP"),
        ({"vary": {"beta": "0.05,7"}}, "7 is out of range"),
        ({"vary": {"beta": "0:1:1e-9"}}, "take larger steps"),
        ({"vary": {"beta": "0.05", "r0": "2"}}, "vary only one"),
        ({"vary": {"immunity_days": "90,inf"}}, "a large number"),
        ({"vary": {"campaigns.0.start": "5"}}, "has 0 items"),
        ({"vary": {"start": "5"}}, "already given"),
        ({"coverages": ""}, "has no values"),
        ({"seed": 1}, "with --budget"),
        ({"budget": 0}, "budget: 0 is out of range"),
        ({"budget": 1, "vary": {"beta": "0.05,0.06"}}, "under 2 assumptions"),
        ({"budget": 9, "caps": {"highest_ic": 5}}, "did you mean highest_icu?"),
        ({"budget": 9, "caps": {"deaths": "-5%"}}, "use a limit for a change"),
    ],
)
def test_bad_axes(island, given, words):
    assert words in refusal(simulation.make_grid, island, "1", **given)
