"""Which patch lies under each pixel of a map. Far islands go into insets."""

import functools
from dataclasses import dataclass

import numpy as np

from simulation.outcomes.records import Places
from simulation.support.arrays import Floats, Ints, Mask

_KM_A_DEGREE = 111.2
_FAR = 0.25  # of the map's extent: an empty stretch this wide sets a group apart
_FEW = 0.25  # of the patches: a larger group is never put in an inset
_MOST_INSETS = 3
_REACH = 1.35  # radii: discs must overlap to fill the land between them
_INLAND_REACH = 1.4  # times _REACH, to close the holes that are left inland


@dataclass(frozen=True)
class MapLayout:
    """A map as pixels.

    `owners` is (row, column), and holds the number of the patch at each pixel, or -1 for none. Each
    inset is (top, left, rows, columns), in rows of text.
    """

    owners: Ints
    insets: tuple[tuple[int, int, int, int], ...]


def outlying_groups(points: Floats) -> tuple[Ints, list[Ints]]:
    """The mainland's patches, and each small group that lies far from it."""
    main = np.arange(len(points))
    groups: list[Ints] = []
    while len(main) > 3 and len(groups) < _MOST_INSETS:
        splits = []
        for along in points[main].T:
            order = np.argsort(along, kind="stable")
            gaps = np.diff(along[order])
            cut = int(gaps.argmax()) + 1
            few, many = sorted((main[order[:cut]], main[order[cut:]]), key=len)
            if len(few) <= _FEW * len(main):
                splits.append((gaps.max(), few, many))
        widest = max(splits, key=lambda split: split[0], default=None)
        if widest is None or widest[0] <= _FAR * np.ptp(points[main], axis=0).max():
            break
        groups.append(widest[1])
        main = widest[2]
    return main, groups


@functools.lru_cache(maxsize=4)
def layout(
    places: Places, rows: int, columns: int, pixel_height: int, widest_inset: int = 16
) -> MapLayout:
    """Lay patches out on pixels that are `pixel_height` times as tall as they are wide."""
    latitude = np.array(places.latitude)
    longitude = np.array(places.longitude)
    turns = np.exp(1j * np.radians(longitude))
    east = np.degrees(np.angle(turns * turns.mean().conjugate()))  # no seam at the date line
    narrowing = np.cos(np.radians(np.median(latitude)))
    points = _KM_A_DEGREE * np.column_stack([east * narrowing, -latitude])
    radii = _radii(points, np.array(places.area))
    main, groups = outlying_groups(points)
    owners = np.full((rows, columns), -1)
    side = min(columns // 5, widest_inset) if groups else 0
    _fill(owners[:, side:], main, points, radii, pixel_height)
    insets = []
    cell = 2 // pixel_height  # pixels to a row of text
    for number, group in enumerate(groups):
        height = max(min(rows // len(groups) // cell, side // 3 + 1), 2) * cell
        top = rows - (number + 1) * height
        if top >= 0 and side > 1:
            box = owners[top + cell : top + height, : side - 1]
            _fill(box, group, points, radii, pixel_height)
            insets.append((top // cell, 0, height // cell, side))
    return MapLayout(owners, tuple(insets))


def _radii(points: Floats, area: Floats) -> Floats:
    """Each patch's radius in km, from its area or else from the distance to its neighbour."""
    radii: Floats = np.sqrt(area / np.pi)
    unknown = ~np.isfinite(radii) | (radii <= 0)
    if unknown.any():
        apart = np.array([np.partition(np.hypot(*(points - one).T), 1)[1] for one in points])
        radii[unknown] = 0.65 * np.minimum(apart, 2 * np.median(apart))[unknown]
    return np.maximum(radii, 1e-3)


def _fill(owners: Ints, patches: Ints, points: Floats, radii: Floats, pixel_height: int) -> None:
    """Draw patches as overlapping discs, scaled to fit, by writing their numbers into `owners`."""
    rows, columns = owners.shape
    at = points[patches]
    reach = _REACH * radii[patches]
    low = (at - reach[:, None]).min(axis=0)
    high = (at + reach[:, None]).max(axis=0)
    step = ((high - low) / (columns, rows * pixel_height)).max()  # km across a pixel
    corner = (low + high - step * np.array([columns, rows * pixel_height])) / 2
    across = corner[0] + step * (np.arange(columns) + 0.5)
    closest = np.empty((rows, columns), int)
    distance = np.empty((rows, columns))
    for row in range(rows):
        down = corner[1] + step * pixel_height * (row + 0.5)
        reaches = np.hypot(across[:, None] - at[:, 0], down - at[:, 1]) / reach
        closest[row] = patches[reaches.argmin(axis=1)]
        distance[row] = reaches.min(axis=1)
    land = distance <= 1
    land |= _surrounded(land) & (distance <= _INLAND_REACH)
    owners[land] = closest[land]
    # A city can be smaller than a pixel, and must not vanish.
    lost = ~np.isin(patches, owners)
    pixels = ((at[lost] - corner) / (step, step * pixel_height)).astype(int)
    owners[pixels[:, 1].clip(0, rows - 1), pixels[:, 0].clip(0, columns - 1)] = patches[lost]


def _surrounded(land: Mask) -> Mask:
    """The pixels that have land somewhere on each of their four sides."""
    surrounded = np.ones(land.shape, bool)
    for axis in (0, 1):
        before = land.cumsum(axis)
        surrounded &= (before > 0) & (before < land.sum(axis, keepdims=True))
    return surrounded
