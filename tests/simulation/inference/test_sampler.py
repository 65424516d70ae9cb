"""The parts of the sampler, and its diagnostics."""

import numpy as np
import pytest
from scipy import stats

from simulation.formats.loading import load_model
from simulation.inference import fit_warnings
from simulation.inference.density import Density
from simulation.inference.likelihoods import Count, Level
from simulation.inference.parameters import Parameters
from simulation.inference.sampler import diagnostics
from simulation.inference.sampler.adaptation import adapt
from simulation.inference.sampler.chains import _refinement_factor, sample
from simulation.inference.sampler.checkpoint import Checkpoint
from simulation.inference.sampler.hmc import HmcKernel
from simulation.inference.sampler.mode import find_modes
from simulation.inference.sampler.surrogate import Surrogate
from simulation.scenario.fitting import Prior


def prior(key, mean, sd, low, high, scale="linear"):
    return Prior(parameter=key, mean=mean, sd=sd, low=low, high=high, scale=scale)


@pytest.fixture
def toy(island):
    """A density whose log predictions are a formula of the values, so that no model need be run."""

    def build(series, priors, formula, steps=()):
        density = Density(load_model(island), series, Parameters(priors, steps))
        density.log_predictions = lambda points: formula(density.parameters.values(points))
        return density

    return build


def test_chains_follow_the_posterior_however_wrong_the_surrogate(toy):
    counts = Count("new_cases", np.arange(1, 5), np.array([3.0, 9, 4, 7]), np.arange(4))
    free = prior("disease.beta", 4, 0.5, 1, 7, "log")
    density = toy({"new_cases": counts}, [free], lambda values: np.log(values) * np.ones(4))
    rng = np.random.default_rng(0)
    runs = rng.normal(size=(50, 1))
    wrong = Surrogate(runs, 0.7 * density.log_predictions(runs), [0])
    kernel = HmcKernel(density, wrong, np.eye(1), 0.9, 3)
    points = rng.normal(size=(6000, 1))
    log_density = density.log_density(points, density.log_predictions(points))
    for _ in range(100):
        points, log_density = kernel.transition(points, log_density, rng)

    grid = np.linspace(1, 7, 600)
    likelihood = stats.nbinom.pmf(counts.values[:, None], 25, 25 / (25 + grid)).prod(axis=0)
    below = np.cumsum(likelihood * stats.lognorm.pdf(grid, 0.5, scale=4))
    draws = density.parameters.values(points)[:, 0]
    assert stats.kstest(draws, lambda x: np.interp(x, grid, below / below[-1])).statistic < 0.025


def test_the_gradient_is_that_of_the_density(toy):
    rng = np.random.default_rng(0)
    days = np.array([1, 2, 3, 6, 7, 9])
    series = {
        "cases": Level("cases", days, rng.uniform(1, 3, 6)),
        "deaths": Count("new_deaths", days, rng.poisson(4, 6) * 1.0, days - 1, weight=0.3),
    }
    priors = [
        prior("disease.beta", 0.5, 0.3, 0, 1),
        prior("fit.reporting.deaths", 1, 1, 0.1, 9),
        prior("fit.dispersion.deaths", 0.2, 1, 0.01, 5, "log"),
    ]
    steps = [prior(f"adjustment.drift.{day}", 1, 0.4, 0.3, 3, "log") for day in (4, 9)]
    mixing = rng.normal(0, 0.5, (3, 12))
    density = toy(series, priors, lambda values: np.sin(values[:, [0, 3, 4]] @ mixing), steps)
    runs = rng.normal(size=(400, 5))
    kernel = HmcKernel(
        density,
        Surrogate(runs, density.log_predictions(runs), density.prediction_columns),
        None,
        0,
        0,
    )
    at = runs[:1] / 2
    offsets = 1e-6 * np.eye(5)
    differences = (
        kernel.surrogate_log_density(at + offsets) - kernel.surrogate_log_density(at - offsets)
    ) / 2e-6
    np.testing.assert_allclose(kernel.surrogate_gradient(at)[0], differences, rtol=1e-5)
    exact = density.log_density(at, density.log_predictions(at))
    assert kernel.surrogate_log_density(at) == pytest.approx(exact, abs=0.1)


