"""What has been released must keep working. Add to these lists and fixtures; never change them."""

import json
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

import simulation
from simulation.inference.fit_folder import save_fit
from simulation.search.plan import SweepPlan
from tests import offered
from tests.support import FIXTURES, refusal

V1 = FIXTURES / "v1"
V2 = FIXTURES / "v2"
V3 = FIXTURES / "v3"
RELEASES = ("1.0", "1.1")  # recorded by tests/offered.py from commits 627c4c0 and ba1f720


@pytest.mark.parametrize("part", offered.PARTS)
def test_all_that_earlier_releases_offered_still_works(part):
    list_facts, kinds = offered.PARTS[part]
    today = set(list_facts())
    for release in RELEASES:
        record = (FIXTURES / f"release-{release}.txt").read_text().splitlines()
        released = {fact for fact in record if fact.split()[0] in kinds.split()}
        assert len(released) > 100
        # The key `warnings` is kept, but its list may now be empty.
        lost = [fact for fact in released - today if not fact.endswith(" warnings.N is str")]
        assert (release, sorted(lost)) == (release, [])


@pytest.mark.parametrize("preset", ["sirs", "sirs-rebound", "spain", "spain-2021", "influenza"])
def test_released_presets_keep_their_figures(preset):
    today = offered.preset_figures(preset)
    records = [json.loads((FIXTURES / f"presets-{one}.json").read_text()) for one in RELEASES]
    for released in [record[preset] for record in records if preset in record]:
        assert {key: today[key] for key in released} == pytest.approx(released, rel=1e-8)
    assert preset in records[-1]


def test_scenario_files_of_version_1():
    assert simulation.simulate(simulation.load_scenario(V1 / "sirs.toml")).change[
        "next_peak"
    ] == pytest.approx(-0.6765, abs=1e-4)
    scenario = simulation.load_scenario(V1 / "metapop.toml")
    assert (len(scenario.confinement.measures), len(scenario.rollout.campaigns)) == (2, 1)
    result = simulation.simulate(scenario.with_values(name="edited"))
    assert result.run.outcomes.deaths == pytest.approx(398.5678441625785, rel=1e-8)
    assert result.baseline.outcomes.doses_given == 0
    assert any("version = 1 to version = 2" in warning for warning in result.warnings)
    simulation.save_scenario(scenario, "saved.toml")
    assert simulation.load_scenario("saved.toml") == scenario
    updated = simulation.simulate(scenario.with_values(baseline="rollout"))
    assert updated.baseline.outcomes.doses_given > 0
    assert "old_baseline" not in [warning.kind for warning in updated.warnings]


def test_a_rising_dose_table_of_version_1_still_opens():
    shutil.copytree(V1, "v1")
    rows = "".join(f"{day},{day}0,{day}00,0\n" for day in range(1, 10))
    Path("v1/doses.csv").write_text("day,child,adult,elder\n" + rows)
    scenario = simulation.load_scenario("v1/metapop.toml").with_values(days=20, enabled=False)
    result = simulation.simulate(scenario.with_values({"rollout.campaigns": []}))
    assert result.run.outcomes.doses_given == pytest.approx(45 * 110)
    assert "running_total" in [note.kind for note in result.notes]


def test_sweep_folders_of_version_1():
    sweep = simulation.open_sweep(V1 / "sweep")
    assert sweep.complete
    best = sweep.front()[0]
    assert simulation.simulate(sweep.scenario_for(best)).change["next_peak"] == pytest.approx(
        best["next_peak_change"]
    )
    shutil.copytree(V1 / "sweep-partial", "partial")
    partial = simulation.open_sweep("partial")
    assert 0 < len(partial.rows) < len(sweep.rows)
    assert "earlier_definition" in [warning.kind for warning in sweep.warnings]
    resumed = simulation.sweep(partial.scenario, partial.grid, "partial", workers=1)
    assert [note.kind for note in resumed.notes] == ["restarted"]
    assert sum(simulation.open_sweep("partial").verdicts.values()) == len(sweep.rows)
    assert resumed.rows.dtype.names[: len(sweep.rows.dtype)] == sweep.rows.dtype.names
    np.testing.assert_allclose(resumed.rows["deaths"], sweep.rows["deaths"], rtol=1e-10)


def test_fits_of_version_1():
    fit = simulation.open_fit(V1 / "fit")
    assert fit.parameters["disease.beta"].low < 0.056 < fit.parameters["disease.beta"].high
    assert simulation.run_uncertainty(fit.scenario, fit, 8).draws == 8


@pytest.mark.parametrize(
    ("version", "name", "infections"),
    [
        ("v2", "metapop.toml", 509257.954140),
        ("v2", "sirs.toml", 2.728979),
        ("v2", "fit", 283530.961623),
        ("v3", "metapop.toml", 188177.747839),
        ("v3", "sirs.toml", 5.014056),
        ("v3", "fit", 218437.519241),
    ],
)
def test_scenario_files_of_versions_2_and_3(version, name, infections):
    scenario = simulation.load_scenario(FIXTURES / version / name)
    assert simulation.simulate(scenario).run.outcomes.infections == pytest.approx(infections, 1e-6)
    simulation.save_scenario(scenario, "saved.toml")
    assert simulation.load_scenario("saved.toml") == scenario


