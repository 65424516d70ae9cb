"""The columns that split a table's rows into strata, and what each of them means.

A row's *key* is what the caller wants one value for, such as a date or a region. Keys are numbered
from 0. A *split* is a column, such as sex or release, in which rows with the same key differ. Its
role decides whether `sums.py` may add those rows up.
"""

import enum
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from simulation.formats.tables.headings import is_rate, is_unit, words
from simulation.formats.tables.table import Headings, InputTable
from simulation.scenario.age_bands import parse_band
from simulation.support.arrays import Ints, Mask
from simulation.support.parsing import fold, is_date, is_number

RELEASE: Headings = {"release": ()}  # for --column: the usual headings are found without it


class Role(enum.Enum):
    """What a column says of the rows that differ in it. The value ends a sentence about them."""

    PART = "are parts of one whole"
    AGE = "are age bands"
    RELEASE = "are releases of the same figure"
    TIME = "are for different times"
    LEVEL = "count the same people at several levels"
    MEASURE = "measure different things, or one thing in several ways"


# These patterns are matched against `words`: lower case, with single spaces. They are compiled
# when first used, so that importing this module does not delay the app's first chart.
_RELEASE = (
    r"\b(as ?of|as at|issued?|released?|version|vintage|revision|revised|snapshot|edition"
    r"|published|publication|datenstand)\b|^stand$"
)
_TIME = (
    r"\b(date|year|yr|month|quarter|week|weekday|day|season|period|census|wave|round|updated?"
    r"|timestamp|año|anno|année|annee|jahr|fecha|datum)\b|^time$"
)
_LEVEL = (
    r"^level$|\b(geo\w*|admin\w*|nuts|area|spatial|region\w*|aggregation) level\b"
    r"|\b(granularity|resolution|geo type)\b"
)
_MEASURE = (
    r"\b(indicator|metric|measure|variable|statistic|signal|scenario|projection|quantile"
    r"|percentile|frequency|freq|method)\b|^(target|series|model|(data )?source|outcome|parameter"
    r"|lag|horizon|run|replicate|draw|dose|dosis|dose (number|no|n|type))$"
)
_AGE = r"\b(ages?|agegroup|edad|eta|alter|altersgruppe)\b"
_PLACE = (
    r"\b(place|location|country|state|region|province|county|district|municipality|city|town"
    r"|area|zone|geo|fips|iso|nuts\d?|postcode|zip|hospital|site|tract|division)\b"
)
_GROUP = r"\b(sex|gender|product|vaccine|manufacturer|supplier|brand)\b"
_CODE = r"\b(id|code|sex|gender|birth)\b"
_YEAR = r"(?<![\w.])(19\d\d|20[0-4]\d)(?![\d.])"
_LEVEL_LABEL = (
    r"(country|nat|nation|national|region|regional|state|province|provincial|county|district"
    r"|municipality|city|[ul]tla|(nuts|admin|adm|level) ?\d)( total)?"
)
# Labels that differ in which of these they have do not measure the same thing.
_MEASURE_WORDS = (
    r"\b(hosp|recover|(?:case|confirmed|death|admission|icu|test|tested|population|cum|cumulative"
    r"|daily|weekly|provisional|preliminary|initial|final|latest|revised|estimate|adjusted|booster"
    r"|fully|partially|at least)(?=s?\b)|(?:lower|upper)(?= ci| bound|$)"
    r"|(?:first|second|third|1st|2nd|3rd)(?= dose|$)|dose ?\d)"
)
_VERSION = r"(v|ver|version|rev|revision|release) ?\d+( \d+)*"
_STATUS = r"\b(status|classification)\b"  # of a person: a part, whatever it is called
_MAX_MEASURES = 60


@dataclass(frozen=True, eq=False)
class Split:
    """A column that splits rows into strata: its distinct labels, and the index of each row's."""

    column: int
    title: str
    labels: list[str]
    codes: Ints
    role: Role

    @property
    def is_place(self) -> bool:
        """Whether the heading names a kind of place."""
        return self.role is Role.PART and bool(re.search(_PLACE, words(self.title)))

    @property
    def names_parts(self) -> bool:
        """Whether the heading itself shows that the column splits a whole."""
        return self.is_place or self.role is Role.AGE or bool(re.search(_GROUP, words(self.title)))

    def folded(self) -> "Split":
        """This column, with one label for those that differ only in case or punctuation."""
        known: dict[str, int] = {}
        codes = np.array([known.setdefault(fold(label), len(known)) for label in self.labels])
        return replace(self, labels=list(known), codes=codes[self.codes])

    def of_rows(self, kept: Mask) -> "Split":
        """This column in the rows of `kept`, with only the labels that they have."""
        present, codes = np.unique(self.codes[kept], return_inverse=True)
        return replace(self, labels=[self.labels[n] for n in present], codes=codes)


def is_release(title: str) -> bool:
    """Whether a heading names the release of a figure, as as_of does."""
    return bool(re.search(_RELEASE, words(title)))


def names_a_measure(title: str) -> bool:
    """Whether a heading says that its cells name what each row measures."""
    return bool(re.search(_MEASURE, words(title)))


