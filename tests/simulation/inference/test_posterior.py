import dataclasses

import numpy as np
import pytest

import simulation
from tests.support import FIXTURES, refusal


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
    assert not found.warnings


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


def test_a_scenario_that_differs_from_the_fits_is_warned_of(fit):
    (warning,) = simulation.run_uncertainty(
        fit.scenario.with_values(waning_days=70, beta=0.1, start=3), fit, 2
    ).warnings
    assert "in vaccine.waning_days, disease.beta, so" in warning


def test_sensitivity_ranks_inputs_and_marks_flips(island):
    found = simulation.sensitivity(island, "30%", ["waning_days", "beta", "icu_days_to_death"])
    assert [one.key for one in found.inputs] == [
        "disease.beta",
        "vaccine.waning_days",
        "clinical.icu_days_to_death",
    ]
    assert found.inputs[1].high == pytest.approx(
        simulation.simulate(island.with_values(waning_days=65)).change["next_peak"]
    )
    assert [one.flips for one in found.inputs] == [True, False, False]
    assert "no campaign" in refusal(simulation.sensitivity, island.with_values(enabled=False))
