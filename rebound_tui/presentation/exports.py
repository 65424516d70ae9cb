"""Writing results to a file: as data, as a picture or as a report."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rebound_tui.presentation.builders.answers import full_answer, timing_answer
from rebound_tui.presentation.builders.captions import (
    answer_caption,
    runs_caption,
    strategy_caption,
)
from rebound_tui.presentation.builders.comparison import comparison_answer, comparison_charts
from rebound_tui.presentation.builders.fit_charts import fit_charts
from rebound_tui.presentation.builders.fits import fit_verdict
from rebound_tui.presentation.builders.paper_charts import paper_charts
from rebound_tui.presentation.builders.run_reports import (
    comparison_report,
    run_report,
    timing_report,
)
from rebound_tui.presentation.builders.search_reports import (
    Front,
    fit_report,
    front_caption,
    front_report,
    numbered_charts,
)
from rebound_tui.presentation.builders.timing import timing_charts
from rebound_tui.presentation.builders.when import advised
from rebound_tui.presentation.descriptions.chart import Chart
from rebound_tui.presentation.descriptions.report import Report
from rebound_tui.presentation.descriptions.words import answer
from rebound_tui.presentation.picture import PICTURE_SUFFIXES, save_picture
from simulation import simulate
from simulation.errors import InputError
from simulation.formats.export import DATA_SUFFIXES, daily_series, write_data
from simulation.formats.timing_files import write_timing
from simulation.formats.writing import write_json, write_table
from simulation.results.result import Result
from simulation.search.side_by_side import days_table
from simulation.search.start_scan import quick_timing
from simulation.search.table import front_columns
from simulation.support.extras import require_extra

if TYPE_CHECKING:
    from simulation import Fit, SideBySide, Timing, Uncertainty

PAGE = ".html"
SUFFIXES = (".csv", ".json", PAGE, *PICTURE_SUFFIXES)  # a run alone can also be NetCDF
FRONT_SUFFIXES = (".csv", PAGE, *PICTURE_SUFFIXES)


def check_format(
    path: Path, suffixes: tuple[str, ...] = (*DATA_SUFFIXES, PAGE, *PICTURE_SUFFIXES)
) -> None:
    """Refuse, before any work, a format that cannot be written."""
    suffix = path.suffix.lower()
    if suffix not in suffixes:
        raise InputError(f"{path}: unknown output format; end the name in {' or '.join(suffixes)}")
    if suffix in (*PICTURE_SUFFIXES, ".nc"):
        require_extra("netcdf" if suffix == ".nc" else "figures", f"Writing {path.name}")


def save_page(report: Report, path: Path) -> None:
    """Write a report as HTML."""
    from rebound_tui.presentation.page import html  # Jinja is slow to import

    html.save_page(report, path)


def export_run(
    result: Result,
    path: Path,
    uncertainty: Uncertainty | None = None,
    *,
    command: str = "",
    log: bool = False,
) -> None:
    """Write a run in the format that the path's suffix names. A report quotes `command`."""
    check_format(path)
    suffix = path.suffix.lower()
    if suffix == PAGE:
        save_page(run_report(result, command, uncertainty, log), path)
    elif suffix in PICTURE_SUFFIXES:
        charts = paper_charts(result, uncertainty, log, why=True)
        lines = [
            strategy_caption(result.scenario),
            *answer_caption(full_answer(result, quick_timing(result), uncertainty)),
        ]
        save_picture(charts, path, result.scenario.name, lines)
    else:
        write_data(result, path, uncertainty.bands if uncertainty else None)


def comparison_json(
    compared: SideBySide, uncertainties: Sequence[Uncertainty] = ()
) -> dict[str, Any]:
    """A comparison's document, with what a fit adds to each run."""
    document = compared.to_json()
    for run, uncertainty in zip(document["runs"], uncertainties, strict=False):
        run["posterior"] = uncertainty.to_json()
    if uncertainties:
        document["warnings"] += compared.said([one.warnings for one in uncertainties])
    return document


def export_comparison(
    compared: SideBySide,
    path: Path,
    uncertainties: Sequence[Uncertainty] = (),
    *,
    command: str = "",
    log: bool = False,
) -> None:
    """Write runs side by side in the format that the path's suffix names."""
    check_format(path, SUFFIXES)
    suffix = path.suffix.lower()
    bands = [one.bands for one in uncertainties]
    if suffix == ".csv":
        write_table(path, days_table(compared, bands))
    elif suffix == ".json":
        document = comparison_json(compared, uncertainties)
        for number, run in enumerate(compared.runs):
            document["runs"][number]["series"] = daily_series(run, bands[number] if bands else None)
        write_json(path, document)
    elif suffix == PAGE:
        save_page(comparison_report(compared, command, uncertainties, log), path)
    else:
        charts = comparison_charts(compared, uncertainties, log)
        lines = [*runs_caption(compared), *answer_caption(comparison_answer(compared))]
        save_picture(charts, path, compared.runs[0].scenario.name, lines)


def export_timing(timing: Timing, path: Path, command: str = "") -> None:
    """Write outcomes by start day in the format that the path's suffix names."""
    check_format(path, SUFFIXES)
    suffix = path.suffix.lower()
    scenario = timing.scenario
    if suffix == PAGE:
        planned = simulate(scenario.with_values({"campaign.enabled": True}))
        save_page(timing_report(timing, planned, command), path)
    elif suffix in PICTURE_SUFFIXES:
        lines = [
            strategy_caption(scenario, with_start=False),
            *answer_caption(timing_answer(timing)),
        ]
        save_picture(timing_charts(advised(timing)), path, scenario.name, lines)
    else:
        write_timing(timing, path)


def export_front(front: Front, path: Path, command: str = "") -> None:
    """Write a sweep's front in the format that the path's suffix names."""
    check_format(path, FRONT_SUFFIXES)
    suffix = path.suffix.lower()
    if suffix == ".csv":
        write_table(path, front_columns(front.rows))
    elif suffix == PAGE:
        save_page(front_report(front, command), path)
    else:
        save_picture(numbered_charts(front), path, front.sweep.scenario.name, front_caption(front))


def export_fit(fit: Fit, path: Path, command: str = "") -> None:
    """Write a fit in the format that the path's suffix names."""
    check_format(path, SUFFIXES)
    suffix = path.suffix.lower()
    if suffix == ".csv":
        write_table(path, _points(fit_charts(fit)))
    elif suffix == ".json":
        write_json(path, fit.to_json())
    elif suffix == PAGE:
        save_page(fit_report(fit, command), path)
    else:
        save_picture(
            fit_charts(fit), path, fit.scenario.name, answer_caption(answer(fit_verdict(fit)))
        )


def _points(charts: Sequence[Chart]) -> dict[str, list[Any]]:
    """What charts draw, with a row a point."""
    table: dict[str, list[Any]] = {"chart": [], "series": [], "day": [], "value": []}
    for chart in charts:
        curves = [(one.label, one.x, one.y) for one in chart.series]
        for band in chart.bands:
            of = "reports " if band.role == "baseline" else ""
            curves += [(f"{of}low", band.x, band.low), (f"{of}high", band.x, band.high)]
        for label, days, values in curves:
            table["chart"] += [chart.title] * len(days)
            table["series"] += [label] * len(days)
            table["day"] += map(float, days)
            table["value"] += map(float, values)
    return table
