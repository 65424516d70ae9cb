import json
import os
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

import simulation
from simulation.parallel import pool
from simulation.parallel.precompile import precompile
from simulation.search import start_scan
from simulation.support.collector import collect_seldom, collector_paused
from tests import warm_python
from tests.support import ISLAND

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

DATA = os.environ.get("REBOUND_TEST_DATA") and Path(os.environ["REBOUND_TEST_DATA"]).resolve()


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """The collector as the app has it. By default, it takes a fifth of the app's tests."""
    collect_seldom()
    with collector_paused():
        return (yield)


@pytest.fixture(autouse=True, scope="session")
def compiled():
    """Whichever test came first on a new machine would otherwise be told of the compilation."""
    precompile()


@pytest.fixture(autouse=True, scope="session")
def font_list(tmp_path_factory):
    """Each test has an empty cache, in which matplotlib would list the machine's fonts again."""
    os.environ["MPLCONFIGDIR"] = str(tmp_path_factory.mktemp("matplotlib"))


@pytest.fixture(scope="session")
def warm_programs(compiled):
    with warm_python.serving() as folder:
        yield folder


@pytest.fixture(autouse=True, scope="session")
def warm_workers(warm_programs):
    """Workers start with their imports done, except in tests that ask for `fresh_workers`."""
    pool.sys = SimpleNamespace(executable=str(warm_programs / "warm-python"), path=sys.path)


@pytest.fixture
def fresh_workers(monkeypatch):
    monkeypatch.setattr(pool, "sys", sys)


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch):
    """Every test has a folder of its own and the same terminal."""
    monkeypatch.chdir(tmp_path)
    for name in ("NO_COLOR", "FORCE_COLOR", "REBOUND_ASCII"):
        monkeypatch.delenv(name, raising=False)
    terminal = {
        "TERM": "xterm-256color",
        "COLORTERM": "truecolor",
        "LC_ALL": "C.UTF-8",
        "COLUMNS": "80",
    }
    homes = {"XDG_STATE_HOME": str(tmp_path / "state"), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    for name, value in (terminal | homes).items():
        monkeypatch.setenv(name, value)


@pytest.fixture(autouse=True)
def no_quick_timing(request, monkeypatch):
    """Trying other starts costs seconds a run, so only tests that ask for `when` do it."""
    if "when" not in request.fixturenames:
        monkeypatch.setattr(start_scan, "_quick_timing", lambda *_: None)


@pytest.fixture
def when():
    pass


@pytest.fixture(scope="session")
def data():
    if not DATA:
        pytest.skip("needs outside data: set REBOUND_TEST_DATA to its folder")
    return DATA


@pytest.fixture
def reference_plans(data):
    path = data.parent / "reference" / "plans.json"
    if not path.exists():
        pytest.skip("needs reference/plans.json beside the outside data")
    return json.loads(path.read_text())


@pytest.fixture
def measured(data):
    return simulation.load_scenario("spain", data / "spain-provinces")


@pytest.fixture
def island(tmp_path):
    """The docs' small region, copied to island/ so that a test may damage it."""
    shutil.copytree(ISLAND, tmp_path / "island")
    return simulation.load_scenario("island/island.toml")
