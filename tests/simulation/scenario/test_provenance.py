import simulation
from simulation.scenario.provenance import is_fitted
from tests.support import FIXTURES


def test_a_fit_stays_fitted_when_it_is_saved_or_its_campaign_changes():
    for folder in (FIXTURES / "v1" / "fit", FIXTURES / "v2" / "fit"):
        scenario = simulation.load_scenario(folder)
        assert scenario == simulation.open_fit(folder).scenario
        simulation.save_scenario(scenario.with_values(start=3), "copy.toml")
        assert is_fitted(simulation.load_scenario("copy.toml"))


def test_a_new_fit_keeps_the_description_that_it_started_from():
    scenario = simulation.load_scenario(FIXTURES / "v1" / "fit").with_values(description="Mine")
    assert not is_fitted(scenario)
    fit = simulation.calibrate(scenario, FIXTURES / "v1" / "observed.csv", quick=True, workers=1)
    assert fit.scenario.description == "Fitted to observations, starting from: Mine"


def test_presets_are_illustrative_but_for_the_one_that_was_fitted_in_its_own_country():
    assert is_fitted(simulation.load_scenario("spain-2021"))
    assert not is_fitted(simulation.load_scenario("spain"))
    simulation.save_scenario(simulation.load_scenario("spain-2021"), "fitted.toml")
    for source in ("spain-2021", "fitted.toml"):
        assert not is_fitted(simulation.load_scenario(source, country="Austria"))
