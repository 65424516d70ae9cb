"""What a heading says: a name, and perhaps a unit."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from simulation.support.parsing import fold

_BRACKETS = re.compile(r"(?<=\S)\s*[(\[](.*)[)\]]\s*$")
_SUFFIX = re.compile(
    r"(?<=\w)(?:[ _]in)?(?:[ _](ha|hectares|acres|(?:km|m|mi)[2²]|sq[ _]?(?:km|mi)|pct|percent"
    r"|thousands|millions)|[ _]?(%))$",
    re.I,
)


@dataclass(frozen=True)
class Quantity:
    """What a column measures: its units, each with the factor that turns it into ours."""

    wanted: str
    units: Mapping[str, float]
    percent: bool = False  # whether a cell may be written as 60%


def _units(*groups: tuple[float, str]) -> dict[str, float]:
    return {fold(word): factor for factor, words in groups for word in words.split(",")}


_PER_CENT = (0.01, "%,pct,percent,per cent,percentage,in %,0-100")
_COUNTED = (
    (1, "n,no,#,count,counts,number,total,all,people,persons,residents,inhabitants,patients"),
    (1, "doses,trips,commuters,contacts,per day,daily,new,new per day,units"),
    (1e3, "thousands,thousand,in thousands,000,000s,'000,'000s,1000,1000s,x1000,k"),
    (1e6, "millions,million,in millions"),
)
_FRACTIONS = (1, "fraction,share,ratio,proportion,factor,0-1")
COUNT = Quantity("plain counts", _units(*_COUNTED))
SHARE = Quantity("fractions or per cent", _units(_FRACTIONS, _PER_CENT), percent=True)
COUNT_OR_SHARE = Quantity("counts or shares", {**COUNT.units, **SHARE.units}, percent=True)
DEGREES = Quantity("degrees", _units((1, "deg,degrees,decimal degrees,°,°n,°e,n,e,wgs84")))
AREA = Quantity(
    "km²",
    _units(
        (1, "km2,km^2,sq km,square km,square kilometres,square kilometers"),
        (0.01, "ha,hectare,hectares"),
        (1e-6, "m2,m^2,sq m,square metres,square meters"),
        (2.589988110336, "mi2,mi^2,sq mi,square miles"),
        (0.0040468564224, "ac,acre,acres"),
    ),
)


def heading(cell: str) -> str:
    """A header cell folded, and without its unit."""
    return fold(_SUFFIX.sub("", _BRACKETS.sub("", cell)))


def unit(cell: str) -> str:
    """What a header cell adds to its name: the ha of `area (ha)` or `area_ha`."""
    if found := _BRACKETS.search(cell):
        return found[1].strip()
    found = _SUFFIX.search(cell)
    return (found[1] or found[2]) if found else ""
