"""What must hold of the verdict on any scenario of either model."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simulation
from simulation.formats.loading import load_model
from simulation.models.values import strategy_values
from simulation.scenario.campaign import Strategy
from simulation.search.evaluate import evaluate
from tests.varied_scenarios import varied_scenario

seeds = st.integers(0, 10_000)


@settings(max_examples=24)
@given(seeds)
def test_a_small_change_of_coverage_moves_the_next_peak_only_a_little(seed):
    scenario = varied_scenario(seed)
    nearby = scenario.with_values(coverage=scenario.campaign.coverage * 1.0001)
    one, other = simulation.simulate(scenario), simulation.simulate(nearby)
    moved = abs(one.run.outcomes.next_peak.value - other.run.outcomes.next_peak.value)
    assert moved <= 0.02 * max(one.run.outcomes.next_peak.value, one.small)
    assert one.baseline.outcomes == other.baseline.outcomes


@settings(max_examples=24)
@given(seeds)
def test_a_campaign_of_almost_no_doses_changes_almost_nothing(seed):
    result = simulation.simulate(varied_scenario(seed).with_values(coverage=1e-8))
    assert all(abs(change or 0) < 1e-4 for change in result.change.values())
    assert all(abs(wave.change or 0) < 1e-4 for wave in result.waves)


@settings(max_examples=12)
@given(seeds)
def test_a_batch_gives_the_verdict_of_its_single_runs(seed):
    scenario = varied_scenario(seed)
    own = scenario.strategy
    strategies = [own, Strategy(own.start // 2, 45, own.priority), Strategy(250, 20, own.priority)]
    rows = evaluate(load_model(scenario, "auto"), strategy_values(strategies))
    for strategy, row in zip(strategies, rows, strict=True):
        alone = simulation.simulate(scenario.with_strategy(strategy))
        assert row["verdict"] == alone.verdict
        if alone.verdict in ("rebound", "no_rebound"):
            assert 1 + row["next_peak_change"] == pytest.approx(
                1 + alone.change["next_peak"], rel=5e-3
            )
