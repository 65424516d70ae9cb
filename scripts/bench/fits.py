"""The processor time of fits to published data, against the time that each is allowed."""

import functools
import time
from collections.abc import Callable
from pathlib import Path

import simulation
from scripts.bench import report
from scripts.rsv_rebound import fit_place

_RSV_PLACE = "Germany"  # whose tall and low years alternate


def _measure(name: str, allowed: float, fitting: Callable[..., simulation.Fit]) -> None:
    reports: list[simulation.Progress] = []
    began = time.process_time()
    fit = fitting(progress=reports.append)
    seconds = time.process_time() - began
    report(name, f"{seconds:.0f} s", seconds / allowed, f"{allowed:g} processor seconds", "<= 1")
    (curve,) = fit.curves.values()
    facts = [f"median error {curve.median_error:.1%}", f"{len(reports)} reports of progress"]
    if fit.draws:
        rhat = max(one.rhat or 0 for one in fit.parameters.values())
        ess = min(one.ess or 0 for one in fit.parameters.values())
        facts.append(
            f"{'' if fit.converged else 'NOT '}converged: R-hat {rhat:.3f}, ESS {ess:,.0f}"
        )
    print(f"    {'; '.join(facts)}", flush=True)


def rsv(published: Path) -> None:
    """Three seasons of RSV in one place: the best fit, and then the posterior."""
    fitting = functools.partial(fit_place, _RSV_PLACE, published / "rsv-detections.csv")
    _measure("three seasons of RSV, quick", 20, functools.partial(fitting, quick=True))
    _measure("three seasons of RSV", 120, fitting)


def influenza(published: Path) -> None:
    """Each of three seasons of influenza in the United States."""
    scenario = simulation.load_scenario("influenza", country="US")
    for year in (2022, 2023, 2024):
        fitting = functools.partial(
            simulation.calibrate,
            scenario.with_values(start_date=f"{year}-09-01", days=273),
            published / "us-flu-admissions.csv",
            columns={"admissions": "value"},
            where=["location=US"],
            workers=1,
        )
        _measure(f"influenza from autumn {year}", 180, fitting)
