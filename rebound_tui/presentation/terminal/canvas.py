"""Drawing lines and points as dots. This is the only module that may call plotext.

plotext can abort the process on NaN or on a far-off point, so it is given only finite points on the
canvas. Its cost grows with the points, so it gets only the corners of lines, and single dots are
set here.
"""

import functools
import math
import re
import sys
import threading
import types
from dataclasses import dataclass
from typing import Any

import numpy as np

from rebound_tui.presentation.descriptions.chart import Stroke
from simulation.support.arrays import Floats, Ints, Mask

_Path = tuple[str, bytes, bytes]  # a marker, its points, and which are joined to the one before

_LOCK = threading.Lock()  # plotext has one global figure
_FIRST_COLOUR = 16
_MOST_LAYERS = 240  # a layer's number travels through plotext as its colour
_PIECES = re.compile(r"\x1b\[(?:38;5;(\d+)|[\d;]*)m|([^\x1b]+)")
ASCII_MARKERS = {"solid": "*", "dashed": ".", "dotted": "'", "points": ".", "bars": "|"}
_BRAILLE = np.array([chr(0x2800 + bits) for bits in range(256)], object)
_BITS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])  # of a cell's dots, from its top left
_STRAY = 0.5  # dots by which a line may miss a point that is left out
_DASHES = {"dashed": (2, 3), "dotted": (1, 4)}  # dots drawn, out of every so many


@dataclass(frozen=True, eq=False)
class Layer:
    """A series to draw. `x` and `y` run from 0 to 1, from the lower left. Bars start at `base`."""

    x: Floats
    y: Floats
    stroke: Stroke
    base: float = 0.0


@dataclass(frozen=True)
class Raster:
    """A drawn canvas. Arrays are (row, column) from the top left.

    `bits` holds each cell's dots as braille bits, and `layers` the last layer drawn in it, or -1.
    """

    bits: Ints
    layers: Ints


def dots_of(width: int, height: int, ascii: bool) -> tuple[int, int]:
    """How many dots a canvas has, across and up."""
    return (width, height) if ascii else (2 * width, 4 * height)


