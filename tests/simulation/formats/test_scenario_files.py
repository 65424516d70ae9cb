import json
import random
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray

import simulation
from simulation.formats.loading import load_setup
from simulation.formats.netcdf import write_netcdf
from simulation.formats.observed.reports import read_reports
from simulation.formats.scenario_files import PRESETS
from simulation.formats.stored.outputs import check_outputs
from tests.support import FIXTURES, refusal

CONFIG = {
    "simulation": {
        "engine": "MMCACovid19Vac",
        "start_date": "2025-01-01",
        "end_date": "2025-03-02",
    },
    "data": {
        "initial_condition_filename": "seeds.csv",
        "metapopulation_data_filename": "metapopulation_data.csv",
        "mobility_matrix_filename": "trips.csv",
    },
    "epidemic_params": {
        **{"scale_β": 0.4, "βᴵ": 0.08, "Λ": 0.02, "Γ": 0, "rᵥ": [0, 0.5, 0], "kᵥ": [0, 0.3, 0]},
        **{f"{name}ᵍ": [0.25, 0.2, 0.1] for name in "ηαμθγζλωψχ"},
        **{f"risk_reduction_{name}": 0.2 for name in ("dd", "h", "d")},
    },
    "population_params": {
        "G_labels": ["child", "adult", "elder"],
        "C": [[0.5, 0.4, 0.1], [0.3, 0.6, 0.1], [0.2, 0.5, 0.3]],
        **{
            "kᵍ": [10, 12, 6],
            "kᵍ_h": [3, 3, 3],
            "kᵍ_w": [2, 5, 0],
            "pᵍ": [0, 1, 0],
            "ξ": 0.01,
            "σ": 2.5,
        },
    },
    "vaccination": {
        "ϵᵍ": [0, 0.25, 0.25],
        "percentage_of_vacc_per_day": 0.01001,
        "start_vacc": 4,
        "dur_vacc": 10,
        "are_there_vaccines": True,
    },
    "NPI": {
        "κ₀s": [0.9, 0.5],
        "ϕs": [0.2, 0.3],
        "δs": [0.1, 0.4],
        "tᶜs": [0, 21],
        "are_there_npi": True,
    },
}


@pytest.fixture
def episim(island):
    """Loads the island as an EpiSim folder, with some of its config changed."""
    Path("island/seeds.csv").write_text("id,idx,child,adult,elder\nx,3,1,20,4\n")
    Path("island/trips.csv").write_text("i,j,w\n1,1,9\n1,3,1\n3,1,5\n3,2,1\n")
    Path("island/kappa.csv").write_text("date,reduction\n2024-12-25,0.9\n2025-01-11,0.6\n")

    def load(**changes):
        config = {name: section | changes.get(name, {}) for name, section in CONFIG.items()}
        Path("island/episim_config.json").write_text(json.dumps(config))
        return simulation.load_scenario("island")

    return load


@pytest.mark.parametrize("preset", PRESETS)
def test_presets_survive_a_round_trip(preset):
    scenario = simulation.load_scenario(preset)
    simulation.save_scenario(scenario, "a.toml")
    assert simulation.load_scenario("a.toml") == scenario


def test_paths_are_relative_to_the_scenario_file(island):
    simulation.save_scenario(island, "island/deeper/a.toml")
    Path("island").rename("moved")
    assert len(load_setup(simulation.load_scenario("moved/deeper/a.toml")).region.ids) == 4


def test_a_file_may_have_percentages_and_decimal_commas():
    lines = ["version = 1", 'model = "sirs"', "campaign.coverage = 25% # doses", "disease.mu = 0,4"]
    Path("a.toml").write_bytes("\r\n".join(lines).encode("utf-16"))
    scenario = simulation.load_scenario("a.toml")
    assert (scenario.campaign.coverage, scenario.disease.mu) == (0.25, 0.4)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('model = "sirs"', "version is missing"),
        ('version = 1\nmodel = "sir"', "did you mean sirs?"),
        (
            'version = 1\nmodel = "sirs"\n[campaign]\nstrat = 1',
            "a.toml: campaign.strat: unknown key; did you mean start?",
        ),
        ('version = 1\nmodel = "sirs"\nbeta = 1', "did you mean disease.beta?"),
        ('version = 1\nmodel = "sirs"\n[campaign]\nrate = 0.1\ncoverage = 0.1', "exactly one"),
        ("version = 1\nmodel = ", "a.toml: Invalid value"),
    ],
)
def test_bad_files(text, words):
    Path("a.toml").write_text(text)
    assert words in refusal(simulation.load_scenario, "a.toml")


