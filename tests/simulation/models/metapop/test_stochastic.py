import csv

import numpy as np
import pytest
from numpy.random import SeedSequence
from scipy import optimize

import simulation
from simulation.formats.loading import load_model
from simulation.formats.writing import write_table
from simulation.models.metapop.stochastic import Metapopulation
from tests.simulation.models.metapop.test_engine import CASES
from tests.support import random_scenario, refusal

MECHANISMS = CASES | {
    "r0": {"r0": 3},
    "adjustment": {"contact_factor": 0.7, "infected_factor": 3, "drift": {"5": 1.6, "12": 0.8}},
    "an earlier measure": {"measures": [{"day": -2, "reduction": 0.6}], "hold_earlier": True},
    "the shielded wane": {
        "measures": [{"day": day, "reduction": 0.5} for day in range(0, 22, 2)],
        "protected_share": 0.9,
        "infection_protection": [0, 0.9, 0],
    },
    "a roll-out": {"campaigns": [{"start": 2, "duration": 9, "coverage": 0.4, "uptake": 0.3}]},
    "a dose table": {"rollout.table": "doses.csv", "table_boosters": True},
    "no doses in the baseline": {"rollout.table": "doses.csv", "baseline": "no_doses"},
}


def region(folder, scale):
    """A random region with an empty cell and an empty patch, and `scale` times the people."""
    scenario = random_scenario(folder, 4, days=22, empty_cell=True)
    with (folder / "patches.csv").open() as file:
        rows = list(csv.DictReader(file))
    sizes = {name: [round(float(row[name]) * scale) for row in rows] for name in scenario.ages}
    areas = [float(row["area"]) * scale for row in rows]
    write_table(folder / "patches.csv", {"id": [row["id"] for row in rows], "area": areas, **sizes})
    doses = {"day": [2, 3, 8], "g0": [900.3 * scale] * 3, "g2": [0, 400.6 * scale, 3000 * scale]}
    write_table(folder / "doses.csv", doses | {"g1": [0, 0, 0]})
    seeds = {"exposed": 90, "asymptomatic": 60, "symptomatic": 30, "initial.recovered": 100}
    return scenario.with_values({name: count * scale for name, count in seeds.items()})


@pytest.mark.parametrize("values", MECHANISMS.values(), ids=MECHANISMS)
def test_among_millions_the_mean_meets_the_deterministic_run(tmp_path, values):
    model = load_model(region(tmp_path, 1000).with_values(values))
    blocks = model.run_replicates(50, SeedSequence(1))
    for block, exact in zip(blocks, (model.run().tally, model.baseline_run.tally), strict=True):
        compared = [(block.series[name], exact.series[name]) for name in block.series]
        compared += [(block.infections, exact.infections), (block.doses_given, exact.doses_given)]
        for drawn, expected in compared:
            error = drawn.std(axis=0, ddof=1) / np.sqrt(len(drawn))
            # Five standard errors, for 3,000 comparisons; and a dose for each cell and round.
            assert (abs(drawn.mean(axis=0) - expected) <= 5 * error + 20).all()


@pytest.mark.parametrize("values", MECHANISMS.values(), ids=MECHANISMS)
def test_people_are_whole_and_stay_in_their_cell_and_doses_stay_in_supply(tmp_path, values):
    model = load_model(region(tmp_path, 0.003).with_values(values))
    tally = model.run().tally
    block = Metapopulation(model.setup, 20, np.random.default_rng(2))
    for _ in range(model.scenario.days + 1):
        assert block.people.dtype == np.int64 and block.people.min() >= 0
        assert (block.people.sum(axis=0) == model.setup.region.residents[..., None]).all()
        block.advance()
    assert 0 < block.doses_given.max() <= tally.doses_given + tally.doses_unused + 1e-6


def test_a_supply_of_under_a_dose_a_day_is_all_given(island):
    model = load_model(island.with_values(start=0, duration=20, coverage=7 / 172_000, days=20))
    run, baseline = model.run_replicates(10, SeedSequence(0))
    assert set(run.doses_given) == {7} and set(baseline.doses_given) == {0}


def test_day_zero_has_exactly_the_seeds_asked_for(island):
    scenario = island.with_values(exposed=1, asymptomatic=0, symptomatic=2, seed_patches=[], days=2)
    run, _ = load_model(scenario).run_replicates(50, SeedSequence(0))
    assert set(run.infected[:, 0]) == {3} and set(run.series["cases"][:, 0]) == {2}


def test_a_pair_is_one_history_up_to_the_start_and_throughout_without_doses(island):
    def cases(**values):
        model = load_model(island.with_values(days=60, **values))
        return [one.series["cases"] for one in model.run_replicates(8, SeedSequence(3))]

    run, baseline = cases(start=30)
    assert (run[:, :31] == baseline[:, :31]).all() and (run != baseline).any(axis=1).all()
    assert len(np.unique(baseline, axis=0)) == 8
    for alike in (*cases(start=30, coverage=0), cases(start=10)[1]):
        assert (alike == baseline).all()


def test_one_case_dies_out_as_the_daily_steps_branching_process_says(tmp_path):
    (tmp_path / "one.csv").write_text("id,area,all\n1,100,100000000\n")
    rates = {"latency_rate": 0.9, "onset_rate": 0.7, "removal_rate": 0.6}
    data = {
        "days": 60,
        "ages": ["all"],
        "region": {"patches": "one.csv"},
        "initial": {"exposed": 1, "asymptomatic": 0, "symptomatic": 0},
        "campaign": {"enabled": False},
        "disease": {"beta": 0.08, **rates},
        "clinical": {"icu_probability": 0.1, "icu_death_probability": 0.1},
        "contacts": {"per_day": 10, "at_home": 3, "at_work": 3, "travel_share": 0, "matrix": [[1]]},
    }
    model = load_model(simulation.MetapopScenario.from_data(data, tmp_path))

    def stage(ends, beta, leaving, then):
        """The chance that all lines end, for a case who infects a Poisson number each day."""
        a_day = np.exp(10 * np.log1p(-beta) * (1 - ends))
        return a_day * leaving * then / (1 - a_day * (1 - leaving))

    expected = optimize.brentq(lambda q: stage(q, 0.04, 0.7, stage(q, 0.08, 0.6, 1)) - q, 0, 0.99)
    count = 10_000
    run, _ = model.run_replicates(count, SeedSequence(4))
    error = np.sqrt(expected * (1 - expected) / count)
    assert abs((run.infected[:, -1] == 0).mean() - expected) < 4 * error
    assert abs(1 / model.reproduction_number()[0] - expected) > 8 * error


def test_a_cell_past_the_limit_is_refused(tmp_path):
    model = load_model(region(tmp_path, 100_000))
    assert "at most 999,999,999" in refusal(model.replicate_block)
