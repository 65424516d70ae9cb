"""Fits of a disease that returns every year, on data that are made up from a known truth."""

import dataclasses
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import lfilter

import simulation
from simulation.formats.writing import write_table
from simulation.inference import forecast, posterior
from simulation.inference.density import Density
from simulation.inference.likelihoods import Count, Reporting
from simulation.inference.problem import set_up
from simulation.inference.sampler import adaptation, independence
from simulation.inference.sampler.checkpoint import Checkpoint
from simulation.inference.sampler.mode import Modes
from simulation.inference.sampler.proposal import Proposal
from simulation.inference.seasonal import earlier_seasons

WEEKS = 261  # five years
RSV = simulation.load_scenario("rsv").with_values({"restriction.enabled": False})


def weekly(scenario, reporting=2e-3):
    flow = simulation.simulate(scenario).run.series["new_cases"][1:]
    return reporting * flow[: len(flow) // 7 * 7].reshape(-1, 7).sum(axis=1)


def write(means):
    counts = np.random.default_rng(0).negative_binomial(25, 25 / (25 + means))
    write_table(Path("o.csv"), {"day": 7 * np.arange(1, len(counts) + 1), "new_cases": counts})
    return "o.csv"


def test_five_southern_seasons_tell_r0_less_one_over_immunity_and_neither_alone(monkeypatch):
    monkeypatch.setattr(independence, "TEMPERING", (0.2, 0.2, 0.5, 1))
    scenario = RSV.with_values(days=7 * WEEKS, warm_up_days=2922)
    truth = scenario.with_values(r0=3, immunity_days=800, seasonality=0.12, season_peak=150)
    simulation.calibrate(scenario, write(weekly(truth)), "fit", steps=50)
    fit = simulation.open_fit("fit")
    assert not fit.drift
    r0, days, peak = (fit.draws[f"disease.{n}"] for n in ("r0", "immunity_days", "season_peak"))
    low, high = np.percentile((r0 - 1) / days, (2.5, 97.5))
    assert low < 2 / 800 < high < 1.2 * low
    for draws, true in ((r0 - 1, 2), (days, 800)):
        low, high = np.percentile(draws, (2.5, 97.5))
        assert low < true < high and high > 1.5 * low
    assert np.median(peak) == pytest.approx(150, abs=8)
    np.testing.assert_allclose(
        fit.curves["new_cases"].model,
        weekly(fit.scenario, fit.scenario.fit.reporting["new_cases"]),
        rtol=1e-6,
    )
    assert "disease.immunity_days" in simulation.run_uncertainty(fit.scenario, fit, 4).varied


def lasting_errors(count, correlation):
    """Factors with a standard deviation of 20%, whose logarithms are an AR(1) process."""
    noise = np.random.default_rng(0).normal(0, 0.2 * np.sqrt(1 - correlation**2), count)
    return np.exp(lfilter([1], [1, -correlation], noise))


@pytest.mark.parametrize("correlation", [0, 0.6])
def test_the_effective_share_of_counts_is_that_of_their_autocorrelation(correlation):
    days = np.arange(1, 4001)
    values = 1e4 * lasting_errors(len(days), correlation)
    values[100] *= 50  # one stray report
    nuisance = Reporting(*np.array([[1], [0.2], [0], [0]]))
    share = Count("new_cases", days, values, days - 1).effective_share(
        np.full((len(days), 1), 1e4), nuisance
    )
    assert share == pytest.approx((1 - correlation) / (1 + correlation), rel=0.2)


def test_errors_that_last_for_weeks_make_a_fit_of_several_seasons_less_sure():
    scenario = RSV.with_values(days=7 * 110, warm_up_days=1461)
    means = weekly(scenario, 0.05)
    found = []
    for correlation in (0, 0.85):
        counts = (means * lasting_errors(110, correlation)).round()
        write_table(Path("o.csv"), {"day": 7 * np.arange(1, 111), "new_cases": counts})
        sampler = posterior.Sampler(0, 0, 1, Checkpoint(None, ""), None, None)
        found.append(sampler.posterior(set_up(scenario, "o.csv")))
    assert [[note.kind for note in one.notes] for one in found] == [[], ["correlated_errors"]]
    column = found[0].problem.parameters.names.index("fit.dispersion.new_cases")
    independent, lasting = (one.modes.covariance[column, column] for one in found)
    assert lasting > 3 * independent


@pytest.mark.parametrize("warm_up", [2922, 2922 + 365])
def test_tall_and_low_years_are_put_in_the_order_seen(warm_up):
    scenario = RSV.with_values(days=1100, warm_up_days=2922, r0=2, seasonality=0.4)
    means = weekly(scenario.with_values(warm_up_days=warm_up))
    assert not 0.5 < means[25:77].max() / means[77:129].max() < 2
    problem = set_up(scenario, write(means))
    parameters = problem.parameters
    centre = parameters.mean.copy()
    centre[parameters.names.index("disease.season_peak")] = scenario.disease.season_peak
    density = Density(problem.model, problem.observations.fitted, parameters)
    assert density.run_in_phase(parameters.unconstrained(centre)[None])[1] == [warm_up]


def test_later_counts_have_no_say_in_the_priors_or_the_order_of_the_years():
    scenario = RSV.with_values(days=2200, warm_up_days=2922, r0=2, seasonality=0.4)
    means = weekly(scenario)
    found = []
    for later in (means[104:], 50 * np.roll(means[104:], 60)):
        problem = set_up(scenario, write(np.append(means[:104], later)), until=728)
        density = Density(problem.model, problem.observations.series, problem.parameters, until=728)
        points = problem.parameters.draw(8, np.random.default_rng(0))
        found.append((problem.parameters.priors, density.run_in_phase(points)[1].tolist()))
    assert found[0] == found[1]


def test_one_season_mixes_three_lengths_of_immunity_by_their_evidence(island, monkeypatch):
    monkeypatch.setattr(adaptation, "ROUNDS", 1)
    scenario = island.with_values(days=98, enabled=False, warm_up_days=30, drift_days=0)
    find_modes = posterior.find_modes
    evidence = iter(np.log([1, 8, 1e-4]))  # at the scenario's length, a shorter one and a longer

    def with_known_evidence(*arguments):
        modes = find_modes(*arguments)
        shifted = modes.log_evidence - modes.log_evidence[0] + next(evidence)
        return dataclasses.replace(modes, log_evidence=shifted)

    monkeypatch.setattr(posterior, "find_modes", with_known_evidence)
    simulation.calibrate(scenario, write(weekly(scenario, 0.3)), "fit", steps=50)
    fit = simulation.open_fit("fit")
    lengths, counts = np.unique(fit.draws["disease.immunity_days"], return_counts=True)
    own = scenario.disease.immunity_days
    assert lengths == pytest.approx([own / np.exp(0.5 * 3**0.5), own])
    assert counts / counts.sum() == pytest.approx([8 / 12, 4 / 12], abs=0.01)
    assert fit.scenario.disease.immunity_days == lengths[0]
    np.testing.assert_allclose(
        fit.curves["new_cases"].model,
        weekly(fit.scenario, fit.scenario.fit.reporting["new_cases"]),
        rtol=1e-4,
    )


def test_the_independent_proposal_has_the_density_that_it_claims():
    rng = np.random.default_rng(0)
    along = rng.normal(size=2000)
    banana = np.column_stack([along, 0.4 * along**2 + 0.3 * rng.normal(size=2000)])
    modes = Modes(np.zeros((1, 2)), np.zeros(1), np.eye(2)[None], np.zeros(2))
    curved = Proposal(modes, banana, np.zeros(2000), 1, rng)
    drawn = curved.draw(40_000, rng)
    x, y = drawn.T
    weights = np.exp(-(x**2 + ((y - 0.4 * x**2) / 0.3) ** 2) / 2 - curved.log_density(drawn))
    assert np.average([x**2, y], axis=1, weights=weights) == pytest.approx([1, 0.4], abs=0.03)
    assert weights.sum() ** 2 / (weights**2).sum() > 0.6 * len(weights)


def test_earlier_seasons_are_the_mean_of_the_same_week_in_past_years():
    days = 7 * np.arange(-60, 44)  # two years, some of them before day 0
    past = Count("new_cases", days, 7.0 * np.arange(104), days - 7)
    assert earlier_seasons(past, 7 * np.array([44, 45, 96])).tolist() == [26, 27, 52]
    assert earlier_seasons(past.first(40), np.array([-140])) is None


def test_a_forecast_has_a_restriction_from_a_table_and_is_scored_on_peaks(island):
    Path("levels.csv").write_text("day,level\n70,1\n120,0\n")
    scenario = island.with_values(days=364, enabled=False, drift_days=0)
    scenario = scenario.with_values({"restriction.table": "levels.csv", "strength": 0.7})
    means = weekly(scenario, 0.3)
    counts = np.append(np.full(52, 70.0), means.round())  # after a year from before the run
    write_table(Path("o.csv"), {"day": 7 * np.arange(-51, 53), "new_cases": counts})
    simulation.calibrate(scenario, "o.csv", "fit", quick=True, until=70)
    found = simulation.open_fit("fit").to_json()["forecast"]["new_cases"]
    assert found["earlier_seasons"] == [70] * 42
    error = found["all"]["earlier_seasons_mean_absolute_error"]
    assert error == pytest.approx(np.abs(counts[62:] - 70).mean())
    tallest = found["peaks"]["tallest"]
    assert tallest["model"]["day"] == tallest["observed"]["day"] > 120
    assert tallest["model"]["value"] == pytest.approx(tallest["observed"]["value"], rel=0.15)


def test_the_first_wave_is_not_a_falling_tail_or_a_ripple():
    days = 7.0 * np.arange(100)
    heights = np.interp(days, [0, 70, 140, 210, 350, 420, 560, 693], [8, 0, 1, 0, 5, 0, 9, 0])
    assert forecast.first_peak(days, heights, least=2).day == 350
    assert forecast.tallest_peak(days, heights).day == 560
    assert forecast.smoothed(days[:7], np.array([0, 0, 0, 5.0, 0, 0, 0]))[2:5].tolist() == [1] * 3
