import numpy as np
import pytest

import simulation
from simulation.outcomes.records import Tally
from simulation.outcomes.verdict import BaselineComparison, Thresholds
from tests.support import INPUTS, refusal
from tests.varied_scenarios import varied_scenario

SIRS = simulation.load_scenario("sirs")
SEASON = simulation.load_scenario(INPUTS / "one-season.toml")


def kinds(found):
    return [warning.kind for warning in found.warnings]


@pytest.mark.parametrize(
    ("coverage", "day", "change"),
    [(0.7, 104.9, 0.102), (0.78, 126.0, 0.385), (0.8, 131.3, 0.457), (0.9, 157.7, 0.805)],
)
def test_a_delayed_first_wave_cannot_slip_out_of_the_window(coverage, day, change):
    result = simulation.simulate(SIRS.with_values(start=0, duration=10, coverage=coverage))
    assert result.verdict == "rebound"
    assert result.run.outcomes.next_peak.day == pytest.approx(day, abs=0.1)
    assert result.change["next_peak"] == pytest.approx(change, abs=2e-3)
    assert "delayed" in kinds(result)


def test_one_season_has_no_later_wave():
    result = simulation.simulate(SEASON)
    assert (result.verdict, result.rebound) == ("no_later_wave", False)
    assert result.change["next_peak"] is result.change["icu_next_peak"] is None
    assert -0.6 < result.change["highest"] < -0.4
    assert result.run.outcomes.highest.day > result.baseline.outcomes.highest.day


@pytest.mark.parametrize(
    ("preset", "values", "verdict"),
    [
        ("sirs", {"delta": 0}, "no_later_wave"),
        ("spain", {"immunity_days": "inf"}, "no_later_wave"),
        ("sirs", {"beta": 0.4}, "no_later_wave"),
        ("sirs", {"days": 125}, "too_short"),
        ("sirs", {"start": 2000}, "no_doses"),
        ("sirs", {"enabled": False}, "no_doses"),
        ("sirs-rebound", {"days": 750}, "too_short"),  # it climbs out of 1e-22 as the run ends
        ("sirs", {"delta": 0.5, "start": 100, "coverage": 3, "duration": 20}, "rebound"),
    ],
)
def test_each_verdict(preset, values, verdict):
    result = simulation.simulate(simulation.load_scenario(preset).with_values(values))
    assert (result.verdict, result.rebound) == (verdict, verdict == "rebound")
    if verdict == "no_later_wave":
        assert result.change["next_peak"] is None


def judged(run, baseline, start=0, icu=None):
    def tally(cases, icu, doses):
        series = {"cases": np.array(cases, float), "icu": np.array(icu or cases, float)}
        return Tally(series, 1, doses)

    return BaselineComparison(tally(baseline, icu, 0), start, Thresholds()).judge(
        tally(run, icu, 1)
    )


def test_the_only_wave_delayed_into_the_window_is_no_rebound_but_a_second_one_is():
    baseline = [0, 1000, 10, 0.1, 0.2, 0.3, 0.2]
    assert judged([0, 1, 2, 5, 500, 50, 5], baseline).verdict == "no_later_wave"
    assert judged([0, 300, 2, 5, 500, 50, 5], baseline).verdict == "rebound"
    assert judged([0, 300, 90, 50, 40, 40, 40.01], baseline).verdict == "no_later_wave"


def test_a_next_peak_that_is_only_a_tail_is_said_to_be():
    result = simulation.simulate(varied_scenario(29))
    assert result.run.outcomes.next_peak.day == result.windows["cases"]
    assert "tail" in kinds(result)


def test_the_icu_next_peak_comes_after_the_start_and_is_never_a_tail():
    curve = [0, 100, 1, 50, 1, 20, 1]
    assert [judged(curve, curve, start).run.icu_next_peak.day for start in (0, 4)] == [3, 5]
    late = Tally({"cases": np.ones(7), "icu": np.array([0, 90, 80, 10, 1, 20, 1.0])}, 1, 1)
    baseline = Tally({"cases": np.ones(7), "icu": np.array(curve, float)}, 1)
    assert BaselineComparison(baseline, 0, Thresholds()).judge(late).run.icu_next_peak.day == 5


