import dataclasses
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import simulation
from simulation.formats.loading import load_model, load_setup
from simulation.models import MetapopModel
from simulation.models.metapop import batch, detailed_run
from simulation.models.metapop.doses import share_out
from simulation.models.metapop.reproduction import basic_reproduction_number
from simulation.models.metapop.structure import COMPARTMENTS, STRUCTURE
from simulation.models.values import strategy_values
from simulation.scenario.campaign import Strategy
from simulation.search.evaluate import evaluate
from tests import literal_model
from tests.support import ENGINES, random_scenario, with_second_latent_stage

MEASURES = [
    {"day": 3, "reduction": 0.7, "permeability": 0.2, "distancing": 0.3},
    {"day": 9, "reduction": 0.4, "permeability": 0.1, "distancing": 0.1},
    {"day": 15, "reduction": 0},
]
STAGES = {
    "immunity_stages": 3,
    "immunity_days": 9,
    "waning_stages": 2,
    "waning_days": 6,
    "escapes": [{"day": 12, "share": 0.4}],
    "open_to_all": True,
    "measures": MEASURES,
    "imports": 0.001,
    "warm_up_days": 8,
}
CASES = {
    "plain": {},
    "fierce": {"beta": 0.95, "per_day": 60},
    "boosters": {"boosters": True, "coverage": 3},
    "doses run out": {"coverage": 2},
    "confined": {"measures": MEASURES},
    "two protection levels": {"infection_protection": [0.1, 0.6, 0.1]},
    "one group gets none": {"priority.g0": 0, "coverage": 1},
    "seasons and imports": {"seasonality": 0.6, "season_peak": -70, "imports": 0.003},
    "contact changes": {
        "changes": [{"day": -3, "factor": 0.8}, {"day": 6, "factor": 1.2}, {"day": 9, "factor": 1}],
        "changes.1.factor.g0": 0.3,
        "measures": MEASURES,
    },
    "a restriction": {
        "restriction.start": 4,
        "restriction.duration": 9,
        "restriction.strength": 0.3,
        "restriction.strength.g0": 0.8,
        "changes": [{"day": 6, "factor": 1.2}],
        "measures": MEASURES,
    },
    "warm-up": {"warm_up_days": 12, "seasonality": 0.5, "season_peak": 90, "imports": 0.001},
    "severity by status": {"icu_factor": [0.9, 0.2, 0.6], "icu_death_factor.waned": 0.8},
    "open to all": {"open_to_all": True, "coverage": 2, "measures": MEASURES},
    "uptake, repeated": {
        "uptake": 0.3,
        "uptake.g0": 0.1,
        "boosters": True,
        "duration": 5,
        "repeat_every": 8,
    },
    "places": {"places": {"p0": 9, "p1": 0}, "other_places": 0.5},
    "people react": {"halved_at": 0.01, "warm_up_days": 5, "seasonality": 0.3},
    "variants": {
        "escapes": [{"day": 0, "share": 0.2}, {"day": 9, "share": 0.7}],
        "measures": MEASURES,
        "warm_up_days": 5,
    },
    "stages": STAGES,
    "an order": {"priority": "g1>g0", "open_to_all": True, "uptake": 0.4},
}

# Each table of flows is compiled apart, so stages are compiled once, in a test of their own.
COMPILED = {name: values for name, values in CASES.items() if values is not STAGES}


def states(scenario):
    return np.array(
        [engine.state() for engine in detailed_run.each_day(load_model(scenario).setup)]
    )


