import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simulation
from simulation.formats.loading import load_model
from simulation.models.values import strategy_values
from simulation.scenario.campaign import Strategy
from simulation.search.evaluate import evaluate

SIRS = simulation.load_scenario("sirs")


@pytest.mark.parametrize(
    ("infected", "days", "start", "duration", "rate", "policy", "day", "height", "change"),
    [
        (0.01, 1200, 400, 200, 0.003, "constant", 650.21, 0.01728, 0.684),
        (0.01, 1200, 400, 200, 0.008, "constant", 827.38, 0.11666, 10.37),
        (0.01, 1200, 400, 200, 0.02, "constant", 985.28, 0.14521, 13.15),
        (1e-4, 1000, 1, 150, 0.002, "constant", 183.99, 0.037452, 0.04138),
        (1e-4, 1000, 18, 30, 0.01, "constant", 199.94, 0.06915, 0.9228),
        (1e-4, 1000, 77, 90, 0.3 / 90, "constant", 206.21, 0.01014, -0.718),
        (1e-4, 1000, 89, 150, 0.002, "constant", 141.57, 0.020822, -0.421),
        (1e-4, 1000, 18, 100, 0.003, "threshold", 167.96, 0.011633, -0.6765),
    ],
)
def test_reference_runs(infected, days, start, duration, rate, policy, day, height, change):
    scenario = SIRS.with_values(
        initial_infected=infected,
        days=days,
        start=start,
        duration=duration,
        rate=rate,
        policy=policy,
    )
    result = simulation.simulate(scenario)
    assert result.run.outcomes.next_peak.day == pytest.approx(day, abs=0.1)
    assert (result.run.outcomes.next_peak.value, result.change["next_peak"]) == pytest.approx(
        (height, change), rel=1e-3
    )


@pytest.mark.parametrize(
    ("infected", "peaks"),
    [
        (0.01, [(8.83, 0.160615), (125.87, 0.0364127)]),
        (1e-4, [(18.21, 0.156017), (134.55, 0.0359641)]),
    ],
)
def test_reference_baselines(infected, peaks):
    found = simulation.simulate(SIRS.with_values(initial_infected=infected)).baseline.peaks
    for peak, (day, height) in zip(found[:2], peaks, strict=True):
        assert (peak.day, peak.value) == (
            pytest.approx(day, abs=0.1),
            pytest.approx(height, rel=1e-3),
        )


def test_doses_stop_at_the_floor():
    result = simulation.simulate(SIRS.with_values(start=100, duration=100, rate=0.05))
    assert result.run.series["S"].min() == pytest.approx(0.005, abs=1e-9)
    assert result.run.outcomes.doses_given + result.run.outcomes.doses_unused == pytest.approx(5)
    assert "floor" in " ".join(result.warnings)


def test_the_threshold_policy_slides_along_its_level():
    result = simulation.simulate(SIRS.with_values(policy="threshold", start=60, duration=30))
    s, end = result.run.series["S"], int(result.dose_spans[0][1])
    assert end > 90
    np.testing.assert_allclose(s[end - 20 : end], 0.5, atol=1e-9)
    assert result.run.outcomes.doses_given == 0.3


def test_a_disease_that_cannot_spread_dies_out():
    result = simulation.simulate(SIRS.with_values(beta=0.4))
    assert result.run.outcomes.first_peak is None
    assert "dies out" in " ".join(result.warnings)


def test_with_nobody_infected_the_change_is_undefined():
    assert simulation.simulate(SIRS.with_values(initial_infected=0)).change["next_peak"] is None


def test_imports_end_the_warning_and_bring_the_rebound_forward():
    scenario = simulation.load_scenario("sirs-rebound")
    closed, open_ = (
        simulation.simulate(scenario.with_values(imports=value)) for value in (0, 1e-6)
    )
    assert "Fewer than one person" in " ".join(closed.warnings)
    assert not open_.warnings
    assert open_.run.outcomes.next_peak.day < closed.run.outcomes.next_peak.day - 30


@settings(max_examples=10)
@given(
    policy=st.sampled_from(["constant", "threshold"]),
    beta=st.sampled_from([0.7, 1, 2]),
    imports=st.sampled_from([0, 1e-6]),
    coverage=st.sampled_from([0.1, 0.3, 1.5]),
    strategies=st.lists(
        st.builds(Strategy, st.integers(0, 140), st.integers(20, 150)), min_size=3, max_size=3
    ),
)
def test_a_batch_agrees_with_single_runs(policy, beta, imports, coverage, strategies):
    scenario = SIRS.with_values(
        policy=policy, beta=beta, imports=imports, coverage=coverage, days=600
    )
    for strategy, row in zip(
        strategies, evaluate(load_model(scenario), strategy_values(strategies)), strict=True
    ):
        run = simulation.simulate(scenario.with_strategy(strategy)).run.outcomes
        expected = (run.next_peak.value, run.infections, run.doses_given)
        assert (row["next_peak"], row["infections"], row["doses_given"]) == pytest.approx(
            expected, rel=1e-3
        )
