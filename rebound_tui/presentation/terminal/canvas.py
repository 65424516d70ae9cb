"""The gate to plotext, whose kernel can abort the process on NaN or on far-off points.

Only finite points on the canvas get through, and no more of them than it has dots.
"""

import functools
import re
import threading
from dataclasses import dataclass

import numpy as np

from rebound_tui.presentation.descriptions.chart import Stroke
from simulation.support.arrays import Floats, Mask

Cell = tuple[str, int]  # a character, and the layer that drew it last or -1
_Path = tuple[str, bytes, bytes]  # a marker, its points, and which are joined to the one before

_LOCK = threading.Lock()  # plotext has one global figure
_FIRST_COLOUR = 16
_MOST_LAYERS = 240  # a layer's number travels through plotext as its colour
_PIECES = re.compile(r"\x1b\[(?:38;5;(\d+)|[\d;]*)m|([^\x1b]+)")
_ASCII_MARKERS = {"solid": "*", "dashed": ".", "dotted": "'", "points": ".", "bars": "|"}
_DASHES = {"dashed": (2, 4), "dotted": (1, 4)}  # dots drawn, out of every so many


@dataclass(frozen=True, eq=False)
class Layer:
    """Points as shares of the canvas, from its lower left. Bars rise or hang from `base`."""

    x: Floats
    y: Floats
    stroke: Stroke
    base: float = 0.0


def rasterise(layers: list[Layer], width: int, height: int, ascii: bool) -> list[list[Cell]]:
    """The canvas's rows from the top."""
    dots = (width, height) if ascii else (2 * width, 4 * height)
    paths = []
    for layer in layers[-_MOST_LAYERS:]:
        points, joined = _thinned(layer, dots)
        marker = _ASCII_MARKERS[layer.stroke] if ascii else "braille"
        paths.append((marker, points.tobytes(), joined.tobytes()))
    skipped = len(layers) - len(paths)
    rows = _draw(tuple(paths), width, height, dots)
    return [
        [(char, layer + skipped if layer >= 0 else layer) for char, layer in row] for row in rows
    ]


def _thinned(layer: Layer, dots: tuple[int, int]) -> tuple[Floats, Mask]:
    """Dot centres as (point, 2), and whether a line leads to each."""
    shares = np.column_stack([layer.x, layer.y]).astype(float)
    valid = np.isfinite(shares).all(axis=1)
    if layer.stroke == "points":
        valid &= (np.abs(shares - 0.5) <= 0.5 + 1e-9).all(axis=1)
    points = np.minimum(np.floor(np.clip(shares[valid], 0, 1) * dots), np.array(dots) - 1) + 0.5
    if not len(points):
        return points, np.zeros(0, bool)
    if layer.stroke == "points":
        points = np.unique(points[:, 0] + 1j * points[:, 1]).view(float).reshape(-1, 2)
        return points, np.zeros(len(points), bool)
    if layer.stroke == "bars":
        feet = points.copy()
        feet[:, 1] = (
            min(np.floor(np.clip(np.nan_to_num(layer.base), 0, 1) * dots[1]), dots[1] - 1) + 0.5
        )
        return np.hstack([feet, points]).reshape(-1, 2), np.tile([False, True], len(points))
    joined = np.append(False, np.diff(np.flatnonzero(valid)) == 1)
    # Of each run of points in one column, only its ends and extremes matter.
    starts = np.flatnonzero(np.append(True, np.diff(points[:, 0]) != 0) | ~joined)
    run = np.searchsorted(starts, np.arange(len(points)), side="right")
    by_height = np.lexsort((points[:, 1], run))
    ends = np.append(starts[1:], len(points)) - 1
    keep = np.unique(np.concatenate([starts, ends, by_height[starts], by_height[ends]]))
    points, joined = points[keep], joined[keep]
    if layer.stroke in _DASHES:
        return _dashes(points, joined, *_DASHES[layer.stroke])
    steps = np.diff(points, axis=0)
    bends = np.ones(len(points), bool)  # a point inside a level stretch adds nothing
    bends[1:-1] = (steps[:-1, 1] != 0) | (steps[1:, 1] != 0) | ~joined[1:-1] | ~joined[2:]
    return points[bends], joined[bends]


def _dashes(points: Floats, joined: Mask, drawn: int, period: int) -> tuple[Floats, Mask]:
    lengths = np.where(joined[1:], np.abs(np.diff(points, axis=0)).max(axis=1), 1)
    along = np.append(0, lengths.cumsum())
    at = np.arange(along[-1] + 1)
    at = at[at % period < drawn]
    dashes = np.floor(np.column_stack([np.interp(at, along, axis) for axis in points.T])) + 0.5
    return dashes, np.zeros(len(dashes), bool)


@functools.lru_cache(maxsize=16)
def _draw(
    paths: tuple[_Path, ...], width: int, height: int, dots: tuple[int, int]
) -> list[list[Cell]]:
    import plotext

    with _LOCK:
        plotext.terminal.limit(False, False)
        figure = plotext.figure
        figure.clear()
        figure.plot_size(width, height)
        figure.theme("colorless")
        figure.axes(False)
        for name, size in zip("xy", dots, strict=True):
            ruler = figure.ruler(name)
            ruler.ticks([])
            ruler.lim(0, size)
            ruler.alignment(lim="edge")
        for number, (symbol, packed, joined) in enumerate(paths):
            if packed:
                x, y = np.frombuffer(packed).reshape(-1, 2).T.tolist()
                marker = plotext.marker(symbol, pixel=plotext.pixel(_FIRST_COLOUR + number))
                signal = figure.signal(x, y, marker=marker)
                for index in np.flatnonzero(np.frombuffer(joined, bool)).tolist():
                    signal.line(index)
                figure.draw(signal)
        drawing = figure.build().string()
    rows = []
    for line in (drawing.split("\n") + [""] * height)[:height]:
        row = []
        layer = -1
        for colour, text in _PIECES.findall(line):
            if text:
                row += [(char, layer) for char in text]
            else:
                layer = int(colour) - _FIRST_COLOUR if colour else -1
        rows.append((row + [(" ", -1)] * width)[:width])
    return rows


def warm_up() -> None:
    """Import plotext ahead of the first chart."""
    _draw((), 2, 2, (2, 2))
