from simulation.paper.catalogue import FIGURES
from simulation.paper.study import Study


def test_the_published_rates_miss_the_winter_wave(data):
    study = Study(data / "spain-provinces", quick=True, observations=data / "active_cases.csv")
    (claim,) = FIGURES["S8"](study).claims
    assert not claim.holds
    assert claim.ours.startswith("RMSE 1,5")


def test_a_claim_follows_the_numbers():
    study = Study()
    assert FIGURES["S5"](study).claims[0].holds
    study.spain = study.spain.with_values(icu_probability=[0.5, 0.01, 0.01])
    assert not FIGURES["S5"](study).claims[0].holds
