"""The factors that a fit sets: on contacts, on day 0's infected, and the drift."""

import numpy as np
import pytest

import simulation
from simulation.formats.loading import load_model
from simulation.models.metapop import preparation
from tests.support import ENGINES, refusal

VARIED = {
    "adjustment.contact_factor": np.array([1, 1.2, 0.9]),
    "adjustment.infected_factor": np.array([1, 0.3, 4]),
    "adjustment.drift.10": np.array([1, 1.3, 0.8]),
    "adjustment.drift.25": np.array([1, 0.7, 1.1]),
}


def assert_batch_is_single_runs(model, varied, rtol):
    for member, tally in model.run_batch(varied):
        alone = model.with_values({key: values[member] for key, values in varied.items()}).run()
        for name in model.series:
            np.testing.assert_allclose(tally.series[name], alone.tally.series[name], rtol, 1e-12)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_batch_varies_them_after_one_warm_up(island, engine):
    warmed = island.with_values(days=40, warm_up_days=23, seasonality=0.2, start=5)
    model = load_model(warmed, engine)
    warm_ups = preparation._warmed_up.cache_info().misses
    assert all(map(model.varies_in_batch, VARIED))
    assert_batch_is_single_runs(model, VARIED, 1e-9)
    assert preparation._warmed_up.cache_info().misses == warm_ups


@pytest.mark.parametrize("policy", ["constant", "threshold"])
def test_a_sirs_batch_varies_them_and_the_disease(policy):
    scenario = simulation.load_scenario("sirs").with_values(days=50, start=3, policy=policy)
    disease = {"disease.r0": np.array([2, 1.5, 3]), "disease.mu": np.array([0.5, 0.2, 0.3])}
    assert_batch_is_single_runs(load_model(scenario), VARIED | disease, 5e-3)


def test_drift_is_contact_changes_on_a_line_in_the_logarithm(island):
    factors = [1.5 * 2 ** (min(day, 10) / 10) for day in range(20)]
    changes = [{"day": day, "factor": factor} for day, factor in enumerate(factors)]
    island = island.with_values(days=30)
    drifted = load_model(island.with_values(contact_factor=1.5, drift="10=2")).run()
    changed = load_model(island.with_values(changes=changes)).run()
    np.testing.assert_allclose(drifted.series["cases"], changed.series["cases"], 1e-10)


@pytest.mark.parametrize("factor", [0.25, 3, 1e6])
def test_scaling_the_infected_keeps_every_cell_whole(island, factor):
    setup = load_model(island.with_values(warm_up_days=20)).setup
    before = setup.day_zero({})
    after = setup.day_zero({"adjustment.infected_factor": np.array([factor])})
    np.testing.assert_allclose(after.sum(axis=(0, 1)), before.sum(axis=(0, 1)))
    assert after.min() >= 0
    if factor < 10:
        np.testing.assert_allclose(after[1:8], factor * before[1:8])


def test_drift_is_saved_in_order_and_checked(island):
    drifted = island.with_values(drift="56=0.9").with_values({"adjustment.drift.28": 1.1})
    simulation.save_scenario(drifted, "drifted.toml")
    drift = simulation.load_scenario("drifted.toml").adjustment.drift
    assert list(drift.items()) == [("28", 1.1), ("56", 0.9)]
    assert "out of range" in refusal(island.with_values, drift="0=2")
    assert "28=1.1" in refusal(island.with_values, drift="1.1")