def test_an_episim_folder(episim):
    scenario = episim()
    result = simulation.simulate(scenario)
    assert (
        scenario.days,
        scenario.disease.asymptomatic_infectiousness,
        scenario.disease.immunity_days,
    ) == (60, 0.4, np.inf)
    assert (result.dose_spans, result.contact_spans) == (((4, 14),), ((20, 60),))
    assert result.run.outcomes.doses_given == pytest.approx(10 * 0.5 * 1722)
    assert load_setup(scenario).state[2, 0, :, 2].tolist() == [1, 20, 4]


@pytest.mark.parametrize(
    ("section", "switch"), [("NPI", "are_there_npi"), ("vaccination", "are_there_vaccines")]
)
def test_an_episim_section_without_its_switch_applies(episim, section, switch):
    switched_off = episim(**{section: {switch: False}})
    switched_on = episim()
    path = Path("island/episim_config.json")
    config = json.loads(path.read_text())
    del config[section][switch]
    path.write_text(json.dumps(config))
    assert simulation.load_scenario("island") == switched_on != switched_off
    del config[section]
    path.write_text(json.dumps(config))
    assert simulation.load_scenario("island") == switched_off


@pytest.mark.parametrize("name", ["episim_config.json", "seeds.csv", "kappa.csv"])
def test_no_file_of_an_episim_folder_can_be_an_output(episim, name):
    episim(data={"kappa0_filename": "kappa.csv"}, NPI={"are_there_npi": False})
    assert "inputs" in refusal(check_outputs, [Path("island", name)], source="island")


def test_episim_switches(episim):
    assert not load_setup(episim(NPI={"are_there_npi": False})).measures
    assert not episim(simulation={"engine": "MMCACovid19"}).campaign.enabled
    (measure,) = load_setup(episim(data={"kappa0_filename": "kappa.csv"})).measures.values()
    assert dict(measure) == {"day": 10, "reduction": 0.6, "permeability": 0.2, "distancing": 0.1}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"simulation": {"engine": "Other"}}, "simulation.engine: 'Other' is unknown"),
        ({"simulation": {"output_format": "xls"}}, "simulation.output_format"),
        (
            {"epidemic_params": {"ηᵍ": [0.1, 2, 0.1]}},
            "epidemic_params.ηᵍ: for adult, 2 is out of range",
        ),
        ({"epidemic_params": {"χᵍ": [0.1, 2, 0.1]}}, "epidemic_params.χᵍ: 2 is out of range"),
        (
            {"population_params": {"C": [[1, 0], [0, 1]]}},
            "population_params.C: needs a row and a column",
        ),
        ({"population_params": {"ξ": None}}, "population_params.ξ: is missing"),
    ],
)
def test_bad_episim_configs_are_refused_in_their_own_words(episim, changes, words):
    assert words in refusal(episim, **changes)


def test_more_seeds_than_residents(episim, island):
    assert "seeds.csv, line 2: more seeds than residents" in refusal(
        load_setup, episim(data={"scale_seeds": 1e6})
    )
    assert "more seeds than residents" in refusal(load_setup, island.with_values(exposed=150_000))
    assert "no region '1'" in refusal(load_setup, island.with_values(seed_patches="1"))


