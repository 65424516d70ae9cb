"""A draw whose run is too short to judge is no rebound."""

import dataclasses

import numpy as np
import pytest

import simulation
from tests.support import FIXTURES

BETAS = np.array([0.025, 0.05, 0.06])


@pytest.fixture
def fit():
    stored = simulation.open_fit(FIXTURES / "v1" / "fit")
    return dataclasses.replace(stored, draws={"disease.beta": BETAS})


def verdicts(scenario):
    return [simulation.simulate(scenario.with_values(beta=beta)).verdict for beta in BETAS]


def test_in_a_run(fit):
    scenario = fit.scenario.with_values(days=330)
    each = verdicts(scenario)
    assert {"too_short", "rebound"} <= set(each)
    found = simulation.run_uncertainty(scenario, fit)
    assert found.rebound_probability == pytest.approx(each.count("rebound") / 3)
    assert found.verdicts["too_short"] == pytest.approx(each.count("too_short") / 3)


def test_in_a_front(fit):
    scenario = fit.scenario.with_values(days=330, start=1, duration=30, priority=[1, 1, 1])
    grid = simulation.make_grid(scenario, [1], [30], "1/3")
    sweep = simulation.sweep(scenario, grid, workers=1, engine="numpy")
    row = simulation.front_uncertainty(sweep, fit, workers=1).front[0]
    each = verdicts(sweep.scenario_for(row))
    assert "too_short" in each
    assert row["rebound_probability"] == pytest.approx(each.count("rebound") / 3)