def test_a_later_wave_that_is_raised_is_named():
    result = simulation.simulate(SIRS.with_values(start=120, duration=30, coverage=0.3))
    assert result.verdict == "no_rebound"
    assert "raised_wave" in kinds(result)
    assert result.to_json()["waves"][2]["change"] > 0.05


def test_the_baseline_keeps_the_rollout_unless_told_otherwise(island):
    booster = island.with_values(campaigns=[{"start": 10}], start=300, boosters=True, days=650)
    kept, none, alone = (
        simulation.simulate(booster.with_values(values))
        for values in ({}, {"baseline": "no_doses"}, {"enabled": False})
    )
    assert kept.baseline_dose_spans == ((10, 40),)
    np.testing.assert_array_equal(kept.baseline.series["cases"], alone.run.series["cases"])
    assert none.baseline.outcomes.doses_given == alone.baseline.outcomes.doses_given == 0
    assert none.change["deaths"] < 3 * kept.change["deaths"] < 0
    assert none.windows["cases"] < 300 <= kept.windows["cases"]


def test_the_highest_icu_and_the_days_above_capacity(island):
    result = simulation.simulate(island.with_values(capacity=300))
    found = result.to_json()
    icu = result.run.series["icu"]
    assert found["highest_icu"] == icu.max() > 5 * found["icu_next_peak"]
    assert (
        0
        < found["days_above_capacity"]
        == (icu > 300).sum()
        < found["baseline"]["days_above_capacity"]
    )
    assert "capacity" in kinds(result)


def test_without_a_later_wave_searches_take_the_highest_peak_and_say_so():
    grid = simulation.make_grid(SEASON, durations="30", priorities=[[1] * 5])
    assert grid.starts[-1] == simulation.simulate(SEASON).baseline.outcomes.highest.day
    simulation.sweep(SEASON, grid, "folder", workers=1)
    sweep = simulation.open_sweep("folder")
    assert sweep.objectives() == ("highest", "deaths")
    assert sweep.front()
    assert (sweep.raised("next_peak"), kinds(sweep)[0]) == (0, "no_later_wave")
    short = SEASON.with_values(days=250)
    found = simulation.optimize(short, starts="40", durations="30", keep_priority=True)
    assert found.goal == "deaths"
    found = simulation.optimize(SIRS.with_values(delta=0, days=100), starts="5", durations="30")
    assert (found.goal, "highest peak" in found.notes[0]) == ("highest", True)
    assert "use highest" in refusal(simulation.optimize, SEASON, "next_peak")
    assert simulation.sensitivity(SEASON, only=["beta"]).outcome == "highest"


def test_searches_do_not_win_by_pushing_the_wave_past_the_last_day():
    scenario = SIRS.with_values(days=200, coverage=0.6)
    sweep = simulation.sweep(
        scenario, simulation.make_grid(scenario, "1:130:5", "30,90"), workers=1
    )
    hidden = sweep.rows[sweep.rows["verdict"] == "too_short"]
    best = sweep.front()[0]
    assert hidden["next_peak_change"].min() < best["next_peak_change"]
    assert best["verdict"] == "no_rebound"
    assert "censored" in kinds(sweep)
    assert simulation.optimize(scenario, starts="1:130", budget=600).result.verdict == "no_rebound"


def test_strategies_that_give_no_dose_change_nothing():
    scenario = SIRS.with_values(policy="threshold", days=150)
    sweep = simulation.sweep(
        scenario, simulation.make_grid(scenario, "135:149", "30,60"), workers=1
    )
    assert sweep.verdicts["no_doses"] == len(sweep.rows) == 30
    assert sweep.raised("next_peak") == 0
    assert not sweep.rows["infections_change"].any()


def test_a_campaign_that_meets_the_last_wave_is_not_cleared_without_a_word():
    def kinds(found):
        return [warning.kind for warning in found.warnings]

    winters = simulation.load_scenario("influenza")
    for start in (140, 200, 395):  # the winters peak on days 137 and 503
        late = simulation.simulate(winters.with_values(start=start))
        assert (late.verdict, late.follow_up.longer.verdict) == ("no_rebound", "rebound")
        assert kinds(late) == ["harm_later" if start > 140 else "last_wave"]
    yearly = simulation.simulate(winters.with_values(start=30, repeat_every=365))
    assert (yearly.verdict, "last_wave" in kinds(yearly)) == ("no_rebound", False)