@pytest.mark.parametrize("values", CASES.values(), ids=CASES)
@pytest.mark.parametrize(("patches", "ages", "empty"), [(3, 2, False), (4, 3, True)])
def test_the_engine_equals_the_papers_product_formula(tmp_path, values, patches, ages, empty):
    scenario = random_scenario(tmp_path, patches, patches, ages, 22, empty).with_values(values)
    setup = load_setup(scenario)
    literal, caught = zip(
        *literal_model.run(scenario, setup.region, setup.day_zero({})[..., 0]), strict=True
    )
    np.testing.assert_allclose(states(scenario), literal, rtol=1e-9, atol=1e-8)

    people = dict(zip(literal_model.NAMES, np.sum(literal, axis=-1).swapaxes(0, 1), strict=True))
    onset, removal, wait = (
        np.array(scenario.by_age(value))
        for value in (
            scenario.disease.onset_rate,
            scenario.disease.removal_rate,
            scenario.clinical.days_to_icu,
        )
    )
    r, b = (
        np.array(list(by_status.values()))[:, None]
        for by_status in (
            scenario.vaccine.infection_protection,
            scenario.vaccine.transmission_protection,
        )
    )
    created = np.sum(caught, axis=-1) * (1 - b) * (0.5 / onset + 1 / removal)
    spent = (1 - b) * (0.5 * people["A"] + people["I"])
    expected = {
        "new_cases": [0, *(onset * people["A"]).sum(axis=(1, 2))[:-1]],
        "admissions": [0, *(people["PH"] / wait).sum(axis=(1, 2))[:-1]],
        "new_deaths": [0, *np.diff(people["D"].sum(axis=(1, 2)))],
        "susceptibility": ((1 - r) * people["S"]).sum(axis=(1, 2)),
        "r_t": created.sum(axis=(1, 2)) / spent.sum(axis=(1, 2)),
    }
    if not scenario.disease.imports:
        expected["new_infections"] = [0, *np.sum(caught, axis=(1, 2, 3))[:-1]]
    series = simulation.simulate(scenario).run.series
    for name, values in expected.items():
        np.testing.assert_allclose(series[name], values, rtol=1e-8, atol=1e-8, err_msg=name)


def assert_same_run(found, expected):
    assert found.series.keys() == expected.series.keys()
    for name, values in expected.series.items():
        np.testing.assert_allclose(found.series[name], values, 1e-10, 1e-9, err_msg=name)
    for name in ("peak", "peak_day", "deaths", "cases"):
        ours, theirs = (getattr(run.patches, name) for run in (found, expected))
        np.testing.assert_allclose(ours, theirs, 1e-10, 1e-9, err_msg=name)
    np.testing.assert_allclose(found.ages.doses, expected.ages.doses, 1e-10, 1e-9)
    assert found.tally.doses_without_effect == pytest.approx(expected.tally.doses_without_effect)


REGIONS = [{"empty_cell": True}, {"patches": 250, "links": 900}]


@pytest.mark.parametrize("values", COMPILED.values(), ids=COMPILED)
@pytest.mark.parametrize("region", REGIONS, ids=str)
def test_a_compiled_run_equals_the_run_with_numpy(tmp_path, values, region):
    scenario = random_scenario(tmp_path, 1, days=30, **region).with_values(values)
    assert_same_run(*(load_model(scenario, engine).run() for engine in ("numba", "numpy")))


def test_compiled_runs_and_batches_follow_stages_and_a_changed_table(tmp_path):
    """The table has a new compartment, and the exposed transmit and are counted as cases."""
    for region in REGIONS:
        scenario = random_scenario(tmp_path, 1, days=40, **region).with_values(STAGES)
        setup = load_setup(scenario)
        structure = dataclasses.replace(
            with_second_latent_stage(0.25, setup.structure),
            infectiousness={"E": 0.5, **STRUCTURE.infectiousness},
            prevalence={**STRUCTURE.prevalence, "cases": ("E", "A", "I")},
        )
        setup = dataclasses.replace(setup, structure=structure)
        plain, compiled = (MetapopModel(scenario, {}, setup, engine) for engine in ENGINES)
        assert_same_run(compiled.run(), plain.run())
        starts = np.arange(0.0, 36, 3)
        alone = [plain.with_values({"campaign.start": int(day)}).run().tally for day in starts]
        for model in (plain, compiled):
            tallies = dict(model.run_batch({"campaign.start": starts}))
            for member, expected in enumerate(alone):
                found = tallies[member]
                assert found.doses_given == pytest.approx(expected.doses_given, rel=1e-10)
                for name, curve in found.series.items():
                    np.testing.assert_allclose(curve, expected.series[name], 1e-10, 1e-9, name)


shares = st.floats(0, 1)
measures = st.lists(
    st.fixed_dictionaries(
        {
            "day": st.integers(0, 39),
            "reduction": shares,
            "permeability": shares,
            "distancing": shares,
        }
    ),
    max_size=8,
    unique_by=lambda measure: measure["day"],
)


