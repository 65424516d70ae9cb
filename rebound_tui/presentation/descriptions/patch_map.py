"""What a map of the patches shows."""

from dataclasses import dataclass

from simulation.outcomes.records import Places
from simulation.support.arrays import Ints


@dataclass(frozen=True, eq=False)
class PatchMap:
    """A map that colours patches by class. `classes` indexes `key`, and is -1 for no value."""

    title: str
    places: Places
    names: tuple[str, ...]
    figures: tuple[str, ...]  # each patch's value, written out
    ranking: Ints  # the patches that have a value, the highest first
    classes: Ints
    key: tuple[str, ...]  # a role for each class, from low to high
    ends: tuple[str, str]  # of the key
