from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import simulation
from simulation.formats.writing import write_table
from simulation.inference import diagnostics, sampling
from simulation.inference.density import log_likelihood
from simulation.inference.reparameterisation import Ridge
from tests.support import refusal

PRIORS = [
    {"parameter": "beta", "mean": 0.07, "sd": 0.03, "low": 0, "high": 0.15},
    {"parameter": "removal_rate", "mean": 0.45, "sd": 0.2, "low": 0, "high": 1},
]


@pytest.fixture
def observed(island):
    """The island, after writing its own cases and ICU with correlated noise and gaps."""
    series, rng = simulation.simulate(island).baseline.series, np.random.default_rng(1)
    noise = np.zeros((2, 110))
    for day in range(1, 110):
        noise[:, day] = 0.6 * noise[:, day - 1] + rng.normal(size=2)
    days = np.array([day for day in range(45, 110) if day % 7 < 5])
    table = {"date": [island.date(day) for day in days]}
    table |= {
        name: series[name][days] + size * row[days]
        for (name, size), row in zip({"cases": 150, "icu": 4}.items(), noise, strict=True)
    }
    write_table(Path("seen.csv"), table)
    return island.with_values(priors=PRIORS, beta=0.09, removal_rate=0.3)


def test_intervals_cover_the_true_rates_and_the_folder_reads_back(observed):
    fit = simulation.calibrate(observed, "seen.csv", "fit")
    assert fit.converged
    assert not fit.warnings
    for name, truth in {"disease.beta": 0.056, "disease.removal_rate": 0.589}.items():
        one = fit.parameters[name]
        assert one.low < truth < one.high < 1.5 * one.low
    assert fit.correlated[0][2] > 0.7
    again = simulation.open_fit("fit")
    assert again.to_json() == fit.to_json()
    np.testing.assert_array_equal(again.draws["disease.beta"], fit.draws["disease.beta"])
    assert simulation.load_scenario("fit").disease.beta == fit.parameters["disease.beta"].mode


def test_it_is_seeded_and_says_when_chains_have_not_converged(observed, monkeypatch):
    monkeypatch.setattr(sampling, "WARM_UP_ROUNDS", 1)
    one, two = (
        simulation.calibrate(observed, "seen.csv", series="cases", steps=1, workers=n)
        for n in (1, 2)
    )
    assert one.to_json() == two.to_json()
    assert not one.converged
    assert "have not converged" in one.warnings[0]


def test_quick_stops_at_the_mode(observed):
    fit = simulation.calibrate(observed, "seen.csv", "fit", quick=True)
    assert fit.parameters["disease.beta"].low is None
    assert "without --quick" in refusal(
        simulation.run_uncertainty, fit.scenario, simulation.open_fit("fit")
    )


def test_the_winter_wave(data):
    scenario = simulation.load_scenario("spain-2021", data / "spain-provinces")
    fit = simulation.calibrate(scenario, data / "active_cases.csv", data_start="2021-11-01")
    assert fit.rmse < 126_000
    assert fit.skipped == 16
    for name, one in fit.parameters.items():
        assert one.rhat <= 1.01
        assert min(one.ess, one.ess_tail) >= 400
        assert getattr(scenario.disease, name.partition(".")[2]) == pytest.approx(
            one.mode, rel=0.01
        )


@pytest.mark.parametrize(
    ("text", "start", "words"),
    [
        ("1\n2\n3\n", "2025-01-01", "too few points"),
        ("50\n" * 30, "2025-01-01", "constant"),
        ("50\n60\n" * 30, "2030-01-01", "outside the run"),
        ("50\n60\n" * 30, None, "--data-start"),
        ("new cases\n" + "50\n60\n" * 30, "2025-01-01", "new events a day"),
        ("deaths\n" + "50\n60\n9\n" * 10, "2025-01-01", "running total"),
    ],
)
def test_unusable_observations(island, text, start, words):
    Path("bad.csv").write_text(text)
    assert words in refusal(simulation.calibrate, island, "bad.csv", data_start=start)


@pytest.mark.parametrize(
    ("prior", "words"),
    [
        ({"parameter": "betta"}, "did you mean beta?"),
        ({"parameter": "days"}, "cannot be fitted"),
        ({"high": 3}, "keep within"),
    ],
)
def test_unusable_priors(observed, prior, words):
    assert words in refusal(simulation.calibrate, observed.with_values(priors=[prior]), "seen.csv")


def test_only_zeros_between_large_values_are_missing(island):
    Path("z.csv").write_text(
        "\n".join(map(str, [0, 0, 1, 0, 2, 9, 30, 0, 0, 90, 150, 0, 400, 600, 900]))
    )
    fit = simulation.calibrate(
        island.with_values(priors=PRIORS[:1]), "z.csv", data_start=0, quick=True
    )
    assert fit.skipped == 3
    assert fit.curves["cases"].days.tolist() == [0, 1, 2, 3, 4, 5, 6, 9, 10, 12, 13, 14]


def test_the_ar1_likelihood_equals_integrating_a_full_covariance():
    days, residuals = (
        np.array([0, 1, 2, 5, 6, 8]),
        np.random.default_rng(0).normal(size=(6, 2)).cumsum(axis=0),
    )
    sigmas, total = np.geomspace(0.05, 200, 300), np.zeros(2)
    for rho in (np.arange(400) + 0.5) / 400:
        normal = stats.multivariate_normal(cov=rho ** np.abs(days - days[:, None]))
        total += (normal.pdf(residuals.T / sigmas[:, None, None]) / sigmas[:, None] ** 6).sum(
            axis=0
        )
    assert np.diff(log_likelihood(residuals, days, True)) == pytest.approx(
        np.diff(np.log(total)), abs=0.01
    )


def test_diagnostics_tell_good_chains_from_bad():
    chains = np.random.default_rng(0).normal(size=(2000, 8, 2))
    sticky = chains.copy()
    for step in range(1, 2000):
        sticky[step] += 0.8 * sticky[step - 1]
    assert diagnostics.effective_size(sticky) == pytest.approx(16_000 / 9, rel=0.2)
    assert diagnostics.converged(chains)
    chains[:, 0, 1] += 1
    assert (diagnostics.rhat(chains) > 1.01).tolist() == [False, True]


def test_effective_sizes_fall_when_walkers_disagree():
    chains = np.random.default_rng(0).normal(size=(1000, 16, 3))
    chains[:, :8, 1] += 1  # in where they are
    chains[:, :2, 2] *= 6  # in how far they reach
    assert (diagnostics.effective_size(chains) > 400).tolist() == [True, False, True]
    assert (diagnostics.tail_effective_size(chains)[[0, 2]] > 400).tolist() == [True, False]


def test_walkers_that_never_move_have_not_converged():
    for stuck in (np.zeros((100, 8, 1)), np.zeros((100, 8, 1)) + np.arange(8.0)[:, None]):
        assert np.isfinite(diagnostics.rhat(stuck)).all()
        assert not diagnostics.converged(stuck)


def test_a_banana_is_straightened_and_bent_back():
    x, noise = np.random.default_rng(0).normal(size=(2, 3000))
    points = np.column_stack([3 * x, 0.3 * x**2 + 0.01 * noise])
    ridge = Ridge(points)
    np.testing.assert_allclose(ridge.bend(ridge.straighten(points)), points, atol=1e-9)
    assert abs(np.corrcoef(ridge.straighten(points)[:, 1], noise)[0, 1]) > 0.9
