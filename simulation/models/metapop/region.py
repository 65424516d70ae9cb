"""Where people live and where they travel."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from simulation.outcomes.records import Places
from simulation.support.arrays import Floats, Ints, ratio
from simulation.support.reprs import fields_in_brief

EARTH_RADIUS_KM = 6371.0
GRAVITY_STAY = 0.95
_ALWAYS_DENSE = 200  # patches
_DENSE_FILL = 0.1  # above this share of links, BLAS beats a sparse product


@dataclass(frozen=True, eq=False)
class Region:
    """Patches and the trips between them."""

    ids: tuple[str, ...]
    names: tuple[str, ...]
    area: Floats  # (patch), km²; infinite where the table has none, which leaves no density effect
    residents: Floats  # (age, patch)
    trips: Any  # (origin, destination), rows summing to 1: an array or a scipy sparse array
    notes: tuple[str, ...] = ()
    latitude: Floats | None = None  # (patch), degrees, where the table has them
    longitude: Floats | None = None

    __repr__ = fields_in_brief

    @property
    def places(self) -> Places | None:
        """Where the patches lie, if every one has coordinates."""
        if self.latitude is None or self.longitude is None:
            return None
        if not np.isfinite([self.latitude, self.longitude]).all():
            return None
        columns = (self.latitude, self.longitude, self.area)
        return Places(*(tuple(column.tolist()) for column in columns))


def trips_matrix(patches: int, origin: Ints, destination: Ints, amount: Floats) -> Any:
    """Row-normalised trips, dense or sparse as the region needs. No trips means staying home."""
    totals = np.bincount(origin, amount, patches).astype(float)
    idle = np.flatnonzero(totals == 0)
    share = np.concatenate([ratio(amount, totals[origin]), np.ones(len(idle))])
    where = (np.concatenate([origin, idle]), np.concatenate([destination, idle]))
    if patches <= _ALWAYS_DENSE or len(share) > _DENSE_FILL * patches**2:
        dense = np.zeros((patches, patches))
        np.add.at(dense, where, share)
        return dense
    from scipy import sparse

    # The compiled run is made for 32-bit indices, and others would cost a second compilation.
    return sparse.csr_array((share, np.array(where, np.int32)), shape=(patches, patches))


def gravity_trips(latitude: Floats, longitude: Floats, people: Floats) -> Floats:
    """95% stay; the rest go in proportion to population over squared distance."""
    lat = np.radians(latitude)
    lon = np.radians(longitude)
    points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    pull = np.empty((len(people), len(people)))
    for origin, point in enumerate(points):  # all pairs at once would take gigabytes
        chord = np.sqrt(((points - point) ** 2).sum(axis=1))
        km = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1))
        pull[origin] = people / np.maximum(km, 0.1) ** 2  # two patches may have the same centre
    np.fill_diagonal(pull, 0)
    trips = (1 - GRAVITY_STAY) * ratio(pull, pull.sum(axis=1, keepdims=True))
    np.fill_diagonal(trips, 1 - trips.sum(axis=1))
    return trips