def test_thirty_parameters_on_a_curved_ridge_converge(toy):
    rng = np.random.default_rng(0)
    mixing = rng.normal(0, 0.3, (30, 60))

    def formula(values):
        return 5 + (values + 0.5 * np.roll(values, 1, axis=1) ** 2) @ mixing

    truth = rng.normal(0, 0.15, (1, 30))
    seen = rng.negative_binomial(25, 25 / (25 + np.exp(formula(truth)[0])))
    counts = Count("new_cases", np.arange(1, 61), seen * 1.0, np.arange(60))
    priors = [prior(f"disease.p{n}", 2, 0.15, 0, 4) for n in range(30)]
    density = toy({"new_cases": counts}, priors, lambda values: formula(values - 2))
    unstored = Checkpoint(None, "")
    adapted = adapt(density, find_modes(density, 0, unstored, None), 0, unstored, None)
    chains = sample(density, adapted, 0, 600, unstored, None)
    assert diagnostics.converged(chains)
    low, high = np.percentile(density.parameters.values(chains) - 2, (5, 95), axis=(0, 1))
    assert ((low < truth) & (truth < high)).sum() >= 24


def test_the_step_size_is_reduced_only_once_a_chain_has_stalled():
    points = np.random.default_rng(0).normal(size=(200, 4, 2))
    points[20:25, 1] = 0
    assert _refinement_factor(points) == 1
    points[20:35, 1] = 0
    assert _refinement_factor(points) == 3
    points[20:, 1] = 0
    assert _refinement_factor(points) == 8


@pytest.mark.parametrize(("tilt", "kind"), [(0, "rival_modes"), (0.4, "worse_starts")])
def test_starts_that_end_apart_are_reported(toy, tilt, kind):
    counts = Count("new_cases", np.arange(1, 21), np.full(20, 100.0), np.arange(20))

    def formula(values):
        """It meets the data at 1 and at 3, unless `tilt` spoils the second."""
        x = values - 2
        return np.log(100) + x**2 - 1 + tilt * (x + 1) * np.linspace(-1, 1, 20)

    density = toy({"new_cases": counts}, [prior("disease.beta", 2.1, 1, 0, 4)], formula)
    modes = find_modes(density, 0, Checkpoint(None, ""), None)
    assert fit_warnings.about_starts(density.parameters, modes, None).kind == kind


def test_diagnostics_tell_good_chains_from_bad():
    chains = np.random.default_rng(0).normal(size=(2000, 8, 2))
    sticky = chains.copy()
    for step in range(1, 2000):
        sticky[step] += 0.8 * sticky[step - 1]
    assert diagnostics.bulk_ess(sticky) == pytest.approx(16_000 / 9, rel=0.2)
    assert diagnostics.converged(chains)
    chains[:, 0, 1] += 1
    assert (diagnostics.rhat(chains) > 1.01).tolist() == [False, True]


def test_effective_sizes_fall_when_chains_disagree():
    chains = np.random.default_rng(0).normal(size=(1000, 16, 3))
    chains[:, :8, 1] += 1  # in where they are
    chains[:, :2, 2] *= 6  # in how far they reach
    assert (diagnostics.bulk_ess(chains) > 400).tolist() == [True, False, True]
    assert (diagnostics.tail_ess(chains)[[0, 2]] > 400).tolist() == [True, False]


def test_chains_that_never_move_have_not_converged():
    for stuck in (np.zeros((100, 8, 1)), np.zeros((100, 8, 1)) + np.arange(8.0)[:, None]):
        assert np.isfinite(diagnostics.rhat(stuck)).all()
        assert not diagnostics.converged(stuck)
