"""Regenerate screenshots/ from the real app: make screenshots."""

import asyncio
import contextlib
import os
import re
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import cast

import numpy as np
import resvg_py
from textual.pilot import Pilot

import simulation
from rebound_tui.app.main import ReboundApp
from simulation.formats.writing import write_table

FOLDER = Path(__file__).resolve().parents[1] / "screenshots"
README = (90, 31)  # its text can still be read at the width of a README
MEDIUM = (140, 40)

# A picture's name: its preset, its size, and the keys that lead to it.
SHOTS: dict[str, tuple[str, tuple[int, int], list[str]]] = {
    "spain": ("spain", README, []),
    "regions": ("spain", MEDIUM, []),
    "regions-map": ("spain", MEDIUM, ["m"]),
    "pareto": ("spain", MEDIUM, ["3", "o", "enter", "4"]),
    "fit": ("spain", MEDIUM, ["5", "o", "enter"]),
}


async def settle(pilot: Pilot[None]) -> None:
    """Wait until the app has nothing left to do."""
    app = cast(ReboundApp, pilot.app)
    await pilot.pause()
    while app.key_order.busy or any(worker.is_running for worker in app.workers):
        app.key_order.hurry()
        await asyncio.sleep(0.02)
        await pilot.pause()


def to_png(svg: str) -> bytes:
    """Render a screenshot with a font that is installed and has braille behind it."""
    svg = re.sub(r"@font-face \{.*?\}", "", svg, flags=re.S)
    svg = re.sub(r"font-family: [^;]*;", "font-family: DejaVu Sans Mono;", svg)
    return bytes(resvg_py.svg_to_bytes(svg_string=svg))


async def shoot(
    source: str, size: tuple[int, int], keys: Sequence[str], ascii: bool = False
) -> bytes:
    """The app's screen after some keys."""
    os.environ.pop("NO_COLOR", None)
    os.environ |= {"TERM": "xterm-256color", "COLORTERM": "truecolor"}
    app = ReboundApp(simulation.load_scenario(source), source, ascii=ascii)
    async with app.run_test(size=size) as pilot:
        await settle(pilot)
        for key in keys:
            await pilot.press(key)
            await settle(pilot)
        return to_png(app.export_screenshot(title="rebound"))


def prepare() -> None:
    """A search, and a fit to made-up observations: the preset's own curve with noise."""
    spain = simulation.load_scenario("spain")
    simulation.sweep(spain, simulation.make_grid(spain, budget=2500), out="sweeps/spain")
    scenario = simulation.load_scenario("spain-2021")
    cases = simulation.simulate(scenario).baseline.series["cases"][:100:2]
    noise = np.random.default_rng(0).normal(1, 0.06, len(cases))
    write_table(Path("synthetic.csv"), {"day": range(0, 100, 2), "cases": (cases * noise).round()})
    simulation.calibrate(scenario, "synthetic.csv", "fits/synthetic")


def main(names: Sequence[str]) -> None:
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        os.environ["XDG_STATE_HOME"] = scratch
        prepare()
        for name in names or SHOTS:
            (FOLDER / f"{name}.png").write_bytes(asyncio.run(shoot(*SHOTS[name])))
            print(f"screenshots/{name}.png")


if __name__ == "__main__":
    main(sys.argv[1:])
