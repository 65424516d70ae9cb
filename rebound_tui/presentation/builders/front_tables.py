"""The table of a sweep's front."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import words
from rebound_tui.presentation.builders.sweep_charts import STAR
from rebound_tui.presentation.descriptions.table import Column, Table, table
from rebound_tui.presentation.descriptions.words import Phrase, Span, phrase
from simulation.services.scenarios import model_type

if TYPE_CHECKING:
    from simulation import Sweep
    from simulation.services.searches import Row


def front_columns(sweep: Sweep, objectives: Sequence[str], uncertain: bool) -> dict[str, str]:
    """The front's headings, by the key of a row that each column sorts on."""
    columns = {"start": "Start", "duration": "Days"}
    if ages := sweep.scenario.ages:
        columns |= {f"priority_{ages[-1]}": "/".join(ages), "target": "Target"}
    else:
        columns["rate"] = "Rate"
    for name in objectives:
        columns[f"{name}_change"] = words.capitalised(words.short_label(sweep.scenario, name))
    if "highest_icu" in (sweep.rows.dtype.names or ()):
        columns["highest_icu"] = "ICU max" if sweep.scenario.care_name == "ICU" else "Beds max"
    columns |= {"doses_unused": "Unused", "type": "Type"}
    return columns | {"rebound_probability": "P(rebound)"} if uncertain else columns


def front_cell(sweep: Sweep, row: Row, key: str) -> Phrase:
    """One cell of the front's table."""
    value = row.get(key)
    if key.startswith("priority_"):
        return phrase(words.priority(sweep.strategy(row).priority, sweep.scenario.ages))
    if key.endswith("_change"):
        change = words.change_span(value)
        censored = "?" if row.get(key.replace("_change", "_censored")) else ""
        return phrase(Span(change.text + censored, change.role))
    if key.endswith("_low"):
        return phrase(words.interval(value, row[key.replace("_low", "_high")]))
    if key == "type":
        return phrase(f"{value:<6}", Span(STAR if row["starred"] else " ", "1"))
    if key == "doses_unused":
        value = row[key] / (row[key] + row["doses_given"])
    if key in ("doses_unused", "rebound_probability", "front_probability"):
        return phrase("…" if value is None else f"{value:.0%}")
    if key == "highest_icu":
        return phrase(numbers.count(row[key]))
    if key == "start":
        return phrase(str(row.get("start_date", value)))
    return phrase(numbers.plain(value) if isinstance(value, float) else str(value))


def front_table(sweep: Sweep, rows: Sequence[Row], objectives: Sequence[str]) -> Table:
    """Rows of a front. Under a posterior, intervals take the place of the point values."""
    uncertain = any("rebound_probability" in row for row in rows)
    columns = front_columns(sweep, objectives, uncertain)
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
        key += " · ? censored"
    return key


def front_pointer(front: Sequence[Row]) -> Phrase:
    """What stands under a shortlist in place of the whole front."""
    size = f"{len(front):,} on the front: --rows 0 lists them."
    return phrase(Span(f"{size} A start can slip until it costs a point.", "axis"))