@given(
    seed=st.integers(0, 5),
    measures=measures,
    coverage=st.floats(0, 4),
    boosters=st.booleans(),
    start=st.integers(0, 45),
    more=st.sampled_from(
        [{}, {"open_to_all": True}, {"uptake": 0.2}, {"imports": 0.01, "warm_up_days": 9}]
    ),
)
def test_people_and_doses_are_conserved_and_nothing_is_negative(
    tmp_path, seed, measures, coverage, boosters, start, more
):
    scenario = random_scenario(tmp_path / str(seed), seed, ages=1 + seed % 4, empty_cell=seed % 2)
    scenario = scenario.with_values(
        more, measures=measures, coverage=coverage, boosters=boosters, start=start
    )
    people, residents = states(scenario), load_setup(scenario).region.residents
    assert people.min() >= 0
    np.testing.assert_allclose(
        people.sum(axis=(1, 2)), np.broadcast_to(residents, people[:, 0, 0].shape), rtol=1e-12
    )
    outcomes = simulation.simulate(scenario).run.outcomes
    assert outcomes.doses_unused >= 0
    assert outcomes.doses_given + outcomes.doses_unused == pytest.approx(coverage * residents.sum())


def test_doses_given_are_the_people_who_become_protected(tmp_path):
    quiet = {"beta": 0, "waning_days": "inf", "coverage": 2, "protected_share": 0}
    scenario = random_scenario(tmp_path, 0).with_values(quiet)
    outcomes = simulation.simulate(scenario).run.outcomes
    assert outcomes.doses_unused > 0
    assert outcomes.doses_given == pytest.approx(states(scenario)[-1, 0, 1].sum())


@given(st.integers(0, 10_000))
def test_sharing_out_doses_equals_passing_the_excess_on(seed):
    rng = np.random.default_rng(seed)
    room, weights = rng.random((2, 2, 5, 6)) * (rng.random((2, 2, 5, 6)) > 0.3)
    supply = rng.random(6) * 5 * (rng.random(6) > 0.2)
    found = share_out(supply, weights, room)
    for n in range(6):
        expected = literal_model.share_doses(supply[n], weights[..., n], room[..., n])
        np.testing.assert_allclose(found[..., n], expected, atol=1e-12)


@pytest.mark.parametrize(
    ("case", "engine"),
    [*itertools.product([*COMPILED, "two campaigns"], ENGINES), ("stages", "numpy")],
)
def test_a_batch_equals_its_single_runs(tmp_path, case, engine):
    values = {**CASES, "two campaigns": {"campaigns": [{"start": 8, "coverage": 0.2}]}}[case]
    scenario = random_scenario(tmp_path, 1, days=90, empty_cell=True).with_values(values)
    rng = np.random.default_rng(0)
    strategies = [
        Strategy(
            int(rng.integers(0, 89)),
            int(rng.integers(1, scenario.campaign.repeat_every or 40)),
            tuple(rng.random(3)),
        )
        for _ in range(140)
    ]
    rows = evaluate(load_model(scenario, engine), strategy_values(strategies))
    for strategy, row in list(zip(strategies, rows, strict=True))[::12]:
        result = simulation.simulate(scenario.with_strategy(strategy))
        for name, change in result.change.items():
            expected = np.nan if change is None else 1 + change
            assert 1 + row[f"{name}_change"] == pytest.approx(expected, rel=1e-10, nan_ok=True)
        assert row["next_peak_day"] == result.run.outcomes.next_peak.day
        assert row["doses_given"] == pytest.approx(result.run.outcomes.doses_given, rel=1e-10)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_batch_of_parameters_equals_its_single_runs(tmp_path, engine):
    scenario = random_scenario(tmp_path, 2).with_values(measures=MEASURES)
    varied = {
        "disease.beta": np.array([0.05, 0.1, 0.2]),
        "disease.onset_rate.g1": np.array([0.1, 0.5, 0.9]),
        "vaccine.waning_days": np.array([3.0, 30, 300]),
        "vaccine.infection_protection.waned": np.array([0.0, 0.3, 0.9]),
        "clinical.icu_death_probability": np.array([0.0, 0.5, 1.0]),
        "initial.exposed": np.array([0.0, 10, 500]),
        "disease.seasonality": np.array([0.0, 0.2, 0.9]),
        "disease.imports": np.array([0.01, 0, 0.001]),
        "vaccine.icu_factor": np.array([0.0, 0.5, 1]),
        "vaccine.icu_death_factor.protected": np.array([0.9, 0.5, 0]),
    }
    runs = dict(load_model(scenario, engine).run_batch(varied))
    for n in range(3):
        series = simulation.simulate(
            scenario.with_values({key: v[n] for key, v in varied.items()})
        ).run.series
        np.testing.assert_allclose(
            list(runs[n].series.values()),
            [series[name] for name in runs[n].series],
            rtol=1e-10,
            atol=1e-10,
        )


