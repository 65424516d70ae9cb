from pathlib import Path

import numpy as np
import pytest

import simulation
from simulation.formats.writing import write_table
from simulation.inference import batches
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


def test_workers_change_nothing(observed, monkeypatch):
    monkeypatch.setattr(batches, "_TASK_SECONDS", 1e-9)
    alone, shared = (
        simulation.calibrate(observed, "seen.csv", quick=True, workers=n) for n in (1, 2)
    )
    assert alone.to_json() == shared.to_json()


def test_quick_stops_at_the_mode(observed):
    fit = simulation.calibrate(observed, "seen.csv", "fit", quick=True)
    assert fit.parameters["disease.beta"].low is None
    assert "without --quick" in refusal(
        simulation.run_uncertainty, fit.scenario, simulation.open_fit("fit")
    )


def test_the_winter_wave(data):
    scenario = simulation.load_scenario("spain-2021", data / "spain-provinces")
    fit = simulation.calibrate(
        scenario, data / "active_cases.csv", data_start="2021-11-01", quick=True
    )
    assert fit.rmse < 92_000
    assert fit.skipped == 16
    for name, one in fit.parameters.items():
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
        ("new infections\n" + "50\n60\n" * 30, "2025-01-01", "new events a day"),
        ("deaths\n" + "50\n60\n9\n" * 10, "2025-01-01", "running total"),
    ],
)
def test_unusable_observations(island, text, start, words):
    Path("bad.csv").write_text(text)
    assert words in refusal(simulation.calibrate, island, "bad.csv", data_start=start)


def test_only_zeros_between_large_values_are_missing(island):
    Path("z.csv").write_text(
        "\n".join(map(str, [0, 0, 1, 0, 2, 9, 30, 0, 0, 90, 150, 0, 400, 600, 900]))
    )
    fit = simulation.calibrate(
        island.with_values(priors=PRIORS[:1]), "z.csv", data_start=0, quick=True
    )
    assert fit.skipped == 3
    assert fit.curves["cases"].days.tolist() == [0, 1, 2, 3, 4, 5, 6, 9, 10, 12, 13, 14]
