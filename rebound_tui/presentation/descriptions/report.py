"""What a report holds, apart from how it is laid out."""

from collections.abc import Sequence
from dataclasses import dataclass

from rebound_tui.presentation.descriptions.chart import Chart
from rebound_tui.presentation.descriptions.patch_map import PatchMap
from rebound_tui.presentation.descriptions.table import Table
from rebound_tui.presentation.descriptions.words import Answer, Phrase


@dataclass(frozen=True)
class KeyFigure:
    """One of the few numbers that a report leads with."""

    label: str
    value: str
    detail: Phrase


@dataclass(frozen=True)
class Charts:
    """Charts that are read together. The first `wide` of them get the whole width."""

    charts: Sequence[Chart]
    wide: int = 1


@dataclass(frozen=True)
class Maps:
    """Maps of the same patches, side by side."""

    maps: Sequence[PatchMap]


@dataclass(frozen=True)
class Points:
    """A list with bullets, or with numbers."""

    items: Sequence[Phrase]
    numbered: bool = False


@dataclass(frozen=True)
class Fact:
    """A named value, which may take several lines."""

    label: str
    lines: Sequence[str]
    meaning: str = ""


@dataclass(frozen=True)
class Facts:
    """Named values, in groups under headings."""

    groups: Sequence[tuple[str, Sequence[Fact]]]


@dataclass(frozen=True)
class Listing:
    """Text to copy as it is. With a `summary`, it is hidden until the summary is clicked."""

    text: str
    summary: str = ""


Block = Phrase | Table | Charts | Maps | Points | Facts | Listing


@dataclass(frozen=True)
class Part:
    """One section of a report: blocks under a heading."""

    heading: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Report:
    """A whole report: the question, the answer, and the results and assumptions behind it."""

    kind: str
    title: str
    subtitle: str
    summary: Sequence[str]  # the plain sentences that it opens with
    answer: Answer
    parts: Sequence[Part]
    figures: Sequence[KeyFigure] = ()
    warnings: Sequence[str] = ()