def rasterise(layers: list[Layer], width: int, height: int, ascii: bool) -> Raster:
    """Draw layers, the later over the earlier."""
    dots = dots_of(width, height, ascii)
    raster = Raster(np.zeros((height, width), int), np.full((height, width), -1))
    paths = {}
    for number, layer in enumerate(layers):
        points, joined = _thinned(layer, dots)
        if joined.any():
            points, joined = _corners(points, joined)
            paths[number] = ("*" if ascii else "braille", points.tobytes(), joined.tobytes())
            continue
        across = points[:, 0].astype(int)
        down = dots[1] - 1 - points[:, 1].astype(int)
        cells = (down, across) if ascii else (down // 4, across // 2)
        np.bitwise_or.at(raster.bits, cells, _BITS[down % 4, across % 2])
        raster.layers[cells] = number
    if numbers := list(paths)[-_MOST_LAYERS:]:
        lines = _draw(tuple(paths[number] for number in numbers), width, height, dots)
        np.bitwise_or(raster.bits, lines.bits, out=raster.bits)
        np.maximum(raster.layers, np.array([*numbers, -1])[lines.layers], out=raster.layers)
    return raster


def characters(raster: Raster, layers: list[Layer], ascii: bool) -> Any:
    """The character for each cell of a raster: braille, or in ASCII its layer's marker."""
    if ascii:
        markers = [ASCII_MARKERS[layer.stroke] for layer in layers]
        return np.array([*markers, " "], object)[raster.layers]
    return _BRAILLE[raster.bits]


def _corners(points: Floats, joined: Mask) -> tuple[Floats, Mask]:
    """Simplify a line: drop each point that is almost on the straight line between corners."""
    places = points.tolist()
    joins = joined.tolist()
    keep = [0]
    low, high = -math.inf, math.inf  # the slopes from the last corner that suit all points since
    for index in range(1, len(places)):
        x, y = places[index]
        corner_x, corner_y = places[keep[-1]]
        onward = joins[index] and x > places[index - 1][0]
        if not onward or not low <= (y - corner_y) / (x - corner_x) <= high:
            if keep[-1] != index - 1:
                keep.append(index - 1)
            low, high = -math.inf, math.inf
            if not onward:
                keep.append(index)
                continue
            corner_x, corner_y = places[index - 1]
        low = max(low, (y - _STRAY - corner_y) / (x - corner_x))
        high = min(high, (y + _STRAY - corner_y) / (x - corner_x))
    if keep[-1] != len(places) - 1:
        keep.append(len(places) - 1)
    return points[keep], joined[keep]


def _thinned(layer: Layer, dots: tuple[int, int]) -> tuple[Floats, Mask]:
    """The dots that a layer needs, as (point, 2), and whether each is joined to the one before."""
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
    keep = np.zeros(len(points), bool)
    keep[np.concatenate([starts, ends, by_height[starts], by_height[ends]])] = True
    points = points[keep]
    joined = joined[keep]
    if layer.stroke in _DASHES:
        return _dashes(points, joined, *_DASHES[layer.stroke])
    steps = np.diff(points, axis=0)
    bends = np.ones(len(points), bool)  # a point inside a level stretch adds nothing
    bends[1:-1] = (steps[:-1, 1] != 0) | (steps[1:, 1] != 0) | ~joined[1:-1] | ~joined[2:]
    return points[bends], joined[bends]


def _dashes(points: Floats, joined: Mask, drawn: int, period: int) -> tuple[Floats, Mask]:
    """A line as single dots, of which the first `drawn` in every `period` are kept."""
    lengths = np.where(joined[1:], np.abs(np.diff(points, axis=0)).max(axis=1), 1)
    along = np.append(0, lengths.cumsum())
    at = np.arange(along[-1] + 1)
    at = at[at % period < drawn]
    dashes = np.floor(np.column_stack([np.interp(at, along, axis) for axis in points.T])) + 0.5
    return dashes, np.zeros(len(dashes), bool)


@functools.cache
def _plotext() -> Any:
    """plotext without its interactive manual, which takes over half of its import to build."""
    manual: Any = types.SimpleNamespace(docs=None)
    sys.modules.setdefault("plotext._doc.doc", manual)
    import plotext

    return plotext


@functools.cache
def _figure() -> Any:
    """plotext's figure, as a bare canvas. Setting it up costs as much as drawing a line."""
    plotext = _plotext()
    plotext.terminal.limit(False, False)
    figure = plotext.figure
    figure.clear()
    figure.theme("colorless")
    figure.axes(False)
    for name in "xy":
        figure.ruler(name).ticks([])
        figure.ruler(name).alignment(lim="edge")
    return figure


@functools.lru_cache(maxsize=16)
def _draw(paths: tuple[_Path, ...], width: int, height: int, dots: tuple[int, int]) -> Raster:
    """Draw paths with plotext, and read the cells back from the text that it prints."""
    with _LOCK:
        plotext = _plotext()
        figure = _figure()
        figure.clear.data()
        figure.plot_size(width, height)
        for name, size in zip("xy", dots, strict=True):
            figure.ruler(name).lim(0, size)
        for number, (symbol, points, joined) in enumerate(paths):
            if points:
                x, y = np.frombuffer(points).reshape(-1, 2).T.tolist()
                marker = plotext.marker(symbol, pixel=plotext.pixel(_FIRST_COLOUR + number))
                signal = figure.signal(x, y, marker=marker)
                for index in np.flatnonzero(np.frombuffer(joined, bool)).tolist():
                    signal.line(index)
                figure.draw(signal)
        drawing = figure.build().string()
    raster = Raster(np.zeros((height, width), int), np.full((height, width), -1))
    for row, line in enumerate(drawing.split("\n")[:height]):
        column = 0
        layer = -1
        for colour, text in _PIECES.findall(line):
            if not text:
                layer = int(colour) - _FIRST_COLOUR if colour else -1
            elif layer >= 0:
                for at, char in enumerate(text[: max(width - column, 0)], column):
                    if char != " ":
                        raster.bits[row, at] = ord(char) & 0xFF
                        raster.layers[row, at] = layer
            column += len(text)
    return raster


def warm_up() -> None:
    """Import plotext ahead of the first chart."""
    _draw((), 2, 2, (2, 2))
