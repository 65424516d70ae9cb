import math
from threading import Event

import pytest
from numba.core import event

import simulation
from simulation.errors import Cancelled
from simulation.formats.loading import load_model
from simulation.parallel.precompile import take_up_numba
from simulation.support.engines import compile_runs_from


@pytest.fixture(autouse=True)
def usual_default():
    yield
    compile_runs_from(0)


def test_a_script_runs_with_numba_and_a_command_only_if_its_runs_are_long(island):
    assert simulation.simulate(island).model.engine == "numba"
    compile_runs_from(island.days + 10)
    assert load_model(island).engine == "numpy"
    assert load_model(island, "auto").engine == "numba"
    assert load_model(island.with_values(warm_up_days=10)).engine == "numba"


def test_a_run_is_never_compared_with_the_baseline_of_the_other_engine(island):
    compile_runs_from(math.inf)
    with_numpy = simulation.simulate(island)
    take_up_numba(Event())
    result = simulation.simulate(island.with_values(start=90))
    assert (with_numpy.model.engine, result.model.engine) == ("numpy", "numba")
    before_the_doses = [run.series["cases"][:90].tolist() for run in (result.run, result.baseline)]
    assert before_the_doses[0] == before_the_doses[1]


def test_cancelling_leaves_the_process_with_numpy(island):
    compile_runs_from(math.inf)
    cancel = Event()
    cancel.set()
    with pytest.raises(Cancelled):
        take_up_numba(cancel)
    assert load_model(island).engine == "numpy"


@pytest.mark.parametrize(
    "values",
    [
        {"infection_protection.waned": 0.2, "seasonality": 0.2, "imports": 0.001},
        {"measures": [{"day": 9, "reduction": 0.5}], "warm_up_days": 9},
        {"enabled": False},
        {"open_to_all": True, "uptake": 0.5, "priority": "elder>adult"},
        {"campaigns": [{"start": 8, "coverage": 0.2}], "boosters": True},
    ],
    ids=str,
)
def test_once_numba_is_taken_up_no_key_waits_for_a_compilation(island, values):
    """Both ways to other machine code, compiling it and reading a cache, take numba's lock."""
    with event.install_recorder("numba:compiler_lock") as recorded:
        simulation.simulate(island.with_values(values))
    assert not recorded.buffer
