"""The posterior that `calibrate` reports, against one summed on a grid."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import simulation
from simulation.formats.writing import write_table
from simulation.inference.sampler import adaptation

# The data say little, so that the prior and its bounds shape the posterior.
PRIOR = {"parameter": "beta", "mean": 0.05, "sd": 0.02, "low": 0.03, "high": 0.1}
DAYS = np.arange(1, 13)
GRID = np.linspace(PRIOR["low"], PRIOR["high"], 57)


@pytest.fixture
def scenario(island):
    return island.with_values(days=12, enabled=False, priors=[PRIOR], errors="independent")


def cases(scenario, beta):
    return simulation.simulate(scenario.with_values(beta=beta)).run.series["cases"][DAYS]


@pytest.fixture
def log_likelihood(scenario):
    """On GRID, after writing observations whose errors run in long stretches."""
    truth = cases(scenario, 0.075)
    observed = truth * (1 + 0.6 * np.sin(DAYS / 2))
    write_table(Path("seen.csv"), {"day": DAYS, "active cases": observed})
    squares = np.array([((cases(scenario, beta) - observed) ** 2).sum() for beta in GRID])
    return -len(DAYS) / 2 * np.log(squares)


def log_prior(prior):
    return stats.norm.logpdf(GRID, prior["mean"], prior["sd"])


def test_the_mode_weighs_the_prior_and_the_chosen_errors(scenario, log_likelihood):
    def mode(**values):
        fit = simulation.calibrate(scenario.with_values(values), "seen.csv", quick=True)
        return fit.parameters["disease.beta"].mode

    step = GRID[1] - GRID[0]
    for prior in (PRIOR | {"mean": 0.04, "sd": 0.005}, PRIOR):
        expected = GRID[(log_prior(prior) + log_likelihood).argmax()]
        assert mode(priors=[prior]) == pytest.approx(expected, abs=step)
    assert abs(mode(errors="ar1") - expected) > 2 * step


def test_the_draws_follow_the_posterior(scenario, log_likelihood, monkeypatch):
    log_posterior = log_prior(PRIOR) + log_likelihood
    monkeypatch.setattr(adaptation, "ROUNDS", 3)
    fit = simulation.calibrate(scenario, "seen.csv", steps=300, workers=1)
    density = np.exp(log_posterior - log_posterior.max())
    below = np.append(0, np.cumsum(density[1:] + density[:-1]))
    below /= below[-1]
    distance = stats.kstest(fit.draws["disease.beta"], lambda x: np.interp(x, GRID, below))
    assert distance.statistic < 0.03
