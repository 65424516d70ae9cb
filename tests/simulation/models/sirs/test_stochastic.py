import numpy as np
import pytest
from numpy.random import SeedSequence

import simulation
from simulation.formats.loading import load_model
from simulation.models.sirs.stochastic import SirsPopulation, steps_a_day
from simulation.models.whole_people import run_pair

SIRS = simulation.load_scenario("sirs")
QUIET = SIRS.with_values({"campaign.enabled": False})
CAMPAIGN = {"start": 10, "duration": 25, "coverage": 0.5, "delta": 0.05, "days": 70}
MECHANISMS = {
    "constant": {},
    "the floor": {"coverage": 3, "imports": 1e-4},
    "threshold": {"policy": "threshold", "coverage": 0.6},
    "threshold in seasons": {"policy": "threshold", "seasonality": 0.4, "season_peak": 120},
    "imports alone": {"imports": 1e-3, "initial_infected": 0},
    "r0 and adjustment": {"r0": 3, "contact_factor": 0.8, "infected_factor": 4, "drift": {"20": 2}},
}


def replicates(scenario, count, seed=0):
    return load_model(scenario).run_replicates(count, SeedSequence(seed))


def standard_error(drawn):
    return drawn.std(axis=0, ddof=1) / np.sqrt(len(drawn))


@pytest.mark.parametrize(("r0", "cases"), [(2, 1), (2, 3), (4, 1)])
def test_n_cases_die_out_with_chance_one_over_r0_to_the_n(r0, cases):
    count = 10_000
    scenario = QUIET.with_values(r0=r0, population=1e6, initial_infected=cases / 1e6, days=14)
    run, _ = replicates(scenario, count)
    expected = r0**-cases
    error = np.sqrt(expected * (1 - expected) / count)
    assert abs((run.infected[:, -1] == 0).mean() - expected) < 4 * error


def test_large_outbreaks_reach_the_final_size():
    scenario = QUIET.with_values(delta=0, population=1e5, initial_infected=1e-5, days=100)
    run, _ = replicates(scenario, 400)
    large = run.infections[run.infections > 1000] / 1e5
    assert abs(large.mean() - 0.796812) < 4 * standard_error(large)


@pytest.mark.parametrize("values", MECHANISMS.values(), ids=MECHANISMS)
def test_among_millions_the_mean_meets_the_deterministic_run(values):
    people = 5e6
    model = load_model(SIRS.with_values(CAMPAIGN | values, population=people))
    blocks = model.run_replicates(30, SeedSequence(1))
    for block, exact in zip(blocks, (model.run().tally, model.baseline_run.tally), strict=True):
        for drawn, expected in (
            (block.series["cases"], exact.series["cases"]),
            (block.infections, exact.infections),
        ):
            assert (
                abs(drawn.mean(axis=0) - expected * people) <= 5 * standard_error(drawn) + 0.01
            ).all()
        assert block.doses_given.mean() / people == pytest.approx(exact.doses_given, abs=0.002)


@pytest.mark.parametrize("people", [3000, 47e6])
def test_halving_the_steps_changes_nothing_beyond_noise(people):
    scenario = SIRS.with_values(CAMPAIGN, population=people, initial_infected=0.002)

    def figures(steps):
        first, second = np.random.default_rng(steps).spawn(2)
        baseline = SirsPopulation(scenario.baseline_scenario(), 100, first, steps)
        run, _ = run_pair(baseline, (scenario, None), 10, scenario.days, second)
        return np.column_stack([run.infected.max(axis=1), run.infected[:, -1], run.infections])

    usual, halved = (figures(steps_a_day(scenario) * times) for times in (1, 2))
    error = np.hypot(standard_error(usual), standard_error(halved))
    assert (abs(usual.mean(axis=0) - halved.mean(axis=0)) < 4 * error).all()


@pytest.mark.parametrize("policy", ["constant", "threshold"])
def test_people_are_whole_and_conserved_and_doses_stay_in_supply(policy):
    values = {"population": 300, "initial_infected": 0.05, "policy": policy, "imports": 0.01}
    scenario = SIRS.with_values(CAMPAIGN | values, coverage=0.111, start=0)
    block = SirsPopulation(scenario, 50, np.random.default_rng(0), steps_a_day(scenario))
    for _ in range(scenario.days):
        block.advance()
        people = np.array([block.susceptible, block.infected, block.recovered])
        assert people.dtype == np.int64 and people.min() >= 0 and set(people.sum(axis=0)) == {300}
    assert block.doses_given.max() == 33


def test_a_pair_is_one_history_up_to_the_start_and_throughout_without_doses():
    scenario = SIRS.with_values(CAMPAIGN, days=25)
    run, baseline = (one.infected for one in replicates(scenario, 5))
    assert (run[:, :11] == baseline[:, :11]).all() and (run[:, -1] != baseline[:, -1]).all()
    for alike in replicates(scenario.with_values(coverage=0), 5):
        assert (alike.infected == baseline).all()
