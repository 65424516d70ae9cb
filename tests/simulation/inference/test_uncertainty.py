import dataclasses

import numpy as np
import pytest

import simulation
from rebound_tui.presentation.builders.run_reports import run_report
from tests.support import FIXTURES


@pytest.fixture
def fit():
    """A stored fit, with draws wide enough to disagree about the rebound."""
    stored = simulation.open_fit(FIXTURES / "v1" / "fit")
    return dataclasses.replace(stored, draws={"disease.beta": np.linspace(0.04, 0.07, 6)})


def under_each_draw(scenario, fit):
    return [
        simulation.simulate(scenario.with_values(beta=beta)) for beta in fit.draws["disease.beta"]
    ]


def test_a_run_under_draws_equals_single_runs_with_their_own_baselines(fit):
    found, singles = (
        simulation.run_uncertainty(fit.scenario, fit),
        under_each_draw(fit.scenario, fit),
    )
    assert 0 < found.rebound_probability == np.mean([one.rebound for one in singles]) < 1
    assert found.change["deaths"]["median"] == pytest.approx(
        np.median([one.change["deaths"] for one in singles])
    )
    np.testing.assert_allclose(
        found.bands["cases"],
        np.percentile([one.run.series["cases"] for one in singles], (2.5, 97.5), axis=0),
    )
    np.testing.assert_allclose(
        found.baseline_bands["icu"],
        np.percentile([one.baseline.series["icu"] for one in singles], (2.5, 97.5), axis=0),
    )
    assert [warning for warning in found.warnings if "too short" not in warning] == []


def test_only_a_rebound_of_over_five_percent_is_large(fit):
    scenario = fit.scenario.with_values(coverage=0.12)
    found = simulation.run_uncertainty(scenario, fit)
    singles = under_each_draw(scenario, fit)
    large = np.mean([one.rebound and one.change["next_peak"] > 0.05 for one in singles])
    assert 0 < found.large_rebound_probability == large < found.rebound_probability
    assert found.fewer_deaths_probability == np.mean([one.averted["deaths"] > 0 for one in singles])
    assert found.to_json()["varied"] == ["disease.beta"]


def test_a_tiny_campaign_has_little_effect_and_no_chance_of_a_large_rebound(fit):
    found = simulation.run_uncertainty(fit.scenario.with_values(coverage="0.01%"), fit)
    assert found.rebound_probability > 0
    assert (found.large_rebound_probability, found.assessments["little_effect"]) == (0, 1)


def test_a_front_under_draws(fit):
    sweep = simulation.sweep(
        fit.scenario, simulation.make_grid(fit.scenario, "1:260:20", "30", 0.2)
    )
    found = simulation.front_uncertainty(sweep, fit)
    assert [sweep.strategy(row) for row in found.front] == [
        sweep.strategy(row) for row in sweep.front()
    ]
    assert found.near
    for row in (found.front[-1], found.near[0]):
        changes = [one.change["next_peak"] for one in under_each_draw(sweep.scenario_for(row), fit)]
        assert row["next_peak_change_high"] == pytest.approx(np.percentile(changes, 97.5))
        assert row["rebound_probability"] == np.mean(np.array(changes) > 0)
        assert row["large_rebound_probability"] == np.mean(np.array(changes) > 0.05)


def test_front_probability_is_how_often_no_other_strategy_is_better(fit):
    grid = simulation.make_grid(fit.scenario, "1,40,200", "30", priorities=[[1, 1, 8], [8, 1, 1]])
    sweep = simulation.sweep(fit.scenario, grid, workers=1)
    found = simulation.front_uncertainty(sweep, fit, "deaths,infections", 3, workers=1)
    rows = found.front + found.near
    betas = fit.sample(3)["disease.beta"]
    unbeaten = np.zeros(len(rows))
    for beta in betas:
        runs = [simulation.simulate(sweep.scenario_for(row).with_values(beta=beta)) for row in rows]
        points = np.array([[one.change["deaths"], one.change["infections"]] for one in runs])
        unbeaten += [not (points < point).all(axis=1).any() for point in points]
    assert 0 in unbeaten
    assert [row["front_probability"] for row in rows] == pytest.approx(unbeaten / len(betas))


def test_a_scenario_that_differs_from_the_fits_is_warned_of(fit):
    (warning,) = simulation.run_uncertainty(
        fit.scenario.with_values(waning_days=70, beta=0.1, start=3), fit, 2
    ).warnings
    assert "in vaccine.waning_days, disease.beta, so" in warning


def test_an_r0_that_draws_of_beta_replace_is_warned_of(fit):
    found = simulation.run_uncertainty(fit.scenario.with_values(r0=1.8, days=30), fit, 2)
    assert "not this scenario's disease.r0" in found.warnings[0]


def test_a_front_with_more_axes_is_rerun_with_them(fit):
    axes = {"priorities": [[1, 1, 8]], "coverages": "10%,40%", "vary": {"waning_days": "60,200"}}
    grid = simulation.make_grid(fit.scenario, "40", "30", **axes)
    sweep = simulation.sweep(fit.scenario, grid, workers=1, engine="numpy")
    front = simulation.front_uncertainty(sweep, fit, workers=1).front
    assert [(row["coverage"], row["vaccine.waning_days"]) for row in front] == [
        (0.4, 60),
        (0.1, 60),
    ]
    changes = [one.change["deaths"] for one in under_each_draw(sweep.scenario_for(front[0]), fit)]
    assert front[0]["deaths_change_median"] == pytest.approx(np.median(changes))


def test_the_share_of_draws_that_pass_the_beds_is_given_and_beds_do_not_spoil_the_fit(fit):
    loads = sorted(one.run.series["icu"].max() for one in under_each_draw(fit.scenario, fit))
    scenario = fit.scenario.with_values(capacity=(loads[-2] + loads[-1]) / 2)
    found = simulation.run_uncertainty(scenario, fit)
    assert found.to_json()["over_beds_probability"] == pytest.approx(1 / 6)
    assert not any("may not apply" in warning for warning in found.warnings)
    report = run_report(simulation.simulate(scenario), "", found)
    assert "over the beds in 17%" in report.answer.plain
    assert "probability of too few beds is 17%" in report.summary[-2]
    assert simulation.run_uncertainty(fit.scenario, fit, 2).over_beds_probability is None
