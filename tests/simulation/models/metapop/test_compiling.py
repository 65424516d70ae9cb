import json
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
from typer.testing import CliRunner

from rebound_tui.cli import app
from simulation.models.metapop.compiling import Compiled
from simulation.support.extras import numba_works


def add_one(values):
    values[0] += 1


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_an_emptied_cache_is_passed_over_and_then_refilled(suffix, tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    values = np.zeros(1)
    Compiled(add_one)(values)
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(b"")
    Compiled(add_one)(values)
    Compiled(add_one)(values)
    assert values[0] == 3
    assert path.stat().st_size > 0


@pytest.fixture
def broken_numba(tmp_path, monkeypatch):
    Path("numba.py").write_text("raise ImportError('Numba needs an older NumPy')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "numba")
    numba_works.cache_clear()
    yield
    numba_works.cache_clear()


def test_a_numba_that_cannot_be_imported_gives_way_to_numpy(island, broken_numba):
    line = "sweep island/island.toml --starts 9 --durations 30 --priority 1,1,1 --out s --json"
    result = CliRunner().invoke(app, line)
    assert json.loads(result.stdout)["engine"] == "numpy"
    assert result.stderr.count("note: The slower numpy engine is used") == 1
    result = CliRunner().invoke(app, f"{line} --engine numba")
    assert result.exit_code == 2
    assert "needs an older NumPy" in result.stderr
