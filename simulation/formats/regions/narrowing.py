"""A region cut down to some of its patches (`region.within`), or pooled into one."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from simulation.errors import InputError
from simulation.models.metapop.region import Region, trips_matrix
from simulation.scenario.geography import Geography
from simulation.support.arrays import Floats, Mask
from simulation.support.messages import Message, problem
from simulation.support.suggestions import suggest


def patches_named(region: Region, names: Sequence[str], key: str = "region.within") -> Mask:
    """Which patches have one of these ids or names, in any case. No names means every patch."""
    chosen = np.full(len(region.ids), not names)
    for name in names:
        matches = (
            np.array([one.casefold() == name.casefold() for one in known])
            for known in (region.ids, region.names)
        )
        found = next((match for match in matches if match.any()), None)
        if found is None:
            raise InputError(problem(key, f"no region {name!r}; {suggest(name, region.names)}"))
        chosen |= found
    return chosen


def narrowed(region: Region, geography: Geography) -> Region:
    """The patches that a scenario models, out of all those in its table."""
    if geography.within:
        region = _kept(region, patches_named(region, geography.within))
    return _pooled(region) if geography.pooled and len(region.ids) > 1 else region


def narrowed_state(state: Floats, whole: Region, geography: Geography) -> Floats:
    """People whose last axis is the patches of the `whole` table, in the `narrowed` patches."""
    state = state[..., patches_named(whole, geography.within)]
    return state.sum(axis=-1, keepdims=True) if geography.pooled else state


def _kept(region: Region, kept: Mask) -> Region:
    """Some patches alone. Whoever travelled to any other stays at home."""
    from scipy import sparse

    if not region.residents[:, kept].any():
        raise InputError(problem("region.within", "nobody lives there; name another region"))
    rows = np.flatnonzero(kept)
    links = sparse.coo_array(region.trips[rows])
    number = np.cumsum(kept) - 1
    destination = np.where(kept[links.col], number[links.col], links.row)
    share = region.residents[:, kept].sum() / region.residents.sum()
    note = f"The model has {len(rows):,} of the {len(kept):,} regions, with {share:.1%} of the "
    note += "people. Nobody travels to or from the others."
    return Region(
        tuple(region.ids[row] for row in rows),
        tuple(region.names[row] for row in rows),
        region.area[kept],
        region.residents[:, kept],
        trips_matrix(len(rows), links.row, destination, links.data),
        (*region.notes, Message(note, "region")),
        *(None if one is None else one[kept] for one in (region.latitude, region.longitude)),
    )


def _pooled(region: Region) -> Region:
    note = f"The {len(region.ids):,} regions are pooled into one; region.pooled=false parts them."
    return dataclasses.replace(
        region,
        ids=("all",),
        names=("All regions",),
        area=region.area.sum(keepdims=True),
        residents=region.residents.sum(axis=1, keepdims=True),
        trips=np.ones((1, 1)),
        notes=(*region.notes, Message(note, "source")),
        latitude=None,
        longitude=None,
    )
