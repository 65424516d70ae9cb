"""What `e` does in each view: it asks for a file, whose ending decides what is written."""

from __future__ import annotations

import shlex
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rebound_tui.app.dialogs.path import PathDialog, expanded
from rebound_tui.app.document import file_stem
from rebound_tui.app.jobs import Job
from rebound_tui.app.views.base import View
from rebound_tui.presentation.builders.search_reports import Front
from rebound_tui.presentation.exports import NETCDF
from rebound_tui.presentation.exports.fits import FitExport
from rebound_tui.presentation.exports.runs import ComparisonExport, RunExport
from rebound_tui.presentation.exports.searches import FrontExport
from simulation import SideBySide, run_uncertainty
from simulation.errors import InputError
from simulation.formats.stored.outputs import check_comparison_outputs
from simulation.formats.writing import write_table, write_text
from simulation.results.result import Result
from simulation.scenario import Scenario
from simulation.search.shortlist import DEFAULT_SIZE, Shortlist, make_shortlist
from simulation.search.side_by_side import patches_table
from simulation.stochastic.running import run_ensembles

if TYPE_CHECKING:
    from simulation import Ensemble, Fit, Stress, Sweep, Uncertainty
    from simulation.search.table import Row

_PATCHES = "-patches.csv"
_RUNS = "-runs.csv"
_STRATEGIES = "-strategies.csv"
_REPORT = {".html": "a report to hand on"}
_PICTURES = {".png": "the charts as a picture", ".pdf": "the charts for print"}
_SCREENSHOT = ".svg"


def _ask(
    view: View,
    stem: str,
    kinds: Mapping[str, str],
    write: Callable[[Path, str], None],
    scenarios: Sequence[Scenario] = (),
    source: str | None = None,
    inputs: Sequence[Path] = (),
    caveats: Mapping[str, str] | None = None,
) -> None:
    """Ask for a file's name, and write the file in the background.

    `kinds` says what each ending holds, and `write` is given the path and its ending. The files of
    `scenarios`, `source` and `inputs` are never written over. `caveats` adds words, by ending, to
    the message that the file is written.
    """
    kinds = {**kinds, _SCREENSHOT: "a screenshot"}
    screenshot = view.app.export_screenshot()

    def work(path: Path) -> str:
        endings = [one for one in kinds if path.name.lower().endswith(one)]
        if not endings:
            raise InputError(f"{path}: unknown output format; end the name in {' or '.join(kinds)}")
        ending = max(endings, key=len)
        check_comparison_outputs([path], scenarios, source, inputs=inputs)
        if ending == _SCREENSHOT:
            write_text(path, screenshot)
        else:
            write(path, ending)
        return (caveats or {}).get(ending, "")

    def chosen(name: str | None) -> None:
        if name:
            Job(view, "export", lambda error: view.app_state.say(error, error=True)).request(
                lambda _: work(expanded(name)),
                lambda caveat: view.app_state.say(f"Wrote {name}{caveat}"),
            )

    def is_offered(path: Path) -> bool:
        return path.suffix in kinds

    offers = [(stem + ending, remark) for ending, remark in kinds.items()]
    dialog = PathDialog("Export", is_offered, offers, value=offers[0][0], saving=True)
    view.app.push_screen(dialog, chosen)


def _command_for(command: str | None, path: Path) -> str:
    """The command line that would write the same file."""
    return f"{command} --out {shlex.quote(path.name)}"


def export_screen(view: View) -> None:
    """Offer only a screenshot, for a view that has no results yet."""
    _ask(view, "rebound", {}, lambda path, ending: None)


def export_runs(
    view: View,
    result: Result,
    pins: Sequence[Result],
    uncertainty: Uncertainty | None,
    source: str,
    log: bool = False,
    ensemble: Ensemble | None = None,
    stress: Stress | None = None,
) -> None:
    """Offer the files of an explorer's run, with any runs that are pinned beside it."""
    command = view.command()
    ensemble = ensemble if ensemble and ensemble.scenario == result.scenario else None
    stress = stress if stress and stress.scenario == result.scenario else None
    fit = view.app_state.fit if uncertainty or (ensemble and ensemble.draws) else None
    compared = SideBySide((result, *pins))
    kinds = {**_REPORT, ".csv": "a row a day", ".json": "outcomes and curves", **_PICTURES}
    if pins:
        kinds[_RUNS] = "a row a run"
    if result.run.patches:
        kinds |= {_PATCHES: "a row for each region", ".nc": "every compartment, as NetCDF"}

    def uncertainties() -> list[Uncertainty]:
        """Each run's posterior intervals, unless replicates take their place."""
        if fit is None or ensemble:
            return []
        return [run_uncertainty(run.scenario, fit) for run in compared.runs]

    def ensembles() -> list[Ensemble]:
        """Each run's replicates. A pin gets as many as the run has, as the command would give."""
        if ensemble is None:
            return []
        scenarios = [pin.scenario for pin in pins]
        return [ensemble, *run_ensembles(scenarios, ensemble.replicates, fit=fit)]

    def write(path: Path, ending: str) -> None:
        quoted = _command_for(command, path)
        if ending == _PATCHES:
            write_table(path, patches_table(compared))
        elif ending == _RUNS:
            write_table(path, ComparisonExport(compared, ensembles=ensembles()).runs_table())
        elif pins and ending != NETCDF:
            ComparisonExport(compared, uncertainties(), ensembles(), log).write([path], quoted)
        else:
            RunExport(result, uncertainty, ensemble, log, stress).write([path], quoted)

    scenarios = [run.scenario for run in compared.runs]
    caveats = {".nc": ", without the pins: NetCDF holds one run"} if pins else {}
    _ask(view, file_stem(result.scenario), kinds, write, scenarios, source, caveats=caveats)


def export_sweep(
    view: View,
    sweep: Sweep,
    command: str | None = None,
    objectives: Sequence[str] | None = None,
    front: Sequence[Row] | None = None,
) -> None:
    """Offer the files of a sweep. `front` is the one on screen, which a fit may have added to."""
    names = sweep.objectives(objectives)
    command = command or shlex.join(["rebound", "pareto", str(sweep.folder)])
    kinds = {**_REPORT, ".csv": "the front", _STRATEGIES: "every strategy", **_PICTURES}

    def write(path: Path, ending: str) -> None:
        if ending == _STRATEGIES:
            write_table(path, {name: sweep.rows[name] for name in sweep.rows.dtype.names or ()})
            return
        rows = sweep.front(names) if front is None else front
        shortlist = make_shortlist(sweep, DEFAULT_SIZE, names) if ending != ".csv" else Shortlist()
        found = Front(sweep, names, rows, shortlist, sweep.warnings)
        FrontExport(found).write([path], _command_for(command, path))

    _ask(view, f"{file_stem(sweep.scenario)}-front", kinds, write, [sweep.scenario])


def export_fit(view: View, fit: Fit, observations: str) -> None:
    """Offer the files of a fit. Its file of `observations` is never written over."""
    command = view.command() or ""
    kinds = {**_REPORT, ".csv": "observed and fitted values", ".json": "the estimates", **_PICTURES}
    _ask(
        view,
        f"{file_stem(fit.scenario)}-fit",
        kinds,
        lambda path, _: FitExport(fit).write([path], command),
        [fit.scenario],
        inputs=[expanded(observations)] if observations else [],
    )
