"""How quickly the app answers, timed through a real pseudo-terminal."""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable

import psutil

import rebound_tui
import simulation
from rebound_tui.presentation.builders.run_charts import SURPLUS, run_charts
from rebound_tui.presentation.descriptions.chart import Chart
from scripts.bench import best_of, report
from scripts.terminal import Terminal

SIZE = (140, 40)
# The insides of the charts at that size.
PANELS = {"cases": (57, 12), SURPLUS: (41, 12), "icu": (49, 10), "deaths": (49, 10)}
LIBRARIES = """
import numpy, platformdirs, plotext, textual.app, typer
from pydantic import BaseModel
from textual.widgets import Footer, Input, Static
"""
LAST_CHART = "200k┤"  # a tick of the chart of deaths, which is drawn last
STRIP_DONE = "day 223 ("  # the best start, which the timing strip finds last


def _bare(charts: list[Chart]) -> None:
    """plotext alone, given every point of the same lines."""
    import plotext

    plotext.terminal.limit(False, False)
    for chart, size in zip(charts, PANELS.values(), strict=True):
        plotext.figure.clear()
        plotext.figure.plot_size(*size)
        for x, y in [(one.x, one.y) for one in chart.series] + [(a.x, a.y) for a in chart.stack]:
            if len(x) > 1:
                signal = plotext.figure.signal(x.tolist(), y.tolist(), marker="braille")
                plotext.figure.draw(signal.lines())
        plotext.figure.build().string()


def _press(terminal: Terminal, key: str, scenario: simulation.Scenario) -> float:
    """Seconds from a key to the last chart of the scenario that it leads to."""
    result = simulation.simulate(scenario)
    (deaths,) = run_charts(result, ["deaths"])
    began = time.perf_counter()
    terminal.send(key)
    terminal.expect(deaths.title, LAST_CHART)
    return time.perf_counter() - began


def _keys(terminal: Terminal) -> None:
    """Each key is followed by the work that it is compared with, so that drift cancels."""
    spain = simulation.load_scenario("spain")
    charts = run_charts(simulation.simulate(spain), list(PANELS))
    _bare(charts)
    unseen = iter(range(200, 300))  # a start that has been run is remembered

    def floor() -> None:
        simulation.simulate(spain.with_values(start=next(unseen)))
        _bare(charts)

    terminal.expect(STRIP_DONE)
    terminal.drain(1)
    app = psutil.Process(terminal.process.pid)
    spent = 0.0
    idle = []
    floors = []
    floor_work = []
    for start in range(84, 104):
        scenario = spain.with_values(start=start)
        simulation.simulate(scenario)
        spent -= sum(app.cpu_times()[:2])
        idle.append(_press(terminal, "]", scenario))
        spent += sum(app.cpu_times()[:2])
        terminal.drain(0.1)
        floor_work.append(_processor_seconds(lambda: floors.append(best_of(1, floor))))
    work = spent / len(idle)
    # Another duration sets the strip going again, and the next key comes while it works.
    terminal.send("\x1b[B")
    busy = []
    for number in range(1, 8):
        changed = spain.with_values(start=102 + number, duration=30 + 5 * number)
        _press(terminal, "\x1b[C", changed)
        terminal.drain(0.1)
        time.sleep(0.2)
        busy.append(_press(terminal, "]", changed.with_values(start=103 + number)))
    key, bare, bare_work = map(statistics.median, (idle, floors, floor_work))
    against = "a simulation and plotext's drawing"
    for name, ours, theirs, other, target in (
        ("key to redrawn charts", key, bare, against, "<= 0.5"),
        ("  processor time", work, bare_work, against, ""),
        ("  while the strip fills", statistics.median(busy), key, "when it is idle", "1"),
    ):
        report(
            name, f"{ours * 1e3:.0f} ms", ours / theirs, f"{other} ({theirs * 1e3:.0f} ms)", target
        )


def _processor_seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def main() -> None:
    for package in (simulation, rebound_tui):  # as installing does, and as the libraries are
        compileall.compile_dir(package.__path__[0], quiet=1)
    loads = []
    openings = []
    with tempfile.TemporaryDirectory() as state:
        for attempt in range(9):
            loads.append(
                best_of(1, lambda: subprocess.run([sys.executable, "-c", LIBRARIES], check=True))
            )
            began = time.perf_counter()
            with Terminal([], SIZE, os.environ | {"XDG_STATE_HOME": state}) as terminal:
                terminal.expect(LAST_CHART)
                openings.append(time.perf_counter() - began)
                if attempt == 0:
                    _keys(terminal)
    first, imports = map(statistics.median, (openings, loads))
    report(
        "first chart",
        f"{first * 1e3:.0f} ms",
        first / imports,
        f"importing its libraries ({imports * 1e3:.0f} ms)",
        "<= 1.5",
    )
    timed = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "rebound_tui", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    loaded = {line.rpartition("|")[2].strip() for line in timed.stderr.splitlines()}
    print(
        "--help imports, of numpy, scipy, textual and plotext:",
        ", ".join(loaded & {"numpy", "scipy", "textual", "plotext"}) or "none",
    )
