"""Pareto fronts of points whose every coordinate is better when lower."""

import numpy as np

from simulation.support.arrays import Floats, Ints


def front_indices(points: Floats) -> Ints:
    """The rows that no other row beats, by rising first coordinate. Rows with NaN are left out."""
    left = np.flatnonzero(~np.isnan(points).any(axis=1))
    left = left[np.lexsort(points[left].T[::-1])]
    if points.shape[1] == 2 and len(left):
        x, y = points[left].T
        best_before = np.minimum.accumulate(np.append(np.inf, y[:-1]))
        fresh = np.append(True, (np.diff(x) != 0) | (np.diff(y) != 0))
        first_of_equals = np.maximum.accumulate(np.where(fresh, np.arange(len(left)), 0))
        return np.compress((y < best_before)[first_of_equals], left)
    front = []
    while len(left):  # in this order nothing later can beat the first
        best, left = left[0], left[1:]
        front.append(best)
        rest = points[left]
        left = left[(rest < points[best]).any(axis=1) | (rest == points[best]).all(axis=1)]
    return np.array(front, dtype=np.int64)


def hypervolume(points: Floats) -> float:
    """The area that a set of two-objective changes dominates, measured from no change."""
    better = points[(points < 0).all(axis=1)]
    x, y = better[front_indices(better)].T
    return float(np.diff(np.append(x, 0)) @ -y)


def distance_to_front(points: Floats, front: Ints) -> Floats:
    """By how much each point must improve in every coordinate to be beaten no more."""
    distance = np.zeros(len(points))
    for point in points[front]:
        distance = np.maximum(distance, (points - point).min(axis=1))
    return distance
