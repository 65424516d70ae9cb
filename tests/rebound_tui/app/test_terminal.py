"""The app in a real pseudo-terminal."""

import os
import re
import signal
import subprocess
import sys
import termios
from pathlib import Path

import pytest

import simulation
from scripts.terminal import Terminal
from tests.support import all_gone, wait_until, workers_of


@pytest.fixture
def warm(warm_programs):
    """For tests that look at neither the app's start nor its processes."""
    return str(warm_programs / "warm-python")


@pytest.fixture
def no_numba(tmp_path, monkeypatch):
    """Hides numba from new processes, each of which would spend a second on loading it."""
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.modules['numba'] = None\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)


def test_nothing_is_sent_while_idle(warm):
    with Terminal([], (80, 24), python=warm) as terminal:
        terminal.expect("REBOUND", "7.88k fewer.")  # the timing strip's last word
        terminal.send("]")
        terminal.drain(2.5)
        assert terminal.drain(1.5) == 0


@pytest.mark.parametrize("ending", ["quit", "hang up", "terminate"])
def test_leaving_mid_sweep_loses_nothing_and_leaves_no_worker(ending, no_numba):
    with Terminal(["tui", "--days", "300"], (80, 24)) as terminal:
        terminal.expect("REBOUND")
        terminal.send("]s")
        terminal.expect("strategies")
        terminal.send("s")
        terminal.expect("left")
        workers = workers_of(terminal.process.pid)
        if ending == "hang up":
            terminal.hang_up()
            terminal.process.wait(30)
        else:
            terminal.send("q") if ending == "quit" else terminal.process.send_signal(signal.SIGTERM)
            assert terminal.finish() == (0 if ending == "quit" else 143)
            assert termios.tcgetattr(terminal.master) == terminal.settings_before
            assert b"Unsaved changes are kept" in terminal.seen.rpartition(b"\x1b[?1049l")[2]
    assert workers
    wait_until(lambda: all_gone(workers), 10)
    assert len(simulation.open_sweep(next(Path("sweeps").glob("spain-*"))).rows) > 0
    (kept,) = Path("state").rglob("*.toml")
    assert simulation.load_scenario(kept).campaign.start == 84


def test_keys_that_arrive_together_keep_their_order(warm):
    with Terminal([], (140, 40), python=warm) as terminal:
        terminal.expect("REBOUND")
        terminal.send("\r45\r\x1b[B\r60\rp]wmine\r")
        terminal.expect("Saved mine.toml", "day 45, 60 d")
    campaign = simulation.load_scenario("mine.toml").campaign
    assert (campaign.start, campaign.duration) == (46, 60)


def test_a_whole_sweep_then_quit(warm):
    with Terminal(["tui", "sirs", "--days", "250"], (80, 24), python=warm) as terminal:
        terminal.expect("REBOUND")
        terminal.send("s")
        terminal.expect(" strategies")
        terminal.send("\x1b[B\r\x05\x1570:74\r")  # these starts in place of all
        terminal.expect("605 strategies")
        terminal.send("s")
        terminal.expect("DONE")
        terminal.send("q")
        assert terminal.finish() == 0
    assert simulation.open_sweep(next(Path("sweeps").glob("sirs-*"))).complete
    assert not list(Path().rglob("unsaved/*"))


@pytest.mark.parametrize(
    ("capabilities", "absent"),
    [
        ({"TERM": "xterm", "LC_ALL": "C"}, rb"[\x80-\xff]|[\[;][34]8;[25];"),
        (
            {"TERM": "xterm-256color", "LC_ALL": "C.UTF-8", "NO_COLOR": "1"},
            rb"\x1b\[(\d+;)*([349][0-8])[;m]",
        ),
    ],
    ids=["ascii in 16 colours", "no colour"],
)
def test_plain_terminals(capabilities, absent):
    with Terminal([], (80, 24), capabilities=capabilities) as terminal:
        terminal.expect("REBOUND", "Active cases")
        for keys, words in (("?", "save many lives"), ("?:", "an action or a field")):
            terminal.send(keys)
            terminal.expect(words)
        terminal.drain(0.5)
        assert not re.search(absent, terminal.seen)


OPENING = """
import sys, rebound_tui.cli, rebound_tui.app.launch
from rebound_tui.presentation.terminal.canvas import warm_up
warm_up()
print(*sys.modules)
"""


def test_opening_the_app_imports_only_what_the_first_chart_needs():
    loaded = subprocess.check_output([sys.executable, "-c", OPENING], text=True).split()
    assert {"rebound_tui.app.views.explore", "plotext"} <= set(loaded)
    later = ("simulation.search", "simulation.inference", "simulation.stochastic", "scipy", "numba")
    assert not [name for name in loaded if name.startswith((*later, "plotext._doc.sections"))]


@pytest.mark.skipif(sys.platform != "linux", reason="lists the libraries that a process has mapped")
def test_the_app_loads_numba_after_its_first_chart():
    def has_numba():
        return "llvmlite" in Path(f"/proc/{terminal.process.pid}/maps").read_text()

    with Terminal([], (80, 24)) as terminal:
        terminal.expect("REBOUND", "Active cases")
        assert not has_numba()
        wait_until(lambda: terminal.drain(0.1) >= 0 and has_numba(), 60)
        terminal.send("]p")
        terminal.expect("day 84")
