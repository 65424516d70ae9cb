"""Kinds of scenario field.

A field is declared once, with one of these kinds in its annotation. The declaration drives
validation, forms, `--set`, the comments in scenario files and the field reference.
"""

from simulation.scenario.fields.base import (
    FieldKind,
    Keyed,
    PerAge,
    Section,
    members,
    surrounded_by,
)
from simulation.scenario.fields.compound import (
    STATUSES,
    AgeBounds,
    AgeMatrix,
    AgeNames,
    ByAge,
    ByStatus,
    Items,
    Names,
    Sentences,
    SeverityFactor,
)
from simulation.scenario.fields.scalars import (
    MAX_DAYS,
    Choice,
    Date,
    Day,
    Encoding,
    File,
    Flag,
    Moment,
    Number,
    People,
    Text,
    Whole,
)
from simulation.scenario.fields.weights import FactorsByDay, PlaceWeights, Weights

__all__ = [
    "MAX_DAYS",
    "STATUSES",
    "AgeBounds",
    "AgeMatrix",
    "AgeNames",
    "ByAge",
    "ByStatus",
    "Choice",
    "Date",
    "Day",
    "Encoding",
    "FactorsByDay",
    "FieldKind",
    "File",
    "Flag",
    "Items",
    "Keyed",
    "Moment",
    "Names",
    "Number",
    "People",
    "PerAge",
    "PlaceWeights",
    "Section",
    "Sentences",
    "SeverityFactor",
    "Text",
    "Weights",
    "Whole",
    "members",
    "surrounded_by",
]
