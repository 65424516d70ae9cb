"""The table of a sweep's front."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import axis_words, shortlist_words, words
from rebound_tui.presentation.builders.sweep_charts import STAR
from rebound_tui.presentation.descriptions.table import Column, Table, table
from rebound_tui.presentation.descriptions.words import Phrase, Span, phrase
from simulation.models import model_type
from simulation.models.contact_cuts import DURATION, START
from simulation.outcomes.objectives import TOTALS
from simulation.search.evaluate import COSTS, DOSES, column_name, objective_column

if TYPE_CHECKING:
    from simulation import Sweep
    from simulation.search.table import Row

_MOST_WEIGHTS = 5  # that a column can hold as figures


def front_columns(sweep: Sweep, objectives: Sequence[str], uncertain: bool) -> dict[str, str]:
    """The front's headings, by the key of a row that each column sorts on."""
    columns = {"start": "Start", "duration": "Days"}
    if ages := sweep.scenario.ages:
        heading = "/".join(ages) if len(ages) <= _MOST_WEIGHTS else "By age, 0-9"
        columns |= {f"priority_{ages[-1]}": heading, "target": "Target"}
    else:
        columns["rate"] = "Rate"
    columns = _with_axes(sweep, columns)
    for name in objectives:
        columns[objective_column(name)] = words.capitalised(words.short_label(sweep.scenario, name))
    if "highest_icu" in (sweep.rows.dtype.names or ()):
        columns["highest_icu"] = _most_in_care(sweep)
    columns |= {"doses_unused": "Unused"} if sweep.grid.vaccinates else {}
    columns["type"] = "Type"
    return columns | {"large_rebound_probability": "P(rebound >5%)"} if uncertain else columns


def shortlist_columns(sweep: Sweep, objectives: Sequence[str], uncertain: bool) -> dict[str, str]:
    """The headings of a shortlist, whose rows have a `rank` in it."""
    columns = {"rank": "Why", "start": "Start", "duration": "Days"}
    columns = _with_axes(sweep, columns)
    if "deaths" in model_type(sweep.scenario).objectives():
        columns |= {
            "deaths": "Deaths",
            "extra_deaths": "Extra",
            "highest_icu": _most_in_care(sweep),
        }
    for name in objectives:
        if name != "deaths":
            heading = words.capitalised(words.short_label(sweep.scenario, name))
            columns[objective_column(name)] = heading
    columns["slip_days"] = "Late by"
    if uncertain:
        columns |= {"helps_probability": "P(helps)", "large_rebound_probability": "P(rebound >5%)"}
    return columns


def _with_axes(sweep: Sweep, columns: dict[str, str]) -> dict[str, str]:
    """Some headings with those of the varied fields. The campaign's go if there is none."""
    grid = sweep.grid
    short = {START: "Cut from", DURATION: "Cut for"}
    kept = {key: name for key, name in columns.items() if grid.vaccinates or key == "rank"}
    return kept | {
        column_name(axis.key): short.get(axis.key, words.capitalised(axis_words.name(axis.key)))
        for axis in axis_words.shown_axes(grid)
    }


def _most_in_care(sweep: Sweep) -> str:
    return "ICU max" if sweep.scenario.care_name == "ICU" else "Beds max"


def _weights(weights: Sequence[float], ages: Sequence[str]) -> str:
    """Priority weights for a cell. Many are a digit each: 9 for the highest, and a dot for none."""
    if len(ages) <= _MOST_WEIGHTS:
        return words.priority(weights, ages)
    return "".join(str(round(9 * one / max(weights))) if one else "." for one in weights)


