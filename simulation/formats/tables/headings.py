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
_RATE = re.compile(
    r"%|\b(rates?|percent\w*|pct|pc|prop|proportion|share|ratio|fraction|coverage|uptake|positivity"
    r"|inzidenz|tasa|taux|tasso)\b|100 ?k\b|(\bper ?|/ ?)(1[ ,.]?00|1 ?[km]|10 ?k|10[ ,.]000"
    r"|cent\b|capita|head\b|person\b|pop|hundred|thousand|million)"
)
_PER_HEAD = (  # the first match counts
    (r"1( ?m|[ ,.]?000[ ,.]?000)|million", 1e-6),
    (r"100( ?k|[ ,.]?000)|hundred thousand", 1e-5),
    (r"10( ?k|[ ,.]?000)", 1e-4),
    (r"1( ?k|[ ,.]?000)|thousand", 1e-3),
    (r"100|hundred|cent", 0.01),
    (r"capita|head|person", 1),
)


@dataclass(frozen=True, eq=False)
class Quantity:
    """What a column measures: its units, each with the factor that turns it into ours."""

    wanted: str
    units: Mapping[str, float]
    percent: bool = False  # whether a cell may be written as 60%
    unstated: float = 1  # the factor for a column that states no unit


def _units(*groups: tuple[float, str]) -> dict[str, float]:
    return {fold(word): factor for factor, words in groups for word in words.split(",")}


_PER_CENT = (0.01, "%,pct,percent,per cent,percentage,in %,0-100")
_COUNTED = (
    (1, "n,no,#,count,counts,number,total,all,people,persons,residents,inhabitants,patients"),
    (1, "doses,trips,commuters,contacts,per day,daily,new,new per day,units,nr"),
    (1e3, "thousands,thousand,in thousands,000,000s,'000,'000s,1000,1000s,x1000,k,ths"),
    (1e6, "millions,million,in millions"),
)
_FRACTIONS = (1, "fraction,share,ratio,proportion,factor,0-1")
COUNT = Quantity("plain counts", _units(*_COUNTED))
SHARE = Quantity("fractions or per cent", _units(_FRACTIONS, _PER_CENT), percent=True)
PER_CENT = Quantity("per cent", _units(_PER_CENT), percent=True, unstated=0.01)
COUNT_OR_SHARE = Quantity("counts or shares", {**COUNT.units, **SHARE.units}, percent=True)
PER_HEAD = Quantity("per cent of people", {}, percent=True)  # see `per_head`
DAYS = Quantity("days", _units((1, "d,day,days,n")))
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
    """A header cell without its unit, letter case, spacing or punctuation."""
    return fold(_SUFFIX.sub("", _BRACKETS.sub("", cell)))


def unit(cell: str) -> str:
    """The unit that a header cell states, such as the ha of `area (ha)` or `area_ha`."""
    if found := _BRACKETS.search(cell):
        return found[1].strip()
    found = _SUFFIX.search(cell)
    return (found[1] or found[2]) if found else ""


def words(text: str) -> str:
    """A heading or a label as words in lower case: `ReportDate` and `report_date` are the same."""
    return " ".join(re.sub(r"(?<=[a-z])(?=[A-Z])|[_.:()\[\]-]", " ", text).casefold().split())


def is_unit(text: str) -> bool:
    """Whether a cell is a unit of counts or of areas."""
    return fold(text) in COUNT.units or fold(text) in AREA.units


def is_rate(text: str) -> bool:
    """Whether a heading or a label names a rate or a share, as `cases_per_100k` does."""
    return bool(_RATE.search(words(text)))


def per_head(text: str) -> float | None:
    """The factor that turns a rate in this unit into one per person, or None if there is no unit.

    For `per hundred` it is 0.01.
    """
    lowered = words(text)
    if re.search(r"%|\b(percent\w*|pct|pc)\b", lowered):
        return 0.01
    found = (factor for unit, factor in _PER_HEAD if re.search(rf"(per ?|/ ?)({unit})\b", lowered))
    return next(found, None)
