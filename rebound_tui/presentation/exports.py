"""The one path by which the commands, the app and notebooks write a result.

Each kind of result has an `Export`, which gives its JSON, its table, its report and its picture.
`Export.write` chooses among them by the suffix of a file's name.
"""

from __future__ import annotations

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from rebound_tui.presentation.builders import (
    answers,
    captions,
    draw_words,
    replicate_charts,
    replicate_reports,
    replicate_words,
    run_reports,
    search_reports,
    shortlist_words,
    stress_charts,
    stress_words,
)
from rebound_tui.presentation.builders.comparison import comparison_answer, comparison_charts
from rebound_tui.presentation.builders.fit_charts import fit_charts
from rebound_tui.presentation.builders.fits import fit_verdict
from rebound_tui.presentation.builders.paper_charts import paper_charts
from rebound_tui.presentation.builders.timing import timing_charts
from rebound_tui.presentation.builders.when import advised
from rebound_tui.presentation.descriptions.chart import Chart
from rebound_tui.presentation.descriptions.report import Report
from rebound_tui.presentation.descriptions.words import Answer, answer
from rebound_tui.presentation.picture import PICTURE_SUFFIXES, save_picture
from simulation import simulate
from simulation.assumptions.stress import Stress, TimingStress, quick_stress
from simulation.errors import InputError
from simulation.formats.netcdf import write_netcdf
from simulation.formats.writing import Columns, write_json, write_table, write_text
from simulation.results.result import daily_table
from simulation.search.side_by_side import days_table, runs_table
from simulation.search.start_scan import quick_timing
from simulation.search.table import front_columns
from simulation.stochastic.tables import probability_columns, probability_row
from simulation.support.extras import require_extra

if TYPE_CHECKING:
    from simulation import Ensemble, Fit, Result, SideBySide, Timing, UncertainFront, Uncertainty
    from simulation.support.arrays import Floats

CSV, JSON, NETCDF, PAGE = ".csv", ".json", ".nc", ".html"


def check_formats(paths: Sequence[Path | None], suffixes: Sequence[str]) -> None:
    """Refuse a file that has none of these suffixes, or whose format needs a missing package."""
    for path in filter(None, paths):
        suffix = path.suffix.lower()
        if suffix not in suffixes:
            choices = " or ".join(suffixes)
            raise InputError(f"{path}: unknown output format; end the name in {choices}")
        if suffix in (*PICTURE_SUFFIXES, NETCDF):
            require_extra("netcdf" if suffix == NETCDF else "figures", f"Writing {path.name}")


def write_report(path: Path, report: Report) -> None:
    """Write a report as one HTML file."""
    from rebound_tui.presentation.page.html import render_page  # Jinja is slow to import

    write_text(path, render_page(report))


class Picture(NamedTuple):
    """Charts to save as an image, under a title and the lines of a caption."""

    charts: Sequence[Chart]
    title: str
    caption: Sequence[str]


class Export(ABC):
    """A result in each of the forms in which it can be written."""

    suffixes: ClassVar[tuple[str, ...]] = (CSV, JSON, PAGE, *PICTURE_SUFFIXES)

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """The result as a JSON document."""

    def file_json(self) -> dict[str, Any]:
        """The document of a .json file, which may hold more than a command prints."""
        return self.to_json()

    @abstractmethod
    def table(self) -> Columns:
        """The columns of a .csv file."""

    @abstractmethod
    def report(self, command: str) -> Report:
        """The report of a .html file. It quotes `command` as the way to make it again."""

    @abstractmethod
    def picture(self) -> Picture:
        """The charts and caption of a .png, .pdf or .svg file."""

    def write(self, paths: Sequence[Path], command: str = "") -> None:
        """Write each file in the format that its suffix names."""
        check_formats(paths, self.suffixes)
        for path in paths:
            suffix = path.suffix.lower()
            if suffix == CSV:
                write_table(path, self.table())
            elif suffix == JSON:
                write_json(path, self.file_json())
            elif suffix == PAGE:
                write_report(path, self.report(command))
            else:
                charts, title, caption = self.picture()
                save_picture(charts, path, title, caption)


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


