"""The Fit view's form, and what it asks of a calibration."""

import re
from collections.abc import Mapping
from typing import Any

from rebound_tui.app.widgets.form import Row
from simulation.errors import InputError, ReboundError
from simulation.formats.observed.series_columns import SERIES

PRESET = "spain-2021"
REGIONS = "as in view 2"
SIRS = "as in view 1"
CHOICES = {
    "scenario": (REGIONS, PRESET, SIRS),
    "series": ("by header", *SERIES),
    "quick": ("no", "yes"),
}


def rows(scenario: str) -> list[Row]:
    """The rows of the Fit view's form, with `scenario` as the default choice."""
    first = "The date of the first value, for a file that has no dates."
    holds = "What the values are. A lone column with no header is cases."
    until = "A date or day. Later values are held back, and score a forecast."
    free = "More fields to fit, like delay or onset_rate. P edits the priors."
    folder = "Where the draws and the fitted scenario are kept."
    return [
        Row(
            "file", "Observations", "", help="Counts, totals or levels, by date. f chooses a file."
        ),
        Row("first", "First date", "in the file", help=first, text=""),
        Row("series", "Holds", "by header", help=holds),
        Row(
            "scenario", "Scenario", scenario, help="Its dates and values are where the fit starts."
        ),
        Row("until", "Fit until", "the end", help=until, text=""),
        Row("free", "Also fit", "nothing", help=free, text=""),
        Row(
            "quick",
            "Best fit only",
            "no",
            help="Quicker, but it gives no intervals of uncertainty.",
        ),
        Row("folder", "Folder", "automatic", help=folder, text=""),
    ]


def arguments(values: Mapping[str, str]) -> dict[str, Any]:
    """What the rows say of the observations and the parameters, as `calibrate` takes it."""
    return {
        "data_start": values.get("first") or None,
        "series": values["series"] if values.get("series") in SERIES else None,
        "until": values.get("until") or None,
        "free": re.findall(r"[^,;\s]+", values.get("free", "")),
    }


def flags(values: Mapping[str, str]) -> list[str]:
    """The form's settings as flags of `rebound calibrate`."""
    words = []
    for name, given in arguments(values).items():
        for value in [given] if isinstance(given, str) else given or ():
            words += [f"--{name.replace('_', '-')}", value]
    return [*words, "--quick"] if values.get("quick") == "yes" else words


def in_the_forms_words(error: ReboundError) -> str:
    """A problem whose hint is a flag of the command, said with the form's rows."""
    first = error.problems[0] if isinstance(error, InputError) else None
    if first and first.kind == "undated":
        hint = "has no dates; give the date of its first value as First date"
    elif first and first.kind == "already_dated":
        hint = "has its own dates or days; clear First date"
    elif first and first.kind == "outside_run":
        hint = f"{first.fields['spans']}; check First date, and the scenario's start date and days"
    else:
        return str(error)
    return f"{first.fields['place']}: {hint}"