def test_netcdf_follows_episims_names(episim):
    result = simulation.simulate(episim())
    for name in ("compartments_full.nc", "observables.nc"):
        write_netcdf([Path(name)], result.model)
    series = result.run.series
    with (
        xarray.open_dataset("compartments_full.nc") as full,
        xarray.open_dataset("observables.nc") as seen,
    ):
        assert full["CH"].dims == ("G", "M", "T", "V")
        assert [full[axis].values[0] for axis in "GMTV"] == ["child", "01", "2025-01-01", "NV"]
        np.testing.assert_allclose(full["HR"].sum(("G", "M", "V")), series["HR"])
        np.testing.assert_allclose(seen["new_deaths"].sum(("G", "M")).cumsum(), series["deaths"])
        np.testing.assert_allclose(
            seen["new_infected"].sel(G="elder"), 0.1 * full["A"].sel(G="elder").sum("V")
        )
        ill = full["I"].sel(G="elder")
        expected = 0.1 * (
            0.9 * 0.1 * ill.sel(V="NV") + 0.98 * 0.02 * (ill.sel(V="V") + ill.sel(V="PV"))
        )
        np.testing.assert_allclose(seen["new_hospitalized"].sel(G="elder"), expected)


def test_a_run_restarted_from_its_last_day_continues_exactly(island):
    Path("measures.csv").write_text("date,reduction\n2025-02-01,0.3\n2025-05-01,0\n")
    whole = island.with_values({"confinement.table": "measures.csv"}, days=200)
    write_netcdf([Path("state.nc")], simulation.simulate(whole.with_values(days=90)).model)
    rest = whole.with_values(
        days=110, start_date=whole.date(90), file="state.nc", start=0, duration=18, rate=0.01
    )
    expected = simulation.simulate(whole).run.series
    for name, values in list(simulation.simulate(rest).run.series.items())[1:]:
        np.testing.assert_allclose(
            values[1:], expected[name][91:], rtol=1e-11, atol=1e-9, err_msg=name
        )
    other = simulation.load_scenario("spain").with_values(file="state.nc")
    assert "made for this region" in refusal(load_setup, other)


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data) + 1)
        junk = rng.choice(
            [
                b"",
                b'"',
                b",",
                b";",
                b"\n",
                b"-",
                b"\0",
                b"\xff",
                b"e999",
                b"nan",
                b"[",
                b"{}",
                b"%",
                b"9" * 30,
                b".",
            ]
        )
        data[at : at + rng.choice([0, 1, 1, 4, 30, 10**6])] = junk
    return bytes(data)


def run_briefly(source):
    scenario = simulation.load_scenario(source)
    json.dumps(simulation.simulate(scenario.with_values(days=3)).to_json(), allow_nan=False)


READERS = {
    "island/metapopulation_data.csv": lambda: run_briefly("island/island.toml"),
    "island/R_mobility_matrix.csv": lambda: run_briefly("island/island.toml"),
    "island/island.toml": lambda: run_briefly("island/island.toml"),
    "island/episim_config.json": lambda: run_briefly("island"),
    "island/seeds.csv": lambda: run_briefly("island"),
    "island/kappa.csv": lambda: run_briefly("island"),
    "v1/metapop.toml": lambda: run_briefly("v1/metapop.toml"),
    "v1/doses.csv": lambda: run_briefly("v1/metapop.toml"),
    "v1/observed.csv": lambda: read_reports(Path("v1/observed.csv"), None, None, None),
    "v1/sweep/sweep.json": lambda: simulation.open_sweep("v1/sweep").front(),
    "v1/sweep/results.csv": lambda: simulation.open_sweep("v1/sweep").front(),
    "v1/fit/fit.json": lambda: simulation.open_fit("v1/fit").to_json(),
    "v1/fit/draws.csv": lambda: simulation.open_fit("v1/fit"),
}


@pytest.mark.parametrize("name", READERS)
def test_damage_gives_a_result_or_a_clear_error(episim, name):
    episim(data={"kappa0_filename": "kappa.csv"})
    shutil.copytree(FIXTURES / "v1", "v1")
    clean, rng, refused = Path(name).read_bytes(), random.Random(name), 0
    for _ in range(60):
        Path(name).write_bytes(damaged(clean, rng))
        try:
            READERS[name]()
        except simulation.InputError as error:
            refused += 1
            assert ":" in str(error)
    assert refused > 10


def test_a_truncated_netcdf_is_refused(island):
    write_netcdf([Path("state.nc")], simulation.simulate(island.with_values(days=2)).model)
    Path("state.nc").write_bytes(Path("state.nc").read_bytes()[:5000])
    assert "cut short" in refusal(load_setup, island.with_values(file="state.nc"))
