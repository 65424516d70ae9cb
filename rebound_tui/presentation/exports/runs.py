"""The exports of one run, and of runs side by side."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rebound_tui.presentation.builders import (
    answers,
    captions,
    draw_words,
    replicate_charts,
    replicate_reports,
    replicate_words,
    run_reports,
    stress_charts,
    stress_words,
)
from rebound_tui.presentation.builders.comparison import comparison_answer, comparison_charts
from rebound_tui.presentation.builders.paper_charts import paper_charts
from rebound_tui.presentation.descriptions.chart import Chart
from rebound_tui.presentation.descriptions.report import Report
from rebound_tui.presentation.descriptions.words import Answer, answer
from rebound_tui.presentation.exports import CSV, JSON, NETCDF, PAGE, Export, Picture
from rebound_tui.presentation.picture import PICTURE_SUFFIXES
from simulation.assumptions.stress import Stress, quick_stress
from simulation.formats.netcdf import write_netcdf
from simulation.formats.writing import Columns
from simulation.results.result import daily_table
from simulation.search.side_by_side import days_table, runs_table
from simulation.search.start_scan import quick_timing
from simulation.stochastic.tables import probability_columns

if TYPE_CHECKING:
    from simulation import Ensemble, Result, SideBySide, Uncertainty
    from simulation.support.arrays import Floats


@dataclass(frozen=True)
class RunExport(Export):
    """A run, with its posterior intervals, its replicates and its stress test if it has any."""

    suffixes = (CSV, JSON, NETCDF, PAGE, *PICTURE_SUFFIXES)

    result: Result
    uncertainty: Uncertainty | None = None
    ensemble: Ensemble | None = None
    log: bool = False  # whether charts have a log scale
    stress: Stress | None = None

    @property
    def shown_uncertainty(self) -> Uncertainty | None:
        """The posterior to show. Replicates take its place, since each runs one of its draws."""
        return None if self.ensemble else self.uncertainty

    @property
    def bands(self) -> Mapping[str, Floats] | None:
        """The posterior's daily intervals, by series, if they are shown."""
        return self.shown_uncertainty.bands if self.shown_uncertainty else None

    @property
    def warnings(self) -> list[str]:
        """The warnings of the run, and of its replicates or else its posterior."""
        if self.ensemble:
            return replicate_reports.ensemble_warnings(self.result, self.ensemble)
        return [*self.result.warnings, *(self.uncertainty.warnings if self.uncertainty else ())]

    def answer(self) -> Answer:
        """The lines that lead the output: lives and beds, the rebound, and when to start."""
        result = self.result
        timing = quick_timing(result)
        if self.ensemble:
            start = answers.when_to_start(result, timing)
            said = replicate_words.ensemble_answer(result, self.ensemble, result.follow_up, start)
        else:
            said = answers.full_answer(result, timing, self.uncertainty)
        return self._with_stress(said)

    def _with_stress(self, said: Answer) -> Answer:
        line = stress_words.stress_line(self.stress, bool(self.ensemble)) if self.stress else None
        return stress_words.with_line(said, line)

    def added_json(self) -> dict[str, Any]:
        """The keys that are added to the result's own JSON, for a run alone or in a comparison."""
        added: dict[str, Any] = {}
        if self.uncertainty:
            added["posterior"] = self.uncertainty.to_json()
        if self.ensemble:
            added |= {"chance": self.ensemble.to_json(), "warnings": self.warnings}
        return added | (self.stress.to_json() if self.stress else {})

    def to_json(self) -> dict[str, Any]:
        return self.result.to_json() | self.added_json() | {"warnings": self.warnings}

    def file_json(self) -> dict[str, Any]:
        # A run's file has the posterior only as bands in `series`.
        document = dataclasses.replace(self, uncertainty=None).to_json()
        return document | {"series": self.series_json()}

    def series_json(self) -> dict[str, list[float]]:
        """The numeric columns of the daily table, as lists."""
        columns = {**self.table(), "day": self.result.run.series["day"]}
        return {name: values.tolist() for name, values in columns.items() if name != "date"}

    def table(self) -> Columns:
        quantiles = self.ensemble.quantile_columns() if self.ensemble else {}
        return daily_table(self.result, self.bands) | quantiles

    def report(self, command: str) -> Report:
        report = run_reports.run_report(self.result, command, self.shown_uncertainty, self.log)
        if self.ensemble:
            report = replicate_reports.add_to_run(report, self.result, self.ensemble, self.log)
        if stress := self.stress or quick_stress(self.result):
            report = stress_charts.add_to_run(report, stress, bool(self.ensemble))
        return dataclasses.replace(report, warnings=self.warnings)

    def picture(self) -> Picture:
        result = self.result
        if self.ensemble:
            charts = replicate_charts.ensemble_charts(result, self.ensemble, self.log)
            lines = replicate_words.ensemble_answer(result, self.ensemble, result.follow_up)
            lines = self._with_stress(lines)
        else:
            charts = paper_charts(result, self.uncertainty, self.log, why=True)
            lines = self.answer()
        caption = [captions.strategy_caption(result.scenario), *captions.answer_caption(lines)]
        return Picture(charts, result.scenario.name, caption)

    def write(self, paths: Sequence[Path], command: str = "") -> None:
        """Write each file. All NetCDF files come from one more run, the deterministic one."""
        netcdf = [path for path in paths if path.suffix.lower() == NETCDF]
        super().write([path for path in paths if path not in netcdf], command)
        if netcdf:
            write_netcdf(netcdf, self.result.model)


