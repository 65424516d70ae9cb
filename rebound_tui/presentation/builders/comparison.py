"""Runs side by side: the verdict, tables and charts."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from rebound_tui.presentation import numbers
from rebound_tui.presentation.builders import words
from rebound_tui.presentation.builders.captions import people, run_caption
from rebound_tui.presentation.builders.run_verdict import BADGES, baseline_name, compared_peaks
from rebound_tui.presentation.descriptions.chart import Band, Chart, Series
from rebound_tui.presentation.descriptions.table import Cell, Table, table
from rebound_tui.presentation.descriptions.words import Phrase, Span, Verdict, phrase, verdict
from simulation.outcomes.objectives import OBJECTIVES, Outcomes, is_rise
from simulation.outcomes.results import Result

if TYPE_CHECKING:
    from simulation import SideBySide, Uncertainty


def _role(number: int) -> str:
    """The scenario is drawn as a single run is, and the variants as pins are."""
    return str(number - 1) if number else "campaign"


def run_label(compared: SideBySide, number: int) -> Span:
    """A run's name, in its colour."""
    return Span(compared.labels[number], _role(number), strong=True)


def comparison_verdict(compared: SideBySide, in_people: bool = False) -> Verdict:
    """How many rebound, and which run does best on each count."""
    runs = compared.runs
    rebounds = sum(run.rebound for run in runs)
    badge = f"{rebounds} OF {len(runs)} REBOUND"
    role = "bad"
    unsettled = sum(run.verdict == "too_short" for run in runs)
    if not rebounds:
        badge, role = BADGES["too_short"] if unsettled else ("NONE REBOUNDS", "good")
    higher = sum(map(_raises_only_peak, runs))
    if higher and not rebounds:
        role = "warn"
    burden = runs[0].model.burden()
    write = people if in_people else _written
    parts = []
    for name, lead in (("next_peak", "lowest next peak"), (burden, f"fewest {burden}")):
        best = compared.lowest(name)
        if 0 < len(best) < len(runs):
            labels = ", ".join(compared.labels[number] for number in best)
            figure = _figure(runs[best[0]], runs[best[0]].run.outcomes, name, write)
            parts.append(phrase(f"{lead}: ", Span(labels, strong=True), f" ({figure})"))
    if higher:
        parts.append(phrase(Span(f"! {higher} with a higher peak", "warn")))
    if unsettled:
        parts.append(phrase(Span(f"! {unsettled} too short to tell", "warn")))
    if not compared.same_days:
        parts.append(phrase(Span("! the runs cover different days", "warn")))
    elif len(compared.baselines) > 1:
        parts.append(phrase(Span("! baselines differ", "warn")))
    return verdict(badge, role, *parts)


def strategies_table(compared: SideBySide, uncertainties: Sequence[Uncertainty] = ()) -> Table:
    """What each run is, and its verdict."""
    rows: list[list[Cell]] = [
        [
            run_label(compared, number),
            run_caption(run.scenario, compared.runs[0].scenario),
            _verdict_cell(run),
        ]
        for number, run in enumerate(compared.runs)
    ]
    headings = ["Run", "Campaign", "Verdict"]
    if uncertainties:
        headings.append("P(rebound)")
        for row, uncertainty in zip(rows, uncertainties, strict=True):
            row.append(f"{uncertainty.rebound_probability:.0%}")
    return table(headings, rows, left=3)


def _raises_only_peak(run: Result) -> bool:
    return run.verdict == "no_later_wave" and is_rise(run.change["highest"])


def _verdict_cell(run: Result) -> Phrase:
    """With its warnings in brief, as a run's own headline has them."""
    badge, role = BADGES[run.verdict]
    said = Span(badge.lower(), role)
    if _raises_only_peak(run):
        said = Span("no later wave, but a higher peak", "bad")
    briefs = dict.fromkeys(notice.fields["brief"] for notice in run.notices)
    return phrase(said, *(Span(f" ! {brief}", "warn") for brief in briefs if brief))


