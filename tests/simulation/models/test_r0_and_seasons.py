import numpy as np
import pytest

import simulation
from simulation.formats.loading import load_model
from simulation.models.metapop import reproduction
from simulation.models.values import strategy_values
from simulation.scenario.campaign import Strategy
from simulation.search.evaluate import evaluate
from tests.support import random_scenario

SIRS = simulation.load_scenario("sirs")


@pytest.mark.parametrize("preset", ["sirs", "spain"])
def test_r0_and_beta_replace_each_other_and_check_reports_it(preset):
    scenario = simulation.load_scenario(preset).with_values(r0=1.8, days=30)
    assert scenario.disease.beta is None
    assert simulation.check_scenario(scenario)[0].value == pytest.approx(1.8, rel=1e-9)
    assert scenario.with_values(beta=0.05).disease.r0 is None
    simulation.save_scenario(scenario, "a.toml")
    assert simulation.load_scenario("a.toml") == scenario


def test_the_early_r_t_is_r0_in_a_region_whose_ages_differ(tmp_path):
    few = {
        "exposed": 1e-9,
        "asymptomatic": 0,
        "symptomatic": 0,
        "recovered": 0,
        "protected_share": 0,
    }
    scenario = random_scenario(tmp_path, 4, days=300).with_values(few, r0=1, enabled=False)
    assert simulation.simulate(scenario).run.series["r_t"][-1] == pytest.approx(1, abs=1e-4)


def test_large_regions_get_the_same_r0_without_the_whole_matrix(tmp_path, monkeypatch):
    model = load_model(random_scenario(tmp_path, 5, patches=12))
    whole = model.reproduction_number()[0]
    reproduction._spectral_radius.cache_clear()
    monkeypatch.setattr(reproduction, "_MOST_DENSE_CELLS", 0)
    assert model.reproduction_number()[0] == pytest.approx(whole, rel=1e-9)


@pytest.mark.parametrize("warm_up", [0, 20])
@pytest.mark.parametrize(
    ("key", "values"), [("disease.r0", [0, 1.2, 3]), ("disease.removal_rate", [0.2, 0.9])]
)
def test_a_batch_holds_r0_while_other_values_vary(island, key, values, warm_up):
    scenario = island.with_values(r0=2, days=60, start=10, warm_up_days=warm_up)
    rows = evaluate(load_model(scenario), {key: np.array(values, float)})
    for value, row in zip(values, rows, strict=True):
        alone = simulation.simulate(scenario.with_values({key: value}))
        assert row["deaths"] == pytest.approx(alone.run.outcomes.deaths, rel=1e-8)
        assert row["deaths_change"] == pytest.approx(alone.change["deaths"], abs=1e-8)


@pytest.mark.parametrize(
    ("yearly", "swing"),
    [((500, 50, 1 / 4), (0.004131, 0.004888)), ((400, 40, 1 / 8), (0.001547, 0.004653))],
)
def test_forced_sirs_settles_on_its_yearly_cycle(yearly, swing):
    beta, mu, delta = (rate / 365.25 for rate in yearly)
    values = {"beta": beta, "mu": mu, "delta": delta, "seasonality": 0.02, "days": 20_000}
    infected = load_model(SIRS.with_values(values, enabled=False)).run().series["I"][-731:]
    assert (infected.min(), infected.max()) == pytest.approx(swing, rel=1e-3)


def test_the_threshold_follows_the_season_in_single_runs_and_batches():
    values = {"seasonality": 0.3, "season_peak": 150, "policy": "threshold", "days": 400}
    scenario = SIRS.with_values(values, start=60, coverage=0.5)
    result = simulation.simulate(scenario)
    end = int(result.dose_spans[0][1])
    np.testing.assert_allclose(result.run.series["r_t"][end - 15 : end], 1, atol=1e-7)
    assert np.ptp(result.run.series["S"][end - 15 : end]) > 1e-4
    (row,) = evaluate(load_model(scenario), strategy_values([Strategy(60, 30)]))
    assert row["next_peak"] == pytest.approx(result.run.outcomes.next_peak.value, rel=2e-3)
    assert "seasons" in simulation.theory(scenario).caveat
