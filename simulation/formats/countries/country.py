"""One country's people, contacts and first-level regions, with the package's faults fixed."""

import contextlib
import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from simulation.formats.countries.catalogue import display_name, package
from simulation.scenario import age_bands
from simulation.scenario.age_bands import AgeBand
from simulation.support.arrays import Floats, ratio

YEAR = 2020  # the package's latest estimate, and the year of its regions' people
TROPIC = 23.44  # degrees

# These straddle the date line, and the package averages their longitudes across it.
_LONGITUDES = {"Russia:Chukotka_Autonomous_Okrug": 173.0, "Fiji:Northern": 179.3}
# Names that are wrong or cut short.
_NAMES = {
    ("Argentina", "Buenos Aires"): "Buenos Aires and Entre Ríos",  # one outline holds both
    ("Argentina", "La Roja"): "La Rioja",
    ("China", "Guangzhou Province"): "Guangdong Province",
    ("China", "Ningxia Ningxia Hui Autonomous Region"): "Ningxia Hui Autonomous Region",
    ("Seychelles", "La Rivière"): "La Rivière Anglaise",
    ("Seychelles", "Roche Caïm"): "Roche Caïman",
}
# Latitude, longitude and land in km², rounded, where the package has no usable outline.
_WHOLE = {
    "Hong_Kong": (22.3, 114.2, 1100.0),
    "Kiribati": (1.4, 173.0, 810.0),
    "Macao": (22.2, 113.5, 33.0),
    "Puerto_Rico": (18.2, -66.5, 8900.0),
}


class Patch(NamedTuple):
    """A first-level region."""

    name: str
    area: float
    lat: float
    lon: float
    people: float


@dataclass(frozen=True, eq=False)
class Country:
    """A country in the package's five-year bands."""

    name: str
    bands: list[AgeBand]
    people: Floats  # (band)
    contacts: dict[str, Floats]  # by setting: a day, as (own band, other's band), reciprocal
    contacts_year: int  # of the paper that they come from
    patches: list[Patch]
    left_out: list[str]  # regions in which the package counts nobody

    def residents(self, bands: list[AgeBand]) -> Floats:
        """Whole people as (age, patch). Every region has the country's mix of ages."""
        by_age = age_bands.regroup(self.people, self.bands, bands)
        return np.outer(by_age, self._patch_shares()).round()

    def contacts_in(self, setting: str, bands: list[AgeBand]) -> Floats:
        """Contacts a day in one setting (home, work or all), regrouped into `bands`."""
        return age_bands.merge_contacts(self.contacts[setting], self.people, self.bands, bands)

    @property
    def southern(self) -> bool:
        """Whether the mean latitude of the country's people is south of the equator."""
        return bool(self._patch_shares() @ [patch.lat for patch in self.patches] < 0)

    @property
    def tropical_share(self) -> float:
        """The share of the country's people in regions whose centre is in the tropics."""
        return float(self._patch_shares()[[abs(one.lat) < TROPIC for one in self.patches]].sum())

    def _patch_shares(self) -> Floats:
        people = np.array([patch.people for patch in self.patches])
        return ratio(people, people.sum())


@functools.lru_cache(maxsize=8)
def read_country(key: str) -> Country:
    """Read a country, by the package's key for it."""
    data = package()
    table = data.load(key, "population")
    by_age = table[table["Time"] == YEAR].groupby("AgeGrp")["Value"].sum()
    bands = age_bands.from_bounds([int(low) for low in by_age.index])
    people = by_age.to_numpy(dtype=float)
    contacts = {
        setting: _in_bands(data.load(key, kind=setting), people, bands)
        for setting in ("all", "home", "work")
    }
    year = 2021 if key in data.list_locations("prem2021") else 2017
    patches, left_out = _patches(key, float(people.sum()))
    return Country(display_name(key), bands, people, contacts, year, patches, left_out)


def _in_bands(matrix: Any, people: Floats, bands: list[AgeBand]) -> Floats:
    """A published matrix made reciprocal, with its open band shared out by the people in it."""
    published = age_bands.from_bounds([int(low) for low in matrix.index])
    within = age_bands.shares(bands, published)  # (band, published band): ones and zeros
    totals = people @ within
    contacts = age_bands.reciprocal(matrix.to_numpy(dtype=float), totals)
    return np.asarray(within @ contacts @ ratio(within * people[:, None], totals).T)


def _patches(key: str, people: float) -> tuple[list[Patch], list[str]]:
    if key in _WHOLE:
        lat, lon, area = _WHOLE[key]
        return [Patch(display_name(key), area, lat, lon, people)], []
    patches = []
    left_out = []
    for node in package().load_nodes(key, level=1).itertuples():
        if node.population >= 1:
            lon = _LONGITUDES.get(node.dot_name, node.lon)
            patches.append(Patch(node.name, node.area_km2, node.lat, lon, node.population))
        else:
            left_out.append(node.name)
    # A region's id is its place in this order, so the order is that of the package's own names.
    named = [patch._replace(name=_name(key, patch.name)) for patch in sorted(patches)]
    return named, [_name(key, name) for name in left_out]


def _name(key: str, given: str) -> str:
    name = given.strip()
    with contextlib.suppress(UnicodeError):  # UTF-8 that was read as Latin-1
        name = name.encode("latin-1").decode("utf-8")
    return _NAMES.get((key, name), name)