@pytest.mark.parametrize("engine", ENGINES)
def test_sparse_trips_give_what_dense_ones_do(tmp_path, engine):
    scenario = random_scenario(tmp_path, 3, patches=250, links=900, days=20)
    sparse = load_setup(scenario.with_values({"measures": MEASURES, "travel_share.g0": 0}))
    dense = dataclasses.replace(
        sparse, region=dataclasses.replace(sparse.region, trips=sparse.region.trips.toarray())
    )

    def curves(setup, engine):
        runs = batch.run_together(setup, {"disease.beta": np.array([0.1, 0.2])}, 2, engine)
        return [list(tally.series.values()) for _, tally in runs]

    np.testing.assert_allclose(
        curves(sparse, engine),
        curves(dense, "numpy"),
        rtol=1e-10,
    )


def test_a_dose_table_equals_the_campaigns_that_it_spells_out(island, tmp_path):
    people = load_setup(island).people
    rows = "".join(f"2025-02-{day},0,1000,400\n" for day in range(10, 20))
    (tmp_path / "doses.csv").write_text("date,child,adult,elder\n" + rows)
    campaigns = [
        {"start": 40, "duration": 10, "rate": doses / people, "priority": weights}
        for doses, weights in ((1000, [0, 1, 0]), (400, [0, 0, 1]))
    ]
    tabled, listed = (
        simulation.simulate(island.with_values(values))
        for values in ({"rollout.table": "doses.csv"}, {"campaigns": campaigns})
    )
    assert tabled.dose_spans == listed.dose_spans == ((40, 50), (78, 108))
    assert tabled.baseline.outcomes.doses_given == pytest.approx(14_000)
    np.testing.assert_allclose(tabled.run.series["cases"], listed.run.series["cases"], rtol=1e-10)


def test_r0_is_the_threshold_of_growth(tmp_path):
    few = {
        "exposed": 1e-6,
        "asymptomatic": 0,
        "symptomatic": 0,
        "recovered": 0,
        "protected_share": 0,
        "enabled": False,
    }
    scenario = random_scenario(tmp_path, 4, days=400).with_values(few, beta=0.001)
    critical = 0.001 / basic_reproduction_number(load_setup(scenario))
    for factor in (0.95, 1.03):
        near = scenario.with_values(beta=critical * factor)
        exposed = simulation.simulate(near).run.series["E"]
        assert (
            (exposed[-1] > exposed[-50])
            == (basic_reproduction_number(load_setup(near)) > 1)
            == (factor > 1)
        )


def test_series_add_up(island):
    result = simulation.simulate(island)
    series, patches = result.run.series, result.run.patches
    np.testing.assert_allclose(sum(series[name] for name in COMPARTMENTS), 172_000)
    np.testing.assert_allclose(
        sum(series[f"icu_{age}"] for age in island.ages), series["HR"] + series["HD"]
    )
    assert patches.deaths.sum() == pytest.approx(result.run.outcomes.deaths)
    assert patches.peak_day.argmin() == 0  # the port is seeded


def test_a_long_run_of_many_patches_keeps_their_peaks_exactly(island, monkeypatch):
    setup = load_model(island.with_values(days=499)).setup
    daily = detailed_run.run(setup).patches.cases
    cases = [COMPARTMENTS.index(name) for name in ("A", "I", "PH", "PD", "HR", "HD")]
    np.testing.assert_allclose(daily, states(setup.scenario)[:, cases].sum(axis=(1, 2, 3)))
    monkeypatch.setattr(detailed_run, "_MOST_PATCH_DAYS", daily.size // 2 - 1)
    monkeypatch.setattr(detailed_run, "_WORK_AT_ONCE", 1100 * setup.region.residents.size + 200)
    patches = detailed_run.run(setup).patches
    assert patches.block_days == 3
    assert patches.peak.tolist() == daily.max(axis=0).tolist()
    assert patches.peak_day.tolist() == daily.argmax(axis=0).tolist()
    assert patches.peak_day.min() > 12
    blocks = [daily[first : first + 3].max(axis=0) for first in range(0, 500, 3)]
    assert patches.cases.tolist() == np.array(blocks).tolist()
