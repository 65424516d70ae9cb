"""Writing results that have replicates: as `exports` does, with what those add."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rebound_tui.presentation import exports
from rebound_tui.presentation.builders import captions, chance_reports
from rebound_tui.presentation.builders.chance_charts import chance_charts, compared_chance_charts
from rebound_tui.presentation.builders.chance_words import chance_answer, odds_answer
from rebound_tui.presentation.builders.search_reports import Front
from rebound_tui.presentation.picture import PICTURE_SUFFIXES, save_picture
from simulation.formats.writing import write_json, write_table
from simulation.search.table import front_columns
from simulation.stochastic.tables import chance_days_table, chance_series, odds_columns

if TYPE_CHECKING:
    from simulation import Ensemble, Result, SideBySide


def run_json(result: Result, ensemble: Ensemble) -> dict[str, Any]:
    """What replicates add to a run's document."""
    warnings = chance_reports.ensemble_warnings(result, ensemble)
    return {"chance": ensemble.to_json(), "warnings": warnings}


def add_to_comparison(
    document: dict[str, Any], compared: SideBySide, ensembles: Sequence[Ensemble]
) -> None:
    """Put each run's replicates into a comparison's document."""
    for run, result, ensemble in zip(document["runs"], compared.runs, ensembles, strict=True):
        run |= run_json(result, ensemble)
    document["warnings"] = chance_reports.compared_warnings(compared, ensembles)


def export_run(
    result: Result, ensemble: Ensemble, path: Path, *, command: str = "", log: bool = False
) -> None:
    """Write a run and its replicates. NetCDF holds the deterministic run alone."""
    suffix = path.suffix.lower()
    if suffix == ".csv":
        write_table(path, chance_days_table([result], [ensemble]))
    elif suffix == ".json":
        series = {"series": chance_series(result, ensemble)}
        write_json(path, result.to_json() | run_json(result, ensemble) | series)
    elif suffix == exports.PAGE:
        exports.save_page(chance_reports.chance_report(result, ensemble, command, log), path)
    elif suffix in PICTURE_SUFFIXES:
        lines = [
            captions.strategy_caption(result.scenario),
            *captions.answer_caption(chance_answer(result, ensemble, result.follow_up)),
        ]
        save_picture(chance_charts(result, ensemble, log), path, result.scenario.name, lines)
    else:
        exports.export_run(result, path)


def export_comparison(
    compared: SideBySide,
    ensembles: Sequence[Ensemble],
    path: Path,
    *,
    command: str = "",
    log: bool = False,
) -> None:
    """Write runs side by side, with their replicates."""
    suffix = path.suffix.lower()
    if suffix == ".csv":
        write_table(path, chance_days_table(compared.runs, ensembles))
    elif suffix == ".json":
        document = compared.to_json()
        add_to_comparison(document, compared, ensembles)
        for run, result, ensemble in zip(document["runs"], compared.runs, ensembles, strict=True):
            run["series"] = chance_series(result, ensemble)
        write_json(path, document)
    elif suffix == exports.PAGE:
        report = chance_reports.compared_chance_report(compared, ensembles, command, log)
        exports.save_page(report, path)
    else:
        charts = compared_chance_charts(compared, ensembles, log)
        lines = [
            *captions.runs_caption(compared),
            *captions.answer_caption(odds_answer(ensembles)),
        ]
        save_picture(charts, path, compared.runs[0].scenario.name, lines)


def export_front(
    front: Front, ensembles: Sequence[Ensemble], path: Path, command: str = ""
) -> None:
    """Write a front. In a table, the rows of its shortlist gain their probabilities."""
    suffix = path.suffix.lower()
    if suffix == exports.PAGE:
        exports.save_page(chance_reports.front_chance_report(front, ensembles, command), path)
    elif suffix == ".csv":
        by_scenario = {ensemble.scenario: odds_columns(ensemble) for ensemble in ensembles}
        blank = dict.fromkeys(odds_columns(ensembles[0]))
        rows = [row | by_scenario.get(front.sweep.scenario_for(row), blank) for row in front.rows]
        write_table(path, front_columns(rows))
    else:
        exports.export_front(front, path, command)
