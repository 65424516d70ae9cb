"""What a fit frees, and around what."""

from pathlib import Path

import numpy as np
import pytest

import simulation
from simulation.formats.writing import write_table
from simulation.inference.problem import set_up
from tests.support import ISLAND, refusal

PAPERS = [f"disease.{name}" for name in ("beta", "latency_rate", "onset_rate", "removal_rate")]


def priors(scenario, series="new_cases", **more):
    write_table(Path("o.csv"), {"day": np.arange(1, 71), series: 50 + np.arange(70) % 9})
    return set_up(scenario, "o.csv", **more).parameters.priors


def test_by_default_they_are_centred_on_the_scenario(island):
    found = priors(island.with_values(r0=1.4, reporting="new_cases=0.25"))
    assert {key: one.mean for key, one in found.items()} == {
        "disease.r0": 1.4,
        "adjustment.infected_factor": 1,
        "fit.reporting.new_cases": 0.25,
        "fit.dispersion.new_cases": 0.2,
        **{f"adjustment.drift.{day}": 1 for day in (28, 56, 70)},
    }
    spreads = [one.sd for one in found.values()][-3:]
    assert spreads == pytest.approx([0.1, 0.02**0.5, (0.02 + 0.05**2) ** 0.5])


def test_levels_have_no_reporting_and_drift_only_if_asked(island):
    assert list(priors(island, "icu")) == ["disease.beta", "adjustment.infected_factor"]
    assert "adjustment.drift.35" in priors(island.with_values(drift_days=35), "icu")
    assert "adjustment.drift.28" not in priors(island.with_values(drift_days=0))


def test_after_a_warm_up_the_adjustment_stands_in_for_the_disease(island):
    warmed = island.with_values(warm_up_days=5)
    assert list(priors(warmed, "icu", quick=True)) == [
        f"adjustment.{n}_factor" for n in ("contact", "infected")
    ]
    freed = priors(warmed, "icu", free=["r0"])
    assert list(freed) == ["disease.r0", "disease.immunity_days", "adjustment.infected_factor"]


def test_the_winter_preset_and_version_1_files_keep_the_papers(island):
    text = (ISLAND / "island.toml").read_text().replace("version = 3", "version = 1")
    Path("island/old.toml").write_text(text)
    for source in ("spain-2021", "island/old.toml"):
        assert list(priors(simulation.load_scenario(source), "icu")) == PAPERS
    assert not simulation.load_scenario("influenza").fit.priors


def test_free_adds_a_prior_for_each_value_of_a_field(island):
    found = priors(island, free=["icu_death_probability", "delay", "seasonality", "r0"])
    assert found["clinical.icu_death_probability.elder"].mean == 0.3
    assert "clinical.icu_death_probability.child" not in found  # it is 0, and stays so
    assert {"fit.delay.new_cases", "disease.seasonality", "disease.r0"} <= set(found)
    assert "disease.beta" not in found


def test_a_prior_for_reporting_leaves_the_other_defaults(island):
    own = {"parameter": "reporting.new_cases", "mean": 0.3, "sd": 0.01, "low": 0.1, "high": 1}
    found = priors(island.with_values(priors=[own]))
    assert found["fit.reporting.new_cases"].sd == 0.01
    assert "disease.beta" in found


@pytest.mark.parametrize(
    ("listed", "free", "words"),
    [
        ([{"parameter": "betta"}], [], "did you mean beta?"),
        ([{"parameter": "days"}], [], "cannot be fitted"),
        ([{"high": 3}], [], "keep within"),
        ([{}, {"parameter": "r0", "mean": 2, "high": 4}], [], "already has a prior"),
        ([], ["warm_up_days"], "whole number"),
        ([], ["recovered"], "first guess"),
        ([], ["delay.admissions"], "the file has new_cases"),
    ],
)
def test_unusable_priors(island, listed, free, words):
    assert words in refusal(priors, island.with_values(priors=listed), free=free)
