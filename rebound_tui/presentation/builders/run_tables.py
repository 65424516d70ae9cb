"""Results in tables."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from rich.table import Table
from rich.text import Text

from rebound_tui.presentation import numbers
from rebound_tui.presentation.appearance import Appearance
from rebound_tui.presentation.builders import words
from rebound_tui.presentation.builders.run_charts import PIN_NAMES, pin_role
from rebound_tui.presentation.builders.sweep_charts import STAR
from simulation.outcomes.objectives import OBJECTIVES, Outcomes
from simulation.outcomes.results import Result
from simulation.outcomes.waves import Peak

if TYPE_CHECKING:
    from simulation.inference.posterior import Uncertainty
    from simulation.search.table import Row, Sweep

Cell = str | Text


def table(
    headings: Sequence[str], rows: Iterable[Sequence[Cell]], appearance: Appearance, left: int = 1
) -> Table:
    """The house table: the first `left` columns are words, and the rest figures. No markup."""
    built = Table(
        box=None,
        pad_edge=False,
        header_style=f"bold {appearance.colour('axis')}",
        show_header=any(headings),
    )
    for number, heading in enumerate(headings):
        built.add_column(
            Text(appearance.text(heading)),
            justify="left" if number < left else "right",
            overflow="fold",
        )
    for row in rows:
        built.add_row(
            *(cell if isinstance(cell, Text) else Text(appearance.text(cell)) for cell in row)
        )
    return built


def outcome_table(
    result: Result, appearance: Appearance, uncertainty: Uncertainty | None = None
) -> Table:
    """Each outcome with and without doses."""
    scenario, change = result.scenario, result.change
    unit = numbers.unit_of(scenario)

    def figure(outcomes: Outcomes, name: str) -> str:
        value = (
            getattr(outcomes, name) if hasattr(outcomes, name) else OBJECTIVES[name].read(outcomes)
        )
        if not isinstance(value, Peak):
            return "none" if value is None else numbers.written(value, unit)
        when = "censored" if value.censored else numbers.day(scenario, value.day)
        return f"{numbers.written(value.value, unit)}, {when}"

    labels = {"first_peak": "first peak", **{name: OBJECTIVES[name].label for name in change}}
    if not result.dose_spans:
        return table(
            ["Outcome", "Value"],
            [[label, figure(result.run.outcomes, name)] for name, label in labels.items()],
            appearance,
        )
    labels |= {"doses_given": "doses given", "doses_unused": "doses unused"}
    rows = []
    for name, label in labels.items():
        row: list[Cell] = [
            label,
            *(figure(run.outcomes, name) for run in (result.run, result.baseline)),
        ]
        row.append(words.coloured_change(change[name], appearance) if name in change else "")
        if uncertainty and name in change:
            row.append(_interval(uncertainty.change[name]["low"], uncertainty.change[name]["high"]))
        rows.append(row)
    return table(
        ["Outcome", "Campaign", "Baseline", "Change"] + ["95% of draws"] * bool(uncertainty),
        rows,
        appearance,
    )


def _interval(low: float | None, high: float | None) -> str:
    return f"{numbers.change(low)} to {numbers.change(high)}"


def pin_table(now: Result, pins: Sequence[Result], appearance: Appearance) -> Table:
    """Pinned runs beside the present one, each against its own baseline."""
    other = "deaths" if now.scenario.ages else "infections"
    names = [
        Text(name, appearance.colour(pin_role(n))) for n, name in enumerate(PIN_NAMES[: len(pins)])
    ]
    rows: list[list[Cell]] = [
        [
            name,
            words.campaign(result.scenario, now.scenario),
            *(words.coloured_change(result.change[n], appearance) for n in ("next_peak", other)),
        ]
        for name, result in zip(
            [Text("━", appearance.colour("campaign")), *names], [now, *pins], strict=True
        )
    ]
    built = table(["", "Campaign", "Peak", other.capitalize()], rows, appearance, left=2)
    built.padding, built.expand = (0, 1, 0, 0), True
    built.columns[1].ratio, built.columns[1].no_wrap, built.columns[1].overflow = (
        1,
        True,
        "ellipsis",
    )
    return built


def front_columns(sweep: Sweep, objectives: Sequence[str], uncertain: bool) -> dict[str, str]:
    """The front's headings, by the key of a row that each column sorts on."""
    columns = {"start": "Start", "duration": "Days"}
    if ages := sweep.scenario.ages:
        columns |= {f"priority_{ages[-1]}": "/".join(ages), "target": "Target"}
    else:
        columns["rate"] = "Rate"
    for name in objectives:
        label = words.short_label(name)
        columns[f"{name}_change"] = label[0].upper() + label[1:]
    columns |= {"doses_unused": "Unused", "type": "Type"}
    return columns | {"rebound_probability": "P(rebound)"} if uncertain else columns


