"""Batches whose members each have a warm-up of their own."""

import numpy as np
import pytest

from simulation.formats.loading import load_model
from simulation.models.metapop.engine import Engine
from simulation.models.metapop.layout import every_row
from tests.support import ENGINES, random_scenario

VARIED = {
    "disease.r0": np.array([1.5, 2.5, 4.0]),
    "disease.immunity_days": np.array([9.0, 30.0, 15.0]),
    "disease.season_peak": np.array([-20.5, 3.0, 100.25]),
    "disease.imports": np.array([0, 1e-3, 1e-2]),
    "initial.recovered": np.array([0.0, 20.0, 5.0]),
}
QUIET = {"campaign.enabled": False}
CASES = {
    "one patch": (1, QUIET, ENGINES),
    "several patches": (3, QUIET, ENGINES),
    "a restriction": (3, QUIET | {"restriction.strength": 0.5, "restriction.start": 4}, ENGINES),
    "people react": (3, QUIET | {"halved_at": 0.01}, ["numpy"]),
    "doses, adjusted": (3, {"contact_factor": 1.2, "infected_factor": 2}, ENGINES),
    "stages, a variant": (
        3,
        {"immunity_stages": 3, "escapes": [{"day": 0, "share": 0.5}]},
        ["numpy"],
    ),
}


@pytest.mark.parametrize(("patches", "values", "engines"), CASES.values(), ids=CASES)
def test_each_member_equals_a_single_run(tmp_path, patches, values, engines):
    scenario = random_scenario(tmp_path, 1, patches, 2, 25)
    scenario = scenario.with_values({"r0": 2, "warm_up_days": 30, "seasonality": 0.4, **values})
    single = load_model(scenario, "numpy")
    for engine in engines:
        tallies = dict(load_model(scenario, engine).run_batch(VARIED))
        for member in range(3):
            own = {key: float(array[member]) for key, array in VARIED.items()}
            expected = single.with_values(own).run().tally
            assert tallies[member].infections == pytest.approx(expected.infections, 1e-10)
            for name, curve in expected.series.items():
                np.testing.assert_allclose(tallies[member].series[name], curve, 1e-10, 1e-9, name)


def test_the_compiled_loop_is_not_given_people_who_react(island):
    pytest.importorskip("numba")

    def is_given(scenario):
        setup = load_model(scenario).setup
        varied = {"disease.beta": np.array([0.05, 0.06])}
        runs = Engine(setup, every_row(setup.structure), (), varied, engine="numba")
        return runs.is_undisturbed_batch

    assert is_given(island) and not is_given(island.with_values(halved_at=0.01))