def combined(keys: Ints, splits: Iterable[Split]) -> Ints:
    """Number the distinct combinations of key and labels from 0, and give each row's number."""
    for split in splits:
        if int(keys.max()) * len(split.labels) > 1 << 61:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * len(split.labels) + split.codes
    return np.unique(keys, return_inverse=True)[1]


def count_distinct(keys: Ints, splits: Iterable[Split]) -> int:
    """How many different combinations of a key and labels the rows have."""
    return int(combined(keys, splits).max()) + 1


def fewest_needed(keys: Ints, splits: Sequence[Split]) -> list[Split]:
    """A minimal set of splits that tells the rows of each key apart as well as all of them do.

    Columns that name places or groups are kept in preference to others, such as remarks.
    """
    needed = sorted(
        splits, key=lambda split: (split.is_place, split.names_parts, -len(split.labels))
    )
    distinct = count_distinct(keys, needed)
    for split in list(needed):
        rest = [other for other in needed if other is not split]
        if count_distinct(keys, rest) == distinct:
            needed = rest
    return needed


def varies(split: Split, keys: Ints) -> bool:
    """Whether any two rows with the same key have different labels. Keys count from 0."""
    some = np.zeros(int(keys.max()) + 1, np.int64)
    some[keys] = split.codes
    return bool((some[keys] != split.codes).any())


def read_split(table: InputTable, column: int) -> Split:
    """One column, with the role that its heading and its labels show."""
    labels, codes = table.cells.factorize(column)
    title = table.title(column)
    return Split(column, title, labels, codes, _role(words(title), labels))


def label_columns(table: InputTable) -> tuple[list[int], list[int]]:
    """The unused columns that hold labels, and those whose whole numbers may be codes."""
    labelled = []
    numbered = []
    for column in table.unused():
        sample = list(dict.fromkeys(table.sample(column)))[:25]
        title = words(table.title(column))
        if not sample or not all(map(is_number, sample)) or _names_labels(title, sample):
            labelled.append(column)
        elif all(cell.removesuffix(".0").isdecimal() for cell in sample):
            numbered.append(column)
    return labelled, numbered


def find_splits(table: InputTable, keys: Ints) -> list[Split]:
    """The unused columns that differ between rows with the same key. Keys count from 0.

    A column of plain numbers is more often another figure than a code. It is taken only if it has
    few values, and tells rows apart that nothing else does.
    """
    labelled, numbered = label_columns(table)
    splits = [read_split(table, column) for column in labelled]
    if table.picked("release"):
        splits.append(replace(read_split(table, *table.require("release")), role=Role.RELEASE))
    splits = [split for split in splits if varies(split, keys)]
    cells = combined(keys, splits)
    for column in numbered:
        if cells.max() + 1 == len(cells):
            break
        split = read_split(table, column)
        if len(split.labels) <= 2 * np.bincount(cells).max() and varies(split, cells):
            splits.append(split)
            cells = combined(cells, [split])
    return splits


def _names_labels(title: str, sample: Sequence[str]) -> bool:
    """Whether a column of numbers holds times or codes, and not values such as `cases per day`."""
    if all(re.fullmatch(_YEAR, cell.removesuffix(".0")) for cell in sample) and " " not in title:
        return True
    short = len(title.split()) <= 2 and not re.search(r"\d|\bper\b|^area$", title)
    named = (_RELEASE, _TIME, _LEVEL, _MEASURE, _AGE, _PLACE, _CODE)
    is_figure = re.search(_MEASURE_WORDS, title) or is_rate(title)
    return short and not is_figure and any(re.search(pattern, title) for pattern in named)


def _role(title: str, labels: list[str]) -> Role:
    sample = [label for label in labels[:200] if label]
    label_words = [words(label) for label in sample]
    coded = re.search(_PLACE, title) or re.search(_CODE, title)
    if re.search(_RELEASE, title) or (
        label_words and not coded and all(re.fullmatch(_VERSION, one) for one in label_words)
    ):
        return Role.RELEASE
    bands = sum(not is_number(label) and bool(parse_band(label)) for label in sample)
    if re.search(_AGE, title) or (2 * bands > len(sample) and not re.search(_TIME, title)):
        return Role.AGE
    levels = {label for label in label_words if re.fullmatch(_LEVEL_LABEL, label)}
    if re.search(_LEVEL, title) or len(levels) > 1:
        return Role.LEVEL
    timed = bool(sample) and all(is_date(label) or re.search(_YEAR, label) for label in sample)
    named_time = bool(re.search(_TIME, title)) and "birth" not in title
    if (named_time and timed) or ((named_time or timed) and not coded):
        return Role.TIME
    if re.search(_MEASURE, title) or ("unit" in title and any(map(is_unit, sample))):
        return Role.MEASURE
    if not coded and len(labels) <= _MAX_MEASURES and _differ_in_measure(title, sample):
        return Role.MEASURE
    return Role.PART


def _differ_in_measure(title: str, labels: list[str]) -> bool:
    found = {(*re.findall(_MEASURE_WORDS, words(label)), is_rate(label)) for label in labels}
    if re.search(_STATUS, title):
        return any({"provisional", "preliminary", "revised"} & set(each) for each in found)
    named = [each for each in found if each != (False,)]
    return len(named) > 1 or (len(found) > 1 and any(each[-1] for each in named))
