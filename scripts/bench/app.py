"""How quickly the app answers, timed through a real pseudo-terminal."""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time

import rebound_tui
import simulation
from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders.run_charts import run_charts
from rebound_tui.presentation.descriptions.chart import Chart
from scripts.bench import best_of, report
from scripts.terminal import Terminal

SIZE = (140, 40)
PANELS = ((100, 20), (49, 13), (49, 13))  # the insides of the three charts at that size
LIBRARIES = """
import numpy, platformdirs, plotext, textual.app, typer
from pydantic import BaseModel
from textual.widgets import Footer, Input, Static
"""
LAST_CHART = "200k┤"  # a tick of the chart of deaths, which is drawn last


def _bare(charts: list[Chart]) -> None:
    """plotext alone, given every point of the same lines."""
    import plotext

    plotext.terminal.limit(False, False)
    for chart, size in zip(charts, PANELS, strict=True):
        plotext.figure.clear()
        plotext.figure.plot_size(*size)
        for series in chart.series:
            if len(series.x) > 1:
                signal = plotext.figure.signal(
                    series.x.tolist(), series.y.tolist(), marker="braille"
                )
                plotext.figure.draw(signal.lines())
        plotext.figure.build().string()


def main() -> None:
    for package in (simulation, rebound_tui):  # as installing does, and as the libraries are
        compileall.compile_dir(package.__path__[0], quiet=1)
    spain = simulation.load_scenario("spain")
    starts = iter(range(10, 50))
    simulate = best_of(7, lambda: simulation.simulate(spain.with_values(start=next(starts))))
    charts = run_charts(simulation.simulate(spain))
    floor = simulate + best_of(7, lambda: _bare(charts))
    loads = []
    openings = []
    keys = []
    with tempfile.TemporaryDirectory() as state:
        for attempt in range(9):
            loads.append(
                best_of(1, lambda: subprocess.run([sys.executable, "-c", LIBRARIES], check=True))
            )
            began = time.perf_counter()
            with Terminal([], SIZE, os.environ | {"XDG_STATE_HOME": state}) as terminal:
                terminal.expect(LAST_CHART)
                openings.append(time.perf_counter() - began)
                for start in range(84, 99) if attempt == 0 else ():
                    change = simulation.simulate(spain.with_values(start=start)).change["deaths"]
                    terminal.drain(0.3)
                    began = time.perf_counter()
                    terminal.send("]")
                    terminal.expect(numbers.change(change), LAST_CHART)
                    keys.append(time.perf_counter() - began)
    key, first, imports = map(statistics.median, (keys, openings, loads))
    report(
        "key to redrawn charts",
        f"{key * 1e3:.0f} ms",
        key / floor,
        f"a simulation and plotext's drawing ({floor * 1e3:.0f} ms)",
        "<= 1.5",
    )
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
