"""Pareto fronts of points whose every coordinate is better when lower."""

import numpy as np

from simulation.support.arrays import Floats, Ints

_FAR = 1e100  # stands in for infinity, on which moocore crashes


def front_indices(points: Floats) -> Ints:
    """The rows that no other row beats, by rising first coordinate. Rows with NaN are left out."""
    points = np.clip(points, -_FAR, _FAR)
    left = np.flatnonzero(~np.isnan(points).any(axis=1))
    left = left[np.lexsort(points[left].T[::-1])]
    if points.shape[1] == 2 and len(left):
        x, y = points[left].T
        best_before = np.minimum.accumulate(np.append(np.inf, y[:-1]))
        fresh = np.append(True, (np.diff(x) != 0) | (np.diff(y) != 0))
        first_of_equals = np.maximum.accumulate(np.where(fresh, np.arange(len(left)), 0))
        return np.compress((y < best_before)[first_of_equals], left)
    if points.shape[1] == 1 or not len(left):
        return np.compress((points[left] == points[left[:1]]).all(axis=1), left)
    from moocore import is_nondominated

    return np.compress(is_nondominated(points[left], keep_weakly=True), left)


def hypervolume(points: Floats) -> float:
    """The area or volume that a set of changes dominates, measured from no change."""
    import moocore

    better = np.maximum(points[(points < 0).all(axis=1)], -_FAR)
    return float(moocore.hypervolume(better, ref=np.zeros(points.shape[1]))) if len(better) else 0.0


def distance_to_front(points: Floats, front: Ints) -> Floats:
    """By how much each point must improve in every coordinate to be beaten no more."""
    points = np.clip(points, -_FAR, _FAR)
    distance = np.zeros(len(points))
    for point in points[front]:
        distance = np.maximum(distance, (points - point).min(axis=1))
    return distance
