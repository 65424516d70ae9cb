from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simulation
from tests.third_model import SeasonalScenario

CITY = str(Path(__file__).parents[2] / "inputs" / "one-season.toml")


def run(source, **values):
    return simulation.simulate(simulation.load_scenario(source).with_values(values))


def test_the_rebound_is_put_down_to_the_largest_surplus_before_the_peak():
    cause = run("spain").to_json()["cause"]
    assert cause["text"].endswith("infections, so 2.58M more people are susceptible on day 182.")


@pytest.mark.parametrize(
    ("source", "values", "verdict", "kind"),
    [
        ("spain", {}, "rebound", "averted"),
        ("sirs", {}, "rebound", "averted"),
        ("spain", {"start": 40}, "no_rebound", "protected"),
        ("spain", {"start": 230}, "no_rebound", "protected"),
        ("spain", {"days": 230}, "too_short", "unfinished"),
        ("spain", {"coverage": 0}, "no_doses", "no_doses"),
        (CITY, {}, "no_later_wave", "protected"),
        (CITY, {"start": 150}, "no_later_wave", "too_late"),
    ],
)
def test_the_sentence_quotes_the_runs_own_series(source, values, verdict, kind):
    result = run(source, **values)
    cause = result.cause
    assert (result.verdict, cause.kind) == (verdict, kind)
    if cause.day is None:
        assert cause.susceptible is None
        return
    ours = result.run.series["susceptibility"]
    theirs = result.baseline.series["susceptibility"]
    assert cause.susceptible == ours[cause.day] - theirs[cause.day]
    assert ("more" if cause.susceptible > 0 else "fewer") in cause.text
    assert cause.day <= max(result.run.outcomes.next_peak.day, result.run.outcomes.highest.day)


def test_a_model_without_susceptibles_claims_nothing():
    assert simulation.simulate(SeasonalScenario(days=200)).cause.kind == "unknown"


@settings(max_examples=25)
@given(
    st.integers(0, 250),
    st.floats(0.01, 1.5),
    st.floats(0.9, 3),
    st.sampled_from([60, 300, 2000]),
    st.sampled_from([0, 0.3]),
)
def test_every_sentence_is_borne_out(start, coverage, r0, immunity_days, seasonality):
    result = run(
        CITY,
        start=start,
        coverage=coverage,
        r0=r0,
        immunity_days=immunity_days,
        seasonality=seasonality,
    )
    cause = result.cause
    ours = result.run.series
    theirs = result.baseline.series
    gap = ours["susceptibility"] - theirs["susceptibility"]
    if cause.day is not None:
        assert cause.day >= start
        assert ("more" if gap[cause.day] > 0 else "fewer") in cause.text
    if cause.kind == "averted":
        averted = (theirs["new_infections"] - ours["new_infections"])[: cause.day + 1].sum()
        assert averted >= gap[cause.day] > 0
    if cause.kind == "too_late":
        assert ours["cases"].max() == pytest.approx(theirs["cases"].max())


def test_the_sentence_names_both_sides_of_a_chart_that_has_two():
    result = run("spain", measures=[{"day": 70, "reduction": 0.5}, {"day": 110}])
    gap = result.run.series["susceptibility"] - result.baseline.series["susceptibility"]
    assert result.cause.susceptible == gap[result.cause.day] < 0
    assert f"{gap.max() / 1e6:.3g}M more people are susceptible on day {gap.argmax()}" in (
        result.cause.text
    )