@dataclass(frozen=True)
class ComparisonExport(Export):
    """Runs side by side. `uncertainties` and `ensembles` are empty, or have one for each run."""

    compared: SideBySide
    uncertainties: Sequence[Uncertainty] = ()
    ensembles: Sequence[Ensemble] = ()
    log: bool = False  # whether charts have a log scale

    @property
    def runs(self) -> list[RunExport]:
        """Each run with its own posterior and replicates."""
        missing = [None] * len(self.compared.runs)
        uncertainties, ensembles = self.uncertainties or missing, self.ensembles or missing
        return list(map(RunExport, self.compared.runs, uncertainties, ensembles))

    @property
    def shown_uncertainties(self) -> Sequence[Uncertainty]:
        """The posteriors to show. Replicates take their place, as they do for one run."""
        return () if self.ensembles else self.uncertainties

    @property
    def warnings(self) -> list[str]:
        """The warnings of the comparison, and of its replicates or else its posteriors."""
        compared = self.compared
        if self.ensembles:
            return replicate_reports.compared_warnings(compared, self.ensembles)
        if self.uncertainties:
            return compared.warnings + compared.said([one.warnings for one in self.uncertainties])
        return compared.warnings

    def answer(self) -> Answer:
        """The lines that lead the output, which say how many of the runs help or rebound."""
        if self.ensembles:
            return replicate_words.compared_ensemble_answer(self.ensembles)
        varied = (draw_words.varied_line(one.varied) for one in self.uncertainties[:1])
        return answer(*comparison_answer(self.compared).lines, *varied)

    def charts(self, crop: bool = False) -> list[Chart]:
        """A chart for each main series. `crop` drops the quiet days of deterministic runs."""
        if self.ensembles:
            return replicate_charts.compared_ensemble_charts(
                self.compared, self.ensembles, self.log
            )
        return comparison_charts(self.compared, self.uncertainties, self.log, crop=crop)

    def to_json(self) -> dict[str, Any]:
        document = self.compared.to_json()
        for entry, run in zip(document["runs"], self.runs, strict=True):
            entry |= run.added_json()
        return document | {"warnings": self.warnings}

    def file_json(self) -> dict[str, Any]:
        document = dataclasses.replace(self, uncertainties=self.shown_uncertainties).to_json()
        for entry, run in zip(document["runs"], self.runs, strict=True):
            entry["series"] = run.series_json()
        return document

    def table(self) -> Columns:
        """A row a day: the deterministic columns of every run, and then the quantiles of each."""
        table = days_table(self.compared, [run.bands for run in self.runs])
        days = len(table["day"])
        for number, ensemble in enumerate(self.ensembles):
            prefix = f"{self.compared.labels[number]}:" if number else ""
            for name, values in ensemble.quantile_columns().items():
                table[prefix + name] = [*values.tolist(), *[None] * (days - len(values))]
        return table

    def runs_table(self) -> Columns:
        """A row a run: its outcomes, and the probabilities from its replicates."""
        return runs_table(self.compared, probability_columns(self.ensembles))

    def report(self, command: str) -> Report:
        compared = self.compared
        report = run_reports.comparison_report(
            compared, command, self.shown_uncertainties, self.log
        )
        if self.ensembles:
            report = replicate_reports.add_to_comparison(report, compared, self.ensembles, self.log)
        else:
            report = dataclasses.replace(report, answer=self.answer())
        return dataclasses.replace(report, warnings=self.warnings)

    def picture(self) -> Picture:
        caption = [*captions.runs_caption(self.compared), *captions.answer_caption(self.answer())]
        return Picture(self.charts(), self.compared.runs[0].scenario.name, caption)
