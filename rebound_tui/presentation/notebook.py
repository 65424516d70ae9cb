"""A result's report as an object that a notebook shows."""

import dataclasses
import os
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path

import simulation
from rebound_tui.presentation import exports
from rebound_tui.presentation.builders import search_words
from rebound_tui.presentation.builders.search_reports import Front
from rebound_tui.presentation.builders.sensitivity import sensitivity_report
from rebound_tui.presentation.descriptions.report import Report
from rebound_tui.presentation.exports.fits import FitExport
from rebound_tui.presentation.exports.runs import ComparisonExport, RunExport
from rebound_tui.presentation.exports.searches import FrontExport, TimingExport
from rebound_tui.presentation.page.html import render_page
from simulation import InputError, Scenario, Sweep, UncertainFront, simulate
from simulation.formats.stored.outputs import check_comparison_outputs
from simulation.search.shortlist import DEFAULT_SIZE, make_shortlist
from simulation.support.reprs import tagged

_FRAME_STYLE = "width: 100%; height: 720px; border: 0; background: #fff; resize: vertical"


@dataclass(frozen=True, eq=False)
class Page:
    """A report that shows itself in a notebook, and can be saved as one file."""

    _report: Report
    _scenarios: Sequence[Scenario]  # whose files are never written over

    def __repr__(self) -> str:
        hint = "save('report.html') writes it to a file"
        return tagged(self, self._report.kind, hint, name=self._report.title)

    def _repr_html_(self) -> str:
        # In a frame of its own, the page and the notebook cannot change each other's styles.
        title, page = escape(self._report.kind), escape(render_page(self._report))
        return f'<iframe sandbox title="{title}" style="{_FRAME_STYLE}" srcdoc="{page}"></iframe>'

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page to a file whose name ends in .html. It needs no other file."""
        file = Path(os.path.expanduser(path))  # noqa: PTH111 (pathlib raises on an unknown user)
        exports.check_formats([file], [exports.PAGE])
        check_comparison_outputs([file], self._scenarios, None)
        exports.write_report(file, self._report)


def page_of(result: object) -> Page:
    """The page of a result. It names the Python function that made it, in place of a command."""
    match result:
        case simulation.Result(scenario=scenario):
            report = RunExport(result).report(_made_by("simulate"))
        case simulation.Timing(scenario=scenario):
            report = TimingExport(result).report(_made_by("timing"))
        case simulation.SideBySide(runs=runs):
            report = ComparisonExport(result).report(_made_by("compare_scenarios"))
            return Page(report, [run.scenario for run in runs])
        case simulation.Optimum(result=best):
            scenario = best.scenario
            report = RunExport(best).report(_made_by("optimize"))
            answer = search_words.optimum(result).without_warnings()
            report = dataclasses.replace(report, kind="The result of a search", answer=answer)
        case simulation.Ensemble(scenario=scenario):
            made = _made_by("run_replicates", f"{result.replicates} replicates, seed {result.seed}")
            report = RunExport(simulate(scenario), ensemble=result).report(made)
        case simulation.Uncertainty(scenario=scenario):
            made = _made_by("run_uncertainty", f"{result.draws} draws")
            report = RunExport(simulate(scenario), uncertainty=result).report(made)
        case simulation.Stress(scenario=scenario):
            report = RunExport(simulate(scenario), stress=result).report(_made_by("stress"))
        case simulation.Sensitivity(scenario=scenario):
            report = sensitivity_report(result, simulate(scenario), _made_by("sensitivity"))
        case simulation.Fit(scenario=scenario):
            report = FitExport(result).report(_made_by("calibrate", f"seed {result.seed}"))
        case Sweep(scenario=scenario):
            report = FrontExport(_front(result)).report(_made_by("sweep"))
        case UncertainFront(sweep=sweep):
            scenario = sweep.scenario
            made = _made_by("front_uncertainty", f"{result.draws} draws")
            report = FrontExport(_front(sweep, result), result).report(made)
        case _:
            raise InputError(_no_report(result))
    return Page(report, [scenario])


def _made_by(function: str, settings: str = "") -> str:
    return f"# Made in Python by simulation.{function}" + (f" ({settings})." if settings else ".")


def _front(sweep: Sweep, rerun: UncertainFront | None = None) -> Front:
    names = sweep.objectives(rerun.objectives if rerun else None)
    rows = rerun.front if rerun else sweep.front(names)
    warnings = [*sweep.warnings, *(rerun.warnings if rerun else ())]
    shortlist = make_shortlist(sweep, DEFAULT_SIZE, names)
    return Front(sweep, names, rows, shortlist, warnings)


def _no_report(result: object) -> str:
    if isinstance(result, simulation.Imported):
        hint = "its to_frame() gives a table"
    else:
        hint = (
            "give the result of simulate, timing, compare_scenarios, sweep, optimize, "
            "stress, sensitivity, run_replicates, calibrate, run_uncertainty or front_uncertainty"
        )
    return f"{type(result).__name__} has no report; {hint}"
