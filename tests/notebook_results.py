"""One small result of each kind, made once for the tests of what a notebook shows."""

import functools
import shlex

from typer.testing import CliRunner

import simulation
from rebound_tui.cli import app
from tests.support import FIXTURES

STORED = FIXTURES / "v1"
_FIT, _SWEEP = (shlex.quote(str(STORED / name)) for name in ("fit", "sweep"))
COMMANDS = {  # that make the same results
    "run": f"run {_FIT}",
    "timing": f"timing {_FIT} --starts 0:200:10",
    "compare": f"compare {_FIT} --with 'start=40 days=300'",
    "uncertainty": f"run {_FIT} --posterior {_FIT} --draws 2",
    "front": f"pareto {_SWEEP} --objectives deaths --posterior {_FIT} --draws 2 --workers 1",
    "replicates": "run sirs --days 300 --set population=20000 --replicates 4 --workers 1",
}


def rebound(line):
    done = CliRunner().invoke(app, [*shlex.split(line), "--json"], catch_exceptions=False)
    assert done.exit_code == 0, done.output


@functools.cache
def results():
    fit, swept = simulation.open_fit(STORED / "fit"), simulation.open_sweep(STORED / "sweep")
    dated = simulation.load_scenario(STORED / "fit")
    sirs = simulation.load_scenario("sirs").with_values(days=300)
    return {
        "run": simulation.simulate(dated),
        "timing": simulation.timing(dated, "0:200:10"),
        "compare": simulation.compare_scenarios(dated, ["start=40 days=300"]),
        "sweep": swept,
        "fit": fit,
        "uncertainty": simulation.run_uncertainty(dated, fit, 2),
        "front": simulation.front_uncertainty(swept, fit, "deaths", draws=2, workers=1),
        "replicates": simulation.run_replicates(sirs.with_values(population=20_000), 4, workers=1),
        "optimum": simulation.optimize(
            sirs, limits={"infections": -0.9}, starts="77", durations="90"
        ),
        "sensitivity": simulation.sensitivity(sirs, only=["mu"]),
        "theory": simulation.theory(sirs),
        "imported": simulation.import_table("observations", FIXTURES / "v2" / "weekly.csv"),
    }
