"""Each kind of observation, against scipy's distributions."""

import numpy as np
import pytest
from scipy import stats

from simulation.inference.likelihoods import Count, Level, Reporting


def reported(reporting=1.0, dispersion=0.2, delay=0.0, members=1, clustering=0.0):
    return Reporting(*(np.full(members, one) for one in (reporting, dispersion, delay, clustering)))


def test_the_ar1_likelihood_equals_integrating_a_full_covariance():
    days = np.array([0, 1, 2, 5, 6, 8])
    residuals = np.random.default_rng(0).normal(size=(6, 2)).cumsum(axis=0)
    sigmas = np.geomspace(0.05, 200, 300)
    total = np.zeros(2)
    for rho in (np.arange(400) + 0.5) / 400:
        normal = stats.multivariate_normal(cov=rho ** np.abs(days - days[:, None]))
        total += (normal.pdf(residuals.T / sigmas[:, None, None]) / sigmas[:, None] ** 6).sum(0)
    ours = Level("cases", days, np.zeros(6)).log_likelihood(residuals, reported())
    assert np.diff(ours) == pytest.approx(np.diff(np.log(total)), abs=0.01)


def test_counts_are_negative_binomial_and_zeros_are_data():
    counts = Count("new_cases", np.array([1, 2, 3]), np.array([0.0, 7, 250]), np.arange(3))
    means = np.array([[2.0, 0.4], [5, 11], [300, 180]])
    size = np.array([0.1, 0.6]) ** -2
    theirs = stats.nbinom.logpmf(counts.values[:, None], size, size / (size + means)).sum(axis=0)
    ours = counts.log_likelihood(means, reported(dispersion=size**-0.5, members=2))
    assert np.diff(ours) == pytest.approx(np.diff(theirs))


@pytest.mark.parametrize(
    ("delay", "expected"), [(0, [28, 77]), (2, [2 + 15, 63]), (0.5, [0.5 + 24.5, 73.5])]
)
def test_a_week_is_the_flow_of_its_days_so_much_earlier(delay, expected):
    weeks = Count("new_cases", np.array([7, 14]), np.zeros(2), np.array([0, 7]))
    nuisance = reported(reporting=0.1, delay=delay)
    signal = weeks.predict(np.arange(15.0)[:, None], nuisance)
    np.testing.assert_allclose(weeks.mean(signal, nuisance)[:, 0], 0.1 * np.array(expected))


def test_clustering_adds_a_variance_in_proportion_to_the_mean():
    counts = Count("new_cases", np.array([1, 2, 3]), np.array([0.0, 7, 250]), np.arange(3))
    # The first member, and a small step in the logarithm of each mean and each kind of noise.
    logs = np.log([[2], [5], [300], [0.2], [3]]) + 1e-6 * np.eye(5, 6, 1)
    *means, dispersion, clustering = np.exp(logs)
    means = np.array(means)
    nuisance = reported(dispersion=dispersion, clustering=clustering, members=6)
    variance = (1 + clustering) * means + (dispersion * means) ** 2
    size = means**2 / (variance - means)
    theirs = stats.nbinom.logpmf(counts.values[:, None], size, means / variance).sum(axis=0)
    slopes = (theirs[1:] - theirs[0]) / 1e-6
    ours = counts.log_likelihood(means, nuisance)
    assert (ours[1:] - ours[0]) / 1e-6 == pytest.approx(slopes, abs=1e-4)
    by_mean, by_noise = counts.gradient(means, nuisance)
    found = [*by_mean[:, 0], by_noise["dispersion"][0], by_noise["clustering"][0]]
    assert found == pytest.approx(slopes, abs=1e-4)


def test_made_up_counts_have_the_stated_variance():
    counts = Count("new_cases", np.array([1]), np.zeros(1), np.array([0]))
    nuisance = reported(dispersion=0.3, members=20_000)
    drawn = counts.simulate(np.full((1, 20_000), 20.0), nuisance, 1, np.random.default_rng(0))
    assert (drawn.mean(), drawn.var()) == pytest.approx((20, 20 + 6**2), rel=0.04)


def test_a_forecast_of_a_level_starts_from_its_last_error():
    rng = np.random.default_rng(0)
    errors = np.zeros(400)
    for day in range(1, 400):
        errors[day] = 0.8 * errors[day - 1] + 6 * rng.normal()
    errors[349] = 30
    level = Level("icu", np.arange(400), 1000 + errors)
    drawn = level.simulate(np.full((400, 2000), 1000.0), reported(), 350, rng) - 1000
    assert (drawn[350].mean(), drawn[350].std()) == pytest.approx((24, 6), rel=0.15)
    assert (drawn[0].std(), drawn[-1].std()) == pytest.approx((10, 10), rel=0.2)


def test_repeating_the_last_rise_allows_for_longer_gaps():
    rises = Count("new_deaths", np.array([2, 3, 6]), np.array([10.0, 0, 0]), np.array([0, 2, 3]))
    assert rises.last_value_forecast(1).tolist() == [5, 15]