def figures_table(compared: SideBySide, in_people: bool = False) -> Table:
    """Each run's outcomes and their changes, over the baselines that they are changes from."""
    runs = compared.runs
    first = runs[0]
    write = people if in_people else _written
    one_wave = all(run.verdict in ("no_later_wave", "no_doses") for run in runs)
    one_wave = one_wave and any(run.verdict == "no_later_wave" for run in runs)
    names = ["highest" if one_wave else "next_peak", first.model.burden()]
    names.append("highest_icu" if "highest_icu" in first.change else "highest")
    names = list(dict.fromkeys(names))
    headings = ["Run"]
    for name in names:
        headings += [words.capitalised(words.label(first.scenario, name)), ""]
    rows: list[list[Cell]] = []
    for group in compared.baselines:
        for number in group:
            run = runs[number]
            row: list[Cell] = [run_label(compared, number)]
            for name in names:
                row += [_figure(run, run.run.outcomes, name, write), _change(run, name)]
            doses = write(run, run.run.outcomes.doses_given)
            rows.append([*row, doses])
        run = runs[group[0]]
        row = [Span("baseline", "baseline")]
        for name in names:
            row += [Span(_figure(run, run.baseline.outcomes, name, write), "baseline"), ""]
        doses = write(run, run.baseline.outcomes.doses_given)
        rows.append([*row, Span(doses, "baseline")])
    against = " or ".join(dict.fromkeys(baseline_name(run) for run in runs))
    remark = f"Each change is from the baseline listed below it ({against})."
    return table([*headings, "Doses"], rows, remark=remark)


def _written(run: Result, value: float) -> str:
    return numbers.written(value, numbers.unit_of(run.scenario))


def _figure(
    run: Result, outcomes: Outcomes, name: str, write: Callable[[Result, float], str]
) -> str:
    if name == "next_peak" and run.verdict in ("no_later_wave", "too_short"):
        return "none" if run.verdict == "no_later_wave" else "not reached"
    return write(run, OBJECTIVES[name].read(outcomes) or 0)


def _change(run: Result, name: str) -> Cell:
    """Blank where the verdict gives no percentage either."""
    peaks = compared_peaks(run)
    if peaks is None:
        return ""
    if name == "next_peak" and (peaks[2] is None or run.verdict == "no_later_wave"):
        return ""
    return words.change_span(run.change[name])


def comparison_charts(
    compared: SideBySide, uncertainties: Sequence[Uncertainty] = (), log: bool = False
) -> list[Chart]:
    """A chart for each main series, with a line for each run and for each baseline."""
    first = compared.runs[0]
    scenario = first.scenario
    same_dates = all(run.scenario.start_date == scenario.start_date for run in compared.runs)
    charts = []
    for name in first.model.main_series:
        title = words.series_title(scenario, name)
        capacity = first.model.scale.icu_capacity if name == "icu" else None
        charts.append(
            Chart(
                f"{title}, log" if log else title,
                [*_baseline_lines(compared, name), *_run_lines(compared, name)],
                numbers.unit_of(scenario),
                y_label="people" if first.model.unit == "people" else "share of people",
                bands=_bands(compared, uncertainties, name),
                horizontals=[("capacity", capacity)] if capacity else [],
                start_date=scenario.start_date if same_dates else None,
                log=log,
            )
        )
    # One run's doses, shaded among several, would be read as everybody's.
    if all(run.dose_spans == first.dose_spans for run in compared.runs):
        charts = [dataclasses.replace(chart, doses=first.dose_spans) for chart in charts]
    return charts


def _run_lines(compared: SideBySide, name: str) -> list[Series]:
    lines = [
        Series(
            label,
            run.run.series["day"],
            run.run.series[name],
            _role(number),
            mark=label if number else "",
            mark_from=run.run.outcomes.next_peak.day,
        )
        for number, (label, run) in enumerate(zip(compared.labels, compared.runs, strict=True))
    ]
    return lines[::-1]


def _baseline_lines(compared: SideBySide, name: str) -> list[Series]:
    """One in grey, or where the curves differ, each in the colour of its first run."""
    owners: dict[bytes, int] = {}
    for number, run in enumerate(compared.runs):
        owners.setdefault(run.baseline.series[name].tobytes(), number)
    lines = []
    for number in owners.values():
        series = compared.runs[number].baseline.series
        label = f"baseline {compared.labels[number]}" if number else "baseline"
        role = _role(number) if number else "baseline"
        lines.append(Series(label, series["day"], series[name], role, "dashed"))
    return lines[::-1]


def _bands(compared: SideBySide, uncertainties: Sequence[Uncertainty], name: str) -> list[Band]:
    bands = []
    for number, uncertainty in enumerate(uncertainties):
        if name in uncertainty.bands:
            low, high = uncertainty.bands[name]
            bands.append(Band(compared.runs[number].run.series["day"], low, high, _role(number)))
    return bands
