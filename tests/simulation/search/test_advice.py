"""Advice on when to start: against an independent implementation, and on random scenarios."""

import numpy as np
import pytest
from typer.testing import CliRunner

import simulation
from rebound_tui import cli
from rebound_tui.presentation.builders.answers import timing_answer
from simulation.outcomes.advice import Trial, advise
from simulation.outcomes.assessment import Effect
from tests.support import ISLAND
from tests.varied_scenarios import varied_scenario


@pytest.mark.parametrize("number", range(4))
def test_the_reference_advice(reference_plans, measured, number):
    case = reference_plans["advice"][number]
    found = simulation.timing(measured.with_values(case["set"]), case["starts"])
    for key in ("recommended_starts", "fewest_deaths_start"):
        assert found.to_json()[key] == case[key]
    assert found.leader.run.figures["deaths"] == pytest.approx(case["its_deaths"], rel=1e-6)


def scenario_for_advice(seed):
    """A varied scenario that is often seasonal, and often has a number of beds."""
    rng = np.random.default_rng([seed, 1])
    scenario = varied_scenario(seed).with_values(days=int(rng.integers(150, 400)))
    if rng.random() < 0.5:
        season = {"seasonality": 0.3, "season_peak": int(rng.integers(365)), "imports": 1e-5}
        scenario = scenario.with_values(season)
    if scenario.ages and rng.random() < 0.5:
        scenario = scenario.with_values(icu_factor=1, icu_death_factor=1, open_to_all=True)
    if scenario.ages and rng.random() < 0.4:
        load = simulation.simulate(scenario).baseline.outcomes.highest_icu.value
        scenario = scenario.with_values(capacity=load * rng.uniform(0.5, 1.5))
    return scenario


@pytest.mark.parametrize("seed", range(1, 15))
def test_recommended_starts_outlast_the_run_and_are_nearly_as_good_as_the_best(seed):
    scenario = scenario_for_advice(seed)
    found = simulation.timing(scenario, range(0, scenario.days, 25))
    gains = {
        start: -found.change[found.goal][found.starts.index(start)] for start in found.recommended
    }
    if not gains:
        assert found.fewest_deaths_start is None
        return
    assert min(gains.values()) >= 0.85 * gains[found.fewest_deaths_start] > 0
    assert max(gains.values()) == gains[found.fewest_deaths_start]
    admitted = "overloads" in " ".join(found.warnings)
    for start in {min(gains), max(gains), found.fewest_deaths_start}:
        longer = simulation.simulate(scenario.with_values(start=start, days=2 * scenario.days))
        assert longer.assessment != "harms"
        assert longer.assessment != "overloads" or admitted
        if found.capacity and found.advice.within_limit:
            assert longer.run.outcomes.highest_icu.value <= found.capacity
    assert "safe" not in timing_answer(found).plain


@pytest.mark.parametrize("seed", [1, 2, 4, 5, 7, 8])
def test_every_pick_of_a_shortlist_outlasts_the_run(seed):
    scenario = scenario_for_advice(seed).with_values(capacity=None)
    grid = simulation.make_grid(scenario, range(1, scenario.days, 40), "30,90", 0.25)
    swept = simulation.sweep(scenario, grid, workers=1, engine="numpy")
    picks = swept.shortlist(3)
    assert picks
    for row in picks:
        longer = simulation.simulate(swept.scenario_for(row).with_values(days=2 * scenario.days))
        assert longer.assessment == row["longer_run_assessment"]
        assert longer.assessment in ("helps", "little_effect")
        assert row["extra_deaths"] >= 0


def test_a_peak_that_is_only_put_off_until_after_the_run_earns_no_credit():
    def effect(peak):
        change = {"next_peak": peak, "infections": -0.02, "highest": 0.0}
        figures = {"infections": 1.0, "highest": 1.0}
        return Effect(figures, figures, change, "rebound" if peak > 0 else "no_rebound", 100)

    put_off, lowered = Trial(effect(-0.6), effect(0.2)), Trial(effect(-0.3), effect(-0.3))
    assert advise([put_off, lowered], "next_peak", None).ratings == ("harm_later", "recommended")


def said(line):
    return CliRunner().invoke(cli.app, [*line.split(), "--no-charts"]).stdout


def test_the_beds_rule_starts_out_and_the_answer_says_what_that_costs():
    text = said("timing spain --set capacity=110k --starts 0:260:10")
    assert "Start on days 20–40" in text and "within the 110k beds" in text
    assert "Day 70 would prevent 11.1k more deaths, but with 165k in ICU" in text
    assert "No start that helps keeps within the 50k beds; the best has 104k in ICU" in said(
        "timing spain --set capacity=50k --starts 0:260:20"
    )


def test_one_campaign_against_influenza_is_advised_as_a_yearly_one():
    text = said("timing influenza --starts 0:450:45")
    assert "every year from 2025-10-16" in text.splitlines()[0]
    assert "Vaccinate every year. Start from 2025-09-01 to 2025-10-16" in text
    assert "The scenario has one campaign" in text


def test_a_yearly_programmes_starts_span_one_year():
    yearly = simulation.load_scenario("influenza-yearly", ISLAND).with_values(days=730)
    assert simulation.timing(yearly).starts == tuple(range(365))
    assert simulation.make_grid(yearly).starts[-1] == 364


def test_a_slight_rebound_is_called_slight():
    lives, peak = said("run spain --start 64").splitlines()[:2]
    assert (lives.split()[0], peak.split()[:2]) == ("HELPS", ["SLIGHT", "REBOUND"])