@dataclass(frozen=True)
class TimingExport(Export):
    """A campaign's outcomes by start day."""

    timing: Timing
    stress: TimingStress | None = None

    def answer(self) -> Answer:
        """The lines that lead the output: what the best start does, and the starts around it."""
        tested = stress_words.timing_line(self.stress) if self.stress else None
        return answer(*answers.timing_answer(self.timing).lines, tested)

    def to_json(self) -> dict[str, Any]:
        return self.timing.to_json() | (self.stress.to_json() if self.stress else {})

    def table(self) -> Columns:
        """A row a start. Where those very starts were tested, it has each assumption's rating."""
        columns = self.timing.columns()
        if self.stress and self.stress.timing is self.timing:
            for name in self.stress.alternatives.values:
                columns[f"rating_{name}"] = self.stress.under[name].advice.ratings[
                    : len(self.timing.starts)
                ]
        return columns

    def report(self, command: str) -> Report:
        planned = simulate(self.timing.scenario)
        report = run_reports.timing_report(self.timing, planned, command)
        return stress_charts.add_to_timing(report, self.stress) if self.stress else report

    def picture(self) -> Picture:
        scenario = self.timing.scenario
        caption = [
            captions.strategy_caption(scenario, self.timing.of),
            *captions.answer_caption(self.answer()),
        ]
        return Picture(timing_charts(advised(self.timing)), scenario.name, caption)


@dataclass(frozen=True)
class FrontExport(Export):
    """A sweep's front. `ensembles` and `stresses` are empty, or follow the shortlist."""

    suffixes = (CSV, PAGE, *PICTURE_SUFFIXES)

    front: search_reports.Front
    uncertainty: UncertainFront | None = None
    ensembles: Sequence[Ensemble] = ()
    stresses: Sequence[Stress] = ()

    def to_json(self) -> dict[str, Any]:
        front = self.front
        sweep, shortlist = front.sweep, front.shortlist
        part = sweep.under()
        picks = [
            one.row | {"sentence": shortlist_words.sentence(part, one)} for one in shortlist.picks
        ]
        for row, ensemble in zip(picks, self.ensembles, strict=False):
            row["chance"] = ensemble.to_json()
        for row, stress in zip(picks, self.stresses, strict=False):
            row |= stress.to_json()
        document = sweep.to_json() | {
            "objectives": front.objectives,
            "front": front.rows,
            "shortlist": picks,
            "assumed": dict(part.assumed),
            "least_regret": sweep.least_regret(front.objectives),
            "within_limit": shortlist.within_limit,
        }
        if self.uncertainty:
            document |= {"draws": self.uncertainty.draws, "near_front": self.uncertainty.near}
        left_out = [one.text.strip() for one in shortlist_words.left_out(part, shortlist)]
        return document | {"warnings": [*front.warnings, *left_out]}

    def table(self) -> Columns:
        """A row a strategy. Those of the shortlist gain the probabilities from their replicates."""
        rows = self.front.rows
        if self.ensembles:
            by_scenario = {one.scenario: probability_row(one) for one in self.ensembles}
            blank = dict.fromkeys(probability_row(self.ensembles[0]))
            rows = [
                row | by_scenario.get(self.front.sweep.scenario_for(row), blank) for row in rows
            ]
        return front_columns(rows)

    def report(self, command: str) -> Report:
        report = search_reports.front_report(self.front, command)
        if self.uncertainty and self.uncertainty.draws:
            varied = draw_words.varied_line(self.uncertainty.varied)
            report = dataclasses.replace(report, answer=answer(*report.answer.lines, varied))
        if self.stresses:
            report = stress_charts.add_to_front(report, self.stresses)
        return replicate_reports.add_to_front(report, self.ensembles) if self.ensembles else report

    def picture(self) -> Picture:
        front = self.front
        charts = search_reports.numbered_charts(front)
        return Picture(charts, front.sweep.scenario.name, search_reports.front_caption(front))


@dataclass(frozen=True)
class FitExport(Export):
    """A fit to observations."""

    fit: Fit

    def to_json(self) -> dict[str, Any]:
        return self.fit.to_json()

    def table(self) -> Columns:
        """A row for each point that the fit's charts draw."""
        table: dict[str, list[Any]] = {"chart": [], "series": [], "day": [], "value": []}
        for chart in fit_charts(self.fit):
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

    def report(self, command: str) -> Report:
        return search_reports.fit_report(self.fit, command)

    def picture(self) -> Picture:
        caption = captions.answer_caption(answer(fit_verdict(self.fit)))
        return Picture(fit_charts(self.fit), self.fit.scenario.name, caption)