def front_cell(sweep: Sweep, row: Row, key: str) -> Phrase:
    """One cell of the front's table."""
    value = row.get(key)
    if key.startswith("priority_"):
        return phrase(_weights(sweep.strategy(row).priority, sweep.scenario.ages))
    if key == "rank":
        return phrase(shortlist_words.role(sweep, row))
    if key == "slip_days":
        return phrase(shortlist_words.delay_cell(row))
    for axis in sweep.grid.more:
        if key == column_name(axis.key):
            return phrase(axis_words.value(axis.key, row[key]))
    if key.endswith("_change"):
        is_total = key.removesuffix("_change") in TOTALS
        change = (words.change_span if is_total else words.peak_change_span)(value)
        censored = "?" if row.get(key.replace("_change", "_censored")) else ""
        return phrase(Span(change.text + censored, change.role))
    if key.endswith("_low"):
        return phrase(words.interval(value, row[key.replace("_low", "_high")]))
    if key == "type":
        return phrase(f"{value:<6}", Span(STAR if row["starred"] else " ", "1"))
    if key == "doses_unused":
        value = row[key] / ((row[key] + row["doses_given"]) or 1)
    if key == "extra_deaths":
        sign = "+" if (value or 0) > 0 else ""
        return phrase(Span(f"{sign}{numbers.count(round(value))}", "warn") if value else "")
    if key == "doses_unused" or key.endswith("_probability"):
        return phrase("…" if value is None else f"{value:.0%}")
    if key in ("highest_icu", "deaths", *COSTS):
        return phrase("…" if value is None else axis_words.amount(sweep.scenario, value, key))
    if key == "start":
        return phrase(str(row.get("start_date", value)))
    return phrase(numbers.plain(value) if isinstance(value, float) else str(value))


def front_table(sweep: Sweep, rows: Sequence[Row], objectives: Sequence[str]) -> Table:
    """Rows of a front. Under a posterior, intervals take the place of the point values."""
    uncertain = any("rebound_probability" in row for row in rows)
    columns = front_columns(sweep, objectives, uncertain)
    if sweep.grid.more:  # their columns need the room
        spare = ("target", "doses_unused", *([DOSES] if "coverage" in columns else []))
        columns = {key: label for key, label in columns.items() if key not in spare}
    if uncertain:
        kept = {
            key: label
            for key, label in columns.items()
            if key not in ("target", "doses_unused", "type", "highest_icu")
        }
        columns = {
            f"{key}_low" if key.endswith("_change") else key: label for key, label in kept.items()
        }
    cells = [[front_cell(sweep, row, key) for key in columns] for row in rows]
    *headings, last = columns.values()
    return table([*headings, Column(last, "right" if uncertain else "left")], cells, left=0)


def front_listing(
    sweep: Sweep, front: Sequence[Row], objectives: Sequence[str], most: int
) -> tuple[Table, Phrase]:
    """A front's table with its key: at most `most` rows, spread along it, or all for 0."""
    count = min(most or len(front), len(front))
    rows = [front[round(n * (len(front) - 1) / max(count - 1, 1))] for n in range(count)]
    size = f"{len(front)} on the front"
    if count < len(front):
        size += f", {count} shown"
    uncertain = any("rebound_probability" in row for row in rows)
    key = "95% intervals over the fit's draws" if uncertain else front_key(sweep, rows, objectives)
    return front_table(sweep, rows, objectives), phrase(Span(f"{size} · {key}", "axis"))


def front_key(sweep: Sweep, rows: Sequence[Row], objectives: Sequence[str]) -> str:
    """What the words and marks in a front's table mean."""
    key = "early: before first peak"
    if "icu" in model_type(sweep.scenario).series:
        key += f" · {STAR} case and {sweep.scenario.care_name} fronts"
    if any(row.get(f"{n}_censored") for row in rows for n in objectives):
        key += " · ? is the last day's value, not a peak"
    return key


def front_pointer(sweep: Sweep, front: Sequence[Row]) -> Phrase:
    """What stands under a shortlist in place of the whole front."""
    size = f"{len(front):,} on the front: --rows 0 lists them."
    if (cases := len(sweep.grid.assumptions)) > 1:
        size = f"{len(front):,} on {cases:,} fronts: --rows 0 lists them, and --assume picks one."
    return phrase(Span(size, "axis"))
