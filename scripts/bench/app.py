"""How quickly the app answers, timed through a real pseudo-terminal.

With `--against CHECKOUT`, the two checkouts take turns to open, and to answer a key.
"""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import psutil

import simulation
from rebound_tui.presentation.builders.run_charts import SURPLUS, run_charts
from rebound_tui.presentation.descriptions.chart import Chart
from scripts.bench import best_of, report
from scripts.bench.release import ROOT
from scripts.terminal import Terminal
from simulation.parallel.precompile import precompile

SIZE = (140, 40)
# The insides of the charts at that size.
PANELS = {"cases": (102, 12), SURPLUS: (52, 9), "icu": (41, 9), "deaths": (41, 9)}
LIBRARIES = """
import numpy, platformdirs, plotext, textual.app, typer
from pydantic import BaseModel
from textual.widgets import Footer, Input, Static
"""
LAST_CHART = "200k┤"  # a tick of the chart of deaths, which is drawn last
DOWN, RIGHT, LEFT = "\x1b[B", "\x1b[C", "\x1b[D"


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


def _figures(scenario: simulation.Scenario, chart: str) -> str:
    """The figures in the title of one of the charts that are drawn last."""
    (drawn,) = run_charts(simulation.simulate(scenario), [chart])
    return drawn.title.partition(": ")[2]


def _press(
    terminal: Terminal, key: str, scenario: simulation.Scenario, chart: str = "deaths"
) -> float:
    """Seconds from a key to the last byte of the charts. The title of `chart` must change."""
    figures = _figures(scenario, chart)
    began = time.perf_counter()
    terminal.send(key)
    terminal.expect(figures)
    terminal.drain(0.02)
    return terminal.heard_at - began


def _processor_seconds(process: psutil.Process, work: Callable[[], object]) -> float:
    before = sum(process.cpu_times()[:2])
    work()
    return float(sum(process.cpu_times()[:2]) - before)


def _idle_keys(terminal: Terminal, spain: simulation.Scenario) -> simulation.Scenario:
    """Each key is followed by the work that it is compared with, so that drift cancels."""
    charts = run_charts(simulation.simulate(spain), list(PANELS))
    _bare(charts)
    unseen = iter(range(200, 300))  # a start that has been run is remembered

    def floor() -> None:
        simulation.simulate(spain.with_values(start=next(unseen)))
        _bare(charts)

    keys = []
    floors = []
    for start in range(84, 104):
        keys.append(_press(terminal, "]", spain := spain.with_values(start=start)))
        terminal.drain(0.1)
        floors.append(best_of(1, floor))
    _compare("key to redrawn charts", keys, floors, "a simulation and plotext's drawing", "<= 0.35")
    return spain


def _busy_keys(terminal: Terminal, spain: simulation.Scenario) -> None:
    """Another duration sets the strip going. One key comes while it works, and one after."""
    (worker,) = psutil.Process(terminal.process.pid).children()

    def working() -> bool:
        return _processor_seconds(worker, lambda: terminal.drain(0.05)) > 0

    def move_on() -> float:
        nonlocal spain
        spain = spain.with_values(start=spain.campaign.start + 1)
        return _press(terminal, "]", spain)

    terminal.send(DOWN)
    busy = []
    idle = []
    for key, duration in [(RIGHT, 35), (LEFT, 30)] * 10:
        _press(terminal, key, spain := spain.with_values(duration=duration))
        began = time.perf_counter()
        while not working():
            pass
        rest = time.perf_counter() - began
        busy.append(move_on())
        while _processor_seconds(worker, lambda: terminal.drain(0.4)):
            pass
        move_on()
        time.sleep(rest)  # a key after a longer rest finds colder caches
        idle.append(move_on())
    _compare("  while the strip fills", busy, idle, "when it is idle", "1")


def _compare(name: str, ours: list[float], theirs: list[float], other: str, target: str) -> None:
    """Report the median of the ratios of timings that were taken in pairs."""
    ratio = statistics.median(one / its for one, its in zip(ours, theirs, strict=True))
    against = f"{other} ({statistics.median(theirs) * 1e3:.0f} ms)"
    report(name, f"{statistics.median(ours) * 1e3:.0f} ms", ratio, against, target)


def _open(checkout: Path, state: str, preset: str = "spain") -> Terminal:
    """The app of a checkout, whichever is installed or is the present folder."""
    own = {"XDG_STATE_HOME": state, "PYTHONPATH": str(checkout), "PYTHONSAFEPATH": "1"}
    return Terminal(["tui", preset], SIZE, os.environ | own)


def _wait_for_the_strip(terminal: Terminal) -> None:
    """Wait until the app has drawn everything, and has also loaded numba."""
    terminal.expect("Deaths")
    while terminal.drain(4):
        pass


def _keys_beside(other: Path, state: str, preset: str, chart: str) -> None:
    """Keys that move a preset's start, in turn with those that move Spain's in another checkout."""
    scenario = simulation.load_scenario(preset)
    spain = simulation.load_scenario("spain")
    ours = []
    theirs = []
    with _open(ROOT, state, preset) as here, _open(other, state) as there:
        _wait_for_the_strip(here)
        _wait_for_the_strip(there)
        for _ in range(30):
            before, scenario = scenario, scenario.with_values(start=scenario.campaign.start + 1)
            spain = spain.with_values(start=spain.campaign.start + 1)
            if _figures(scenario, chart) == _figures(before, chart):  # nothing shows the key's end
                here.send("]")
                there.send("]")
                here.drain(0.8)
                there.drain(0.6)
                continue
            ours.append(_press(here, "]", scenario, chart))
            here.drain(0.8)
            theirs.append(_press(there, "]", spain))
            there.drain(0.6)
    _compare(f"key on {preset}", ours, theirs, "the other's on spain", "<= 1")


def _first_chart(checkout: Path, state: str) -> float:
    began = time.perf_counter()
    with _open(checkout, state) as terminal:
        terminal.expect(LAST_CHART)
        return time.perf_counter() - began


def main(against: Path | None) -> None:
    for checkout in filter(None, (ROOT, against)):
        for package in ("simulation", "rebound_tui"):  # as installing does, and as libraries are
            compileall.compile_dir(checkout / package, quiet=1)
    precompile()
    loads = []
    ours: list[float] = []
    theirs: list[float] = []
    with tempfile.TemporaryDirectory() as state:
        with _open(ROOT, state) as terminal:
            _wait_for_the_strip(terminal)
            _busy_keys(terminal, _idle_keys(terminal, simulation.load_scenario("spain")))
        if against:
            for preset, chart in (("spain", "deaths"), ("influenza-yearly", "icu")):
                _keys_beside(against.resolve(), state, preset, chart)
        for turn in range(30):
            loads.append(
                best_of(1, lambda: subprocess.run([sys.executable, "-c", LIBRARIES], check=True))
            )
            checkouts = [(ROOT, ours), *([(against.resolve(), theirs)] if against else [])]
            for checkout, seconds in checkouts[:: -1 if turn % 2 else 1]:  # each goes first in turn
                seconds.append(_first_chart(checkout, state))
    _compare("first chart", ours, loads, "importing its libraries", "<= 1.5")
    if against:
        _compare("  beside the other checkout", ours, theirs, "its first chart", "<= 1")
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
