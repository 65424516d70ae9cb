"""A map of the patches as the shapes of an SVG."""

import itertools
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rebound_tui.presentation import print_style
from rebound_tui.presentation.descriptions.patch_map import PatchMap
from rebound_tui.presentation.map_layout import layout
from rebound_tui.presentation.page.plot import box

_ROWS = 180
_COLUMNS = 260


@dataclass(frozen=True)
class PatchShape:
    """One patch: its name and figure, its colour and its outline."""

    label: str
    colour: str
    path: str


@dataclass(frozen=True)
class SvgMap:
    """All that the template needs to draw one map. Boxes are (left, top, width, height)."""

    patches: list[PatchShape]
    insets: list[tuple[int, int, int, int]]
    key: list[str]
    no_value: ClassVar[str] = "#d5d9df"
    view: ClassVar[tuple[int, int, int, int]] = (-1, -1, _COLUMNS + 2, _ROWS + 2)


def svg_map(shown: PatchMap) -> SvgMap:
    """Turn a map's description into SVG shapes."""
    laid = layout(shown.places, _ROWS, _COLUMNS, 1, widest_inset=_COLUMNS)
    paths: dict[int, str] = {}
    for row, owners in enumerate(laid.owners):
        edges = np.flatnonzero(np.diff(owners, prepend=-2, append=-2)).tolist()
        for first, end in itertools.pairwise(edges):
            if (patch := int(owners[first])) >= 0:
                paths[patch] = paths.get(patch, "") + box(first, end, row, row + 1)
    key = [print_style.colour(role) for role in shown.key]
    colours = [*key, SvgMap.no_value]
    patches = [
        PatchShape(
            f"{shown.names[patch]}: {shown.figures[patch]}", colours[shown.classes[patch]], path
        )
        for patch, path in paths.items()
    ]
    # The layout counts an inset's rows as a terminal does, two pixels to each.
    insets = [(left, 2 * top, columns, 2 * rows) for top, left, rows, columns in laid.insets]
    return SvgMap(patches, insets, key)
