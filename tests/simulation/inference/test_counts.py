"""Fits to counts, which are made up from a known truth."""

from pathlib import Path
from threading import Event

import numpy as np
import pytest

import simulation
from scripts import coverage_study
from simulation.formats.loading import load_model
from simulation.formats.writing import write_table
from simulation.inference.sampler import adaptation, chains
from tests.support import refusal

DAYS = 98
TRUTH = {"disease.beta": 0.07, "adjustment.drift.28": 1.1, "adjustment.drift.56": 0.95}


def daily_counts(scenario, name="new_cases", reporting=0.3, delay=0):
    """From day 1."""
    model = load_model(scenario)
    flow = model.run().tally.series[name][1:] / model.thresholds.one_person
    mean = reporting * np.append(np.full(delay, flow[0]), flow)[: len(flow)]
    return np.random.default_rng(0).negative_binomial(50, 50 / (50 + mean))


def write(name, **series):
    count = len(next(iter(series.values())))
    period = DAYS // count
    write_table(Path(name), {"day": np.arange(1, count + 1) * period, **series})
    return name


def kinds(fit):
    return {warning.kind for warning in fit.warnings}


@pytest.fixture
def scenario(island):
    return island.with_values(days=DAYS, enabled=False)


@pytest.fixture
def daily(scenario):
    return daily_counts(scenario.with_values(TRUTH))


@pytest.fixture
def brief(monkeypatch):
    monkeypatch.setattr(adaptation, "ROUNDS", 3)


def test_a_weekly_file_and_its_daily_source_agree_and_cover_the_truth(scenario, daily, brief):
    weekly = daily.reshape(-1, 7).sum(axis=1)
    by_day = simulation.calibrate(scenario, write("d.csv", new_cases=daily), steps=50)
    by_week = simulation.calibrate(scenario, write("w.csv", new_cases=weekly), "fit", steps=50)
    for key, truth in (TRUTH | {"fit.reporting.new_cases": 0.3}).items():
        one, other = by_day.parameters[key], by_week.parameters[key]
        assert one.low < other.median < one.high
        assert other.low < one.median < other.high
        assert one.low < truth < one.high
    curve = by_day.curves["new_cases"]
    assert 0.9 <= curve.to_json()["coverage"] < 1
    days = curve.days.astype(int)
    assert (
        (curve.observed_low <= curve.low[days]) & (curve.high[days] <= curve.observed_high)
    ).all()

    stored = simulation.open_fit("fit")
    assert stored.to_json() == by_week.to_json()
    assert kinds(stored) == kinds(by_week)
    flow = simulation.simulate(simulation.load_scenario("fit")).run.series["new_cases"]
    expected = stored.scenario.fit.reporting["new_cases"] * flow[1:].reshape(-1, 7).sum(axis=1)
    np.testing.assert_allclose(stored.curves["new_cases"].model, expected, atol=0.01)
    # The draws carry the drift even to a scenario that lacks it.
    own, plain = (simulation.run_uncertainty(one, stored, 8) for one in (stored.scenario, scenario))
    np.testing.assert_allclose(own.bands["deaths"], plain.bands["deaths"])
    assert "adjustment.drift" in plain.warnings[1]


def test_a_slice_of_the_coverage_study(brief):
    ranks = np.array([list(coverage_study.ranks(seed).values()) for seed in range(3)])
    assert ((ranks >= 0.05) & (ranks <= 0.95)).mean() >= 0.74
    assert ((ranks > 0.25) & (ranks < 0.75)).mean() <= 0.75  # nor are the intervals too wide


def test_several_series_with_a_delay_and_a_running_total(scenario):
    truth = scenario.with_values(beta=0.07)
    file = write(
        "o.csv",
        new_cases=daily_counts(truth, delay=6),
        total_deaths=900 + daily_counts(truth, "new_deaths", 0.8).cumsum(),
        icu=simulation.simulate(truth).run.series["icu"][1:].round(),
    )
    fit = simulation.calibrate(
        scenario.with_values(drift_days=0), file, quick=True, free=["delay.new_cases"]
    )
    assert fit.scenario.fit.delay["new_cases"] == pytest.approx(6, abs=0.5)
    assert dict(fit.scenario.fit.reporting) == pytest.approx({"new_cases": 0.3, "deaths": 0.8}, 0.1)
    assert fit.r0.mode == pytest.approx(simulation.simulate(truth).r0, rel=0.01)


