"""One small result of each kind, made once for the tests of what a notebook shows."""

import functools
import shlex

from typer.testing import CliRunner

import simulation
from rebound_tui.cli import app
from tests.support import FIXTURES

STORED = FIXTURES / "v1"
_FIT = shlex.quote(str(STORED / "fit"))
COMMANDS = {  # that make the same results
    "run": f"run {_FIT}",
    "timing": f"timing {_FIT} --starts 0:200:10",
    "compare": f"compare {_FIT} --with 'start=40 days=300'",
    "uncertainty": f"run {_FIT} --posterior {_FIT} --draws 2",
    "replicates": "run sirs --days 60 --set population=20000 --replicates 4 --workers 1",
}


def rebound(line):
    done = CliRunner().invoke(app, [*shlex.split(line), "--json"], catch_exceptions=False)
    assert done.exit_code == 0, done.output


def _dated():
    return simulation.load_scenario(STORED / "fit")


def _sirs(**values):
    return simulation.load_scenario("sirs").with_values(days=60, **values)


MAKERS = {
    "run": lambda: simulation.simulate(_dated()),
    "timing": lambda: simulation.timing(_dated(), "0:200:10"),
    "compare": lambda: simulation.compare_scenarios(_dated(), ["start=40 days=300"]),
    "sweep": lambda: simulation.open_sweep(STORED / "sweep"),
    "fit": lambda: simulation.open_fit(STORED / "fit"),
    "uncertainty": lambda: simulation.run_uncertainty(_dated(), result("fit"), 2),
    "front": lambda: simulation.front_uncertainty(
        result("sweep"), result("fit"), "deaths", 2, workers=1
    ),
    "replicates": lambda: simulation.run_replicates(_sirs(population=20_000), 4, workers=1),
    "optimum": lambda: simulation.optimize(
        _dated(), limits={"deaths": -0.99}, starts="77", durations="90", keep_priority=True
    ),
    "sensitivity": lambda: simulation.sensitivity(_sirs(), only=["mu"]),
    "stress": lambda: simulation.stress(_sirs()),
    "theory": lambda: simulation.theory(_sirs()),
    "imported": lambda: simulation.import_table("observations", FIXTURES / "v2" / "weekly.csv"),
}


@functools.cache
def result(kind):
    return MAKERS[kind]()