def front_cell(sweep: Sweep, row: Row, key: str, appearance: Appearance) -> Text:
    """One cell of the front's table."""
    value = row.get(key)
    if key.startswith("priority_"):
        return Text(words.priority(sweep.strategy(row).priority))
    if key.endswith("_change"):
        return words.coloured_change(value, appearance) + Text(
            "?" * bool(row.get(key.replace("_change", "_censored")))
        )
    if key.endswith("_low"):
        return Text(_interval(value, row[key.replace("_low", "_high")]))
    if key == "type":
        return Text.assemble(
            f"{value:<6}", (STAR if row["starred"] else " ", appearance.colour("1"))
        )
    if key == "doses_unused":
        value = row[key] / (row[key] + row["doses_given"])
    if key in ("doses_unused", "rebound_probability", "front_probability"):
        return Text("…" if value is None else f"{value:.0%}")
    if key == "start":
        return Text(str(row.get("start_date", value)))
    return Text(numbers.plain(value) if isinstance(value, float) else appearance.text(value))


def front_table(
    sweep: Sweep, rows: Sequence[Row], objectives: Sequence[str], appearance: Appearance
) -> Table:
    """Rows of a front. Under a posterior, intervals take the place of the point values."""
    uncertain = any("rebound_probability" in row for row in rows)
    columns = front_columns(sweep, objectives, uncertain)
    if uncertain:
        kept = {
            key: label
            for key, label in columns.items()
            if key not in ("target", "doses_unused", "type")
        }
        columns = {key + "_low" * key.endswith("_change"): label for key, label in kept.items()}
    cells = [[front_cell(sweep, row, key, appearance) for key in columns] for row in rows]
    built = table(list(columns.values()), cells, appearance, left=0)
    built.columns[-1].justify = "right" if uncertain else "left"
    return built


def front_listing(
    sweep: Sweep, front: Sequence[Row], objectives: Sequence[str], appearance: Appearance, most: int
) -> list[Text | Table]:
    """A front's table with its key: at most `most` rows, spread along it, or all for 0."""
    count = min(most or len(front), len(front))
    rows = [front[round(n * (len(front) - 1) / max(count - 1, 1))] for n in range(count)]
    size = f"{len(front)} on the front" + f", {count} shown" * (count < len(front))
    uncertain = any("rebound_probability" in row for row in rows)
    key = "95% intervals over the fit's draws" if uncertain else front_key(sweep, rows, objectives)
    return [
        front_table(sweep, rows, objectives, appearance),
        Text(f"{size} · {key}", appearance.colour("axis")),
    ]


def front_key(sweep: Sweep, rows: Sequence[Row], objectives: Sequence[str]) -> str:
    """What the words and marks in a front's table mean."""
    key = "early: before first peak" + f" · {STAR} case and ICU fronts" * bool(sweep.scenario.ages)
    return key + " · ? censored" * any(row.get(f"{n}_censored") for row in rows for n in objectives)