def test_a_grid_of_version_2_keeps_its_axes_and_baselines():
    sweep = simulation.open_sweep(V2 / "sweep")
    assert (sweep.complete, sweep.verdicts["rebound"]) == (True, 4)
    assert sweep.objectives() == ("next_peak", "deaths", "doses")
    assert [baseline.last_wave_from for baseline in sweep.baselines] == [180, 180]
    row = sweep.under({"waning_days": 100}).front()[0]
    assert row["deaths"] in sweep.ties(row, "deaths")["deaths"]
    again = simulation.simulate(sweep.scenario_for(row))
    assert again.run.outcomes.deaths == pytest.approx(row["deaths"], rel=1e-9)


def test_a_search_of_version_2_keeps_its_cap_and_resumes():
    search = simulation.open_sweep(V2 / "search")
    assert (len(search.rows), search.grid.search.seed) == (48, 1)
    assert 0 < max(row["highest_icu"] for row in search.front()) <= search.caps["highest_icu"]
    shutil.copytree(V2 / "search-partial", "partial")
    partial = simulation.open_sweep("partial")
    assert (len(partial.rows), partial.grid.search.advised) == (24, False)
    resumed = simulation.sweep(partial.scenario, partial.grid, "partial", workers=1, engine="numpy")
    assert resumed.complete
    assert set(partial.rows["deaths"]) <= set(resumed.rows["deaths"])


def test_a_partial_grid_of_version_2_resumes_and_its_rate_becomes_the_coverage_of_its_rows():
    shutil.copytree(V2 / "sweep-partial", "partial")
    partial = simulation.open_sweep("partial")
    assert (partial.scenario.campaign.rate, partial.scenario.campaign.coverage) == (None, 0.4)
    assert 0 < len(partial.rows) < len(partial.grid)
    as_typed = simulation.load_scenario("sirs").with_values(days=200, duration=40, rate=0.01)
    resumed = simulation.sweep(as_typed, partial.grid, "partial", workers=1)
    assert (resumed.complete, resumed.notes) == (True, ())
    assert set(partial.rows["infections"]) <= set(resumed.rows["infections"])


def test_fits_of_version_2():
    fit = simulation.open_fit(V2 / "fit")
    assert (list(fit.drift), fit.until, len(fit.forecasts["new_cases"].days)) == ([56, 112], 112, 4)
    assert fit.parameters["disease.beta"].mode == pytest.approx(0.0525273548)
    assert len(fit.draws["fit.reporting.new_cases"]) == 800
    assert simulation.run_uncertainty(fit.scenario, fit, 8).draws == 8
    assert fit.scenario.description == "Fitted to observations"
    assert fit.forecasts["new_cases"].earlier_seasons is None


def test_a_grid_of_version_3_keeps_its_restrictions_and_their_cost():
    sweep = simulation.open_sweep(V3 / "sweep")
    assert sweep.objectives() == ("next_peak", "deaths", "contact_days_lost")
    assert list(sweep.rows["contact_days_lost"]) == [18, 36] * 3
    row = sweep.front()[0]
    again = simulation.simulate(sweep.scenario_for(row))
    assert again.run.outcomes.deaths == pytest.approx(row["deaths"], rel=1e-9)


def test_a_search_of_version_3_resumes():
    shutil.copytree(V3 / "search-partial", "partial")
    partial = simulation.open_sweep("partial")
    assert (len(partial.rows), partial.grid.search.advised) == (24, True)
    resumed = simulation.sweep(partial.scenario, partial.grid, "partial", workers=1, engine="numpy")
    assert resumed.complete
    assert set(partial.rows["deaths"]) <= set(resumed.rows["deaths"])


def test_fits_of_version_3():
    fit = simulation.open_fit(V3 / "fit")
    assert fit.parameters["disease.immunity_days"].mode == pytest.approx(348.09925335)
    assert fit.scenario.fit.clustering == {"new_cases": pytest.approx(0.04303433)}
    assert list(fit.forecasts["new_cases"].earlier_seasons[:2]) == [498, 590]


def test_what_is_written_today_is_of_a_version_that_release_1_1_refuses():
    """That release reads up to version 2. Of a later one, it asks to be upgraded."""
    sirs = simulation.load_scenario(V2 / "sirs.toml")
    simulation.sweep(sirs, simulation.make_grid(sirs, "1", "20"), "sweep", workers=1)
    save_fit(simulation.open_fit(V2 / "fit"), Path("fit"))
    for name in ("sweep", "fit"):
        assert json.loads(Path(name, f"{name}.json").read_text())["version"] == 3
        assert tomllib.loads(Path(name, "scenario.toml").read_text())["version"] == 3
    assert simulation.open_fit("fit").scenario.description == "Fitted to observations"


@pytest.mark.parametrize(
    ("name", "file", "read"),
    [
        ("sweep", "sweep.json", simulation.open_sweep),
        ("fit", "fit.json", simulation.open_fit),
        ("fit", "scenario.toml", simulation.load_scenario),
    ],
)
def test_a_newer_version_is_refused(name, file, read):
    path = Path(shutil.copytree(V1 / name, name), file)
    path.write_text(
        path.read_text()
        .replace('"version": 1', '"version": 99')
        .replace("version = 1", "version = 99")
    )
    assert "newer Rebound" in refusal(read, name)


@pytest.mark.parametrize(("preset", "identity"), [("sirs", "b9b543"), ("spain", "5e6588")])
def test_the_app_looks_for_a_sweep_in_the_folder_that_release_1_1_named(preset, identity):
    """A new field must stay out of the fingerprint at its default. The figures are ba1f720's."""
    scenario = simulation.load_scenario(preset)
    assert SweepPlan.of(scenario, simulation.make_grid(scenario, "1,5")).identity == identity
