"""Whether this installation computes what it should."""

import json
import platform
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from simulation.checks.findings import Finding, within
from simulation.checks.scenario import conservation
from simulation.formats.loading import load_model
from simulation.formats.scenario_files import load_scenario
from simulation.models import Model
from simulation.models.sirs import detailed_run as sirs
from simulation.models.sirs.rates import FLOOR
from simulation.models.sirs.theory import equilibrium
from simulation.outcomes.verdict import BaselineComparison, Thresholds
from simulation.scenario import SirsScenario
from simulation.support.engines import choose_engine
from simulation.support.extras import EXTRAS, has_extra
from simulation.version import __version__

BASELINE = Path(__file__).with_name("baseline.json")


def _spain(engine: str = "numpy", **values: Any) -> Model[Any]:
    return load_model(load_scenario("spain").with_values(values), engine)


def baseline_figures() -> dict[str, float]:
    """The spain preset's outcomes, which are checked against baseline.json.

    Only scripts/store_baseline.py rewrites that file.
    """
    tally = _spain().run().tally
    outcomes = BaselineComparison(tally, 0, Thresholds()).outcomes(tally)
    assert outcomes.icu_next_peak and outcomes.deaths is not None
    return {
        "highest": outcomes.highest.value,
        "next_peak": outcomes.next_peak.value,
        "next_peak_day": outcomes.next_peak.day,
        "icu_next_peak": outcomes.icu_next_peak.value,
        "deaths": outcomes.deaths,
        "infections": outcomes.infections,
        "doses_given": outcomes.doses_given,
    }


def _sirs_equilibria(name: str) -> Finding:
    errors = []
    for rate in (0.003, 0.008, 0.02):
        scenario = SirsScenario(days=3000).with_values(duration=3000, rate=rate)
        series = sirs.run(scenario).series
        expected = equilibrium(scenario.disease, rate)
        errors += [series["S"][-1] - max(expected.S, FLOOR), series["I"][-1] - expected.I]
    return within(name, float(np.abs(errors).max()), 1e-6, "three regimes against closed forms")


def _conservation(_: str) -> Finding:
    measures = [{"day": 40, "reduction": 0.6}, {"day": 70, "reduction": 0}]
    model = _spain(days=200, measures=measures, boosters=True)
    return conservation(model.run().series, model.compartments)


def _stored_baseline(name: str) -> Finding:
    stored = json.loads(BASELINE.read_text(encoding="utf-8"))
    found = baseline_figures()
    error = np.abs([found[key] / value - 1 for key, value in stored.items()]).max()
    return within(name, float(error), 1e-8, "the spain preset against its stored figures")


def _batches(name: str) -> Finding:
    """Each engine's batch, and the compiled single run, against the single run with numpy."""
    engines = sorted({"numpy", choose_engine("auto")}, reverse=True)
    models = [_spain(engine, days=200) for engine in engines]
    alone, *tallies = (model.run().tally for model in models)
    alike = {"campaign.start": np.full(8, float(models[0].scenario.campaign.start))}
    tallies += [dict(model.run_batch(alike))[7] for model in models]
    error = np.abs(
        [
            [t.infections / alone.infections - 1, (t.deaths or 0) / (alone.deaths or 1) - 1]
            for t in tallies
        ]
    ).max()
    return within(name, float(error), 1e-10, f"{' and '.join(engines)} against a single run")


def check_installation() -> list[Finding]:
    """Test the models against closed forms, conservation and stored figures."""
    checks: dict[str, Callable[[str], Finding]] = {
        "SIRS equilibria": _sirs_equilibria,
        "Conservation": _conservation,
        "Stored baseline": _stored_baseline,
        "Batches": _batches,
    }
    findings = []
    for name, run in checks.items():
        try:
            findings.append(run(name))
        except Exception as error:  # a broken installation is what this is here to report
            findings.append(Finding(name, "fail", f"broke with {error!r}; reinstall Rebound"))
    return findings


def versions() -> dict[str, str]:
    """The versions of Rebound, Python and the main libraries."""
    libraries = {name: metadata.version(name) for name in ("numpy", "scipy", "textual", "plotext")}
    return {"rebound": __version__, "python": platform.python_version(), **libraries}


def extras() -> dict[str, bool]:
    """Which optional extras are installed."""
    return {extra: has_extra(extra) for extra in EXTRAS}
