"""Every kind and field that a message can have. Programs and stored fits read these names."""

from collections.abc import Sequence
from typing import Literal, TypedDict

# These kinds are worded in the other modules of this package. Several notices may share a kind.
NoticeKind = Literal[
    "absurd_r0", "capacity", "carried_over", "censored", "delayed", "different_baselines",
    "different_days", "doses", "draws_reused", "dropped_measures", "earlier_definition",
    "extinction", "foreign_prior", "guessed_ages", "harm_later", "held_drift", "held_measure",
    "highest", "incomplete", "inputs", "large_drift", "last_wave", "lone_mode", "misses",
    "needs_search", "no_doses", "no_first_case", "no_later_wave", "not_converged", "old_baseline",
    "on_bound", "other", "over_limit", "over_reported", "overloads", "partial", "raised_wave",
    "region", "repeated_measures", "restarted", "resumed", "rival_modes", "source", "split", "tail",
    "undefined", "unmoved_prior", "unreported_admissions", "worse_starts",
    "mixed_immunity", "correlated_errors", "failed_fit",
]  # fmt: skip

# These kinds tell how a file was read. The readers in `formats/` word them.
ReadingKind = Literal[
    "age_mix", "assumed_ages", "assumed_bands", "assumed_cases", "assumed_columns",
    "assumed_encoding", "assumed_level", "assumed_people", "before_day_zero", "blanks",
    "chosen_sheet", "converted", "corrections", "coverage", "dates_across", "ends", "filled_totals",
    "flags", "inherited", "latest_release", "matrix_file", "missing_ages", "missing_reports",
    "no_areas", "no_match", "no_report", "no_trips", "only_rises", "opening_total", "outside_run",
    "padded_ids", "partial_sums", "periods", "rates", "reciprocal", "regrouped", "renamed",
    "restored_shielded", "row_names", "row_numbers", "running_total", "spread", "square_matrix",
    "stay_home", "stray_bytes", "subtotals", "summed", "thousands", "total_row", "uncounted_line",
    "units", "unused_columns", "weeks", "whole_rows", "workbook", "year_first",
]  # fmt: skip

# These kinds tell why something was refused, or cannot be done. The code that finds it words them.
ProblemKind = Literal[
    "age_bands", "already_dated", "cannot_run", "drawn", "engine_fallback", "folder_taken",
    "invalid", "locked", "missing_font", "no_age_bounds", "no_people", "no_sum", "out_of_range",
    "output_is_input", "output_is_stored", "output_twice", "total_rows", "unclear_columns",
    "unclear_gaps", "unclear_sheet", "undated", "unfitted_series", "unknown_country", "unknown_key",
    "unknown_unit", "unwritable", "worker_failed",
    # The approximation in `models/sirs/theory.py` does not apply.
    "adjusted", "imports", "many_infected", "no_campaign", "no_spread", "no_waning", "seasons",
    "unfinished",
]  # fmt: skip

MessageKind = NoticeKind | ReadingKind | ProblemKind


class Details(TypedDict, total=False):
    """The fields that a message may have, apart from its place and its cause."""

    brief: str  # a few words for a headline; it is blank if the headline already says as much
    series: str  # the observed series that a fit's warning is about
    until: str  # the last day whose reports look complete
    parameter: str  # the key of a fitted parameter
    parameters: Sequence[str]  # the keys of several fitted parameters
    keys: Sequence[str]  # the scenario's keys that await review
    file: str  # the version 1 file that a value was inherited from
    column: str  # the column whose rows cannot be summed
    columns: Sequence[str]  # the columns that were not used
    names: Sequence[str]  # the columns that were looked for
    doubt: str  # what is unclear about a table's columns, without the hint
    spans: str  # the dates of the data and of the run, in words
    traceback: str  # where a worker failed


class Fields(Details, total=False):
    """All the fields that a message may have."""

    place: str  # the file or the key that a problem is in
    cause: str  # the words of the message, without its place or its offer of a search