def test_sirs_is_fitted_by_the_same_code(brief):
    sirs = simulation.load_scenario("sirs").with_values(days=DAYS, enabled=False, drift_days=0)
    sirs = sirs.with_values(mu=0.2, r0=1.5, population=1e6)
    weekly = daily_counts(sirs.with_values(r0=1.8)).reshape(-1, 7).sum(axis=1)
    fit = simulation.calibrate(sirs, write("w.csv", new_cases=weekly), "fit", steps=50)
    assert fit.r0.low < 1.8 < fit.r0.high < 1.1 * fit.r0.low
    campaign = fit.scenario.with_values(enabled=True, start=10)
    found = simulation.run_uncertainty(campaign, simulation.open_fit("fit"), 20)
    assert found.change["infections"]["low"] < found.change["infections"]["high"] < 0
    assert "which a sirs scenario lacks" in refusal(
        simulation.calibrate, sirs, write("i.csv", icu=weekly)
    )


def test_until_fits_the_past_alone_and_scores_the_rest(scenario, daily):
    def fit(later):
        counts = np.append(daily[:70], later)
        return simulation.calibrate(
            scenario, write("o.csv", new_cases=counts), quick=True, until="2025-03-12"
        )

    honest, spoilt = fit(daily[70:]), fit(3 * daily[70:])
    assert honest.parameters == spoilt.parameters
    assert max(honest.drift) == honest.until == 70
    forecast = honest.to_json()["forecast"]["new_cases"]
    assert forecast["last_value"] == [daily[69]] * 28
    near = forecast["four_weeks"]
    assert near["last_value_mean_absolute_error"] == np.abs(daily[70:] - daily[69]).mean()
    assert near["mean_absolute_error"] < near["last_value_mean_absolute_error"]
    assert "nothing to score" in refusal(simulation.calibrate, scenario, "o.csv", until=DAYS)


@pytest.mark.parametrize(
    ("truth", "assumed", "kind"),
    [
        ({"beta": 0.015, "drift": "98=4"}, {"beta": 0.015, "drift_days": 14}, "large_drift"),
        ({}, {"icu_probability": 0.001}, "over_reported"),
        ({}, {}, "unreported_admissions"),
        ({}, {"priors": [{"mean": 0.05, "high": 0.06}]}, "on_bound"),
        (
            {},
            {
                "priors": [
                    {"mean": 0.07},
                    {"parameter": "days_to_death", "mean": 7, "sd": 1, "low": 1, "high": 20},
                ]
            },
            "unmoved_prior",
        ),
        ({}, {"priors": [{"mean": 0.6, "sd": 0.001, "high": 0.9}]}, "absurd_r0"),
        ({}, {"priors": [{"mean": 0.01, "sd": 0.001}]}, "foreign_prior"),
        ({}, {}, None),
    ],
)
def test_warnings(scenario, truth, assumed, kind):
    made = scenario.with_values({"beta": 0.07, "exposed": 400, **truth})
    name = "admissions" if kind in ("over_reported", "unreported_admissions") else "new_cases"
    file = write("o.csv", **{name: daily_counts(made, name)})
    assumed = {"drift_days": 0, "exposed": 400, **assumed}
    fit = simulation.calibrate(scenario.with_values(assumed), file, quick=True)
    assert kind in kinds(fit) if kind else not fit.warnings


def test_an_interrupted_fit_goes_on_to_the_same_result(scenario, daily, monkeypatch):
    monkeypatch.setattr(adaptation, "ROUNDS", 2)
    monkeypatch.setattr(chains, "ITERATIONS_PER_ROUND", 5)
    scenario = scenario.with_values(drift_days=0)
    file = write("w.csv", new_cases=daily.reshape(-1, 7).sum(axis=1))
    whole = simulation.calibrate(scenario, file, steps=15)
    assert not whole.converged
    assert "not_converged" in kinds(whole)

    def run(stop_at=None, **more):
        cancel = Event()
        seen = []

        def watch(state):
            seen.append((state.stage.split()[0], state.done))
            if seen[-1] == stop_at:
                cancel.set()

        more = {"steps": 15, "progress": watch, "cancel": cancel, **more}
        return simulation.calibrate(scenario, file, "fit", **more), seen

    for stop_at in (("Warming", 1), ("Sampling", 7)):
        with pytest.raises(simulation.Cancelled):
            run(stop_at)
    assert "interrupted" in refusal(simulation.open_fit, "fit")
    resumed, seen = run()
    assert ("Sampling", 1) not in seen
    assert resumed.parameters == whole.parameters
    assert resumed.notes[-1].kind == "resumed"
    assert run(seed=1)[0].notes[-1].kind == "restarted"


def test_a_published_flu_season(data):
    flu = simulation.load_scenario("influenza", country="US")
    fit = simulation.calibrate(
        flu.with_values(start_date="2023-09-01", days=273),
        data / "published" / "us-flu-admissions.csv",
        columns={"admissions": "value"},
        where=["location=US"],
        quick=True,
    )
    curve = fit.curves["admissions"]
    assert curve.median_error <= 0.12
    assert abs(curve.model.argmax() - curve.observed.argmax()) <= 2
