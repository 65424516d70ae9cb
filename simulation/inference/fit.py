"""A finished calibration, and its folder.

fit.json        format version, estimates, diagnostics and the fitted curves
scenario.toml   the scenario at the mode, with copies of its files in inputs/
draws.csv       draws from the posterior, a column a parameter; absent after a quick fit
"""

import dataclasses
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.formats import stored_scenario
from simulation.formats.files import TEMPORARY, atomic, check_version, read_json, write_json
from simulation.formats.scenario_files import SCENARIO_FILE, read_toml
from simulation.formats.tables import Table, write_table
from simulation.scenario import MetapopScenario
from simulation.support.arrays import Floats
from simulation.version import __version__

VERSION = 1
MANIFEST, DRAWS = "fit.json", "draws.csv"


@dataclass(frozen=True)
class Estimate:
    """One parameter. After a quick fit the median is the mode, and the rest is None."""

    mode: float
    median: float
    low: float | None = None  # the 95% interval
    high: float | None = None
    rhat: float | None = None
    ess: float | None = None


@dataclass(frozen=True)
class Curve:
    """One observed series, with the fit at the mode by day from 0 and its 95% band."""

    days: Floats
    observed: Floats
    fitted: Floats
    low: Floats | None
    high: Floats | None

    @property
    def rmse(self) -> float:
        """The root mean square error of the fit."""
        return float(np.sqrt(np.mean((self.fitted[self.days.astype(int)] - self.observed) ** 2)))


@dataclass(frozen=True, eq=False)
class Fit:
    """A calibration: the `scenario` at the mode, estimates of `parameters`, and `draws`."""

    scenario: MetapopScenario
    parameters: Mapping[str, Estimate]
    draws: Mapping[str, Floats]
    curves: Mapping[str, Curve]
    correlated: tuple[tuple[str, str, float], ...]
    converged: bool | None
    skipped: int
    seed: int
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def rmse(self) -> float:
        """The root mean square error at the mode, of the first observed series."""
        return next(iter(self.curves.values())).rmse

    def sample(self, count: int) -> dict[str, Floats]:
        """Up to `count` draws by parameter. They are stored shuffled, so any start is a sample."""
        if not self.draws:
            raise InputError(
                "the fit stopped at the mode and has no draws; calibrate without --quick"
            )
        if count < 2:
            raise InputError(f"draws: {count} is too few; use 2 or more")
        return {name: values[:count] for name, values in self.draws.items()}

    def to_json(self) -> dict[str, Any]:
        """The document that `rebound calibrate --json` prints."""
        return {
            "rmse": self.rmse,
            "rmse_by_series": {name: curve.rmse for name, curve in self.curves.items()},
            "parameters": {name: dataclasses.asdict(one) for name, one in self.parameters.items()},
            "correlated": self.correlated,
            "converged": self.converged,
            "errors": self.scenario.fit.errors,
            "points": sum(len(curve.days) for curve in self.curves.values()),
            "skipped": self.skipped,
            "seed": self.seed,
            "warnings": self.warnings,
            "notes": self.notes,
        }


def check_fit_folder(folder: Path) -> None:
    """Refuse, before the work is done, a folder that a fit cannot or should not go into."""
    ours = (folder / MANIFEST).exists()
    taken = [
        name for name in (SCENARIO_FILE, DRAWS, stored_scenario.INPUTS) if (folder / name).exists()
    ]
    if taken and not ours:
        raise InputError(
            f"{folder}: has a {taken[0]} that a fit would overwrite; choose another folder"
        )
    with atomic(folder / f"{TEMPORARY}-probe") as probe:
        probe.touch()
    (folder / f"{TEMPORARY}-probe").unlink()


def save_fit(fit: Fit, folder: Path) -> None:
    """Write a fit, in place of any that is there."""
    # Until the last write the folder is marked unfinished, so two fits can never be read as one.
    write_json(folder / MANIFEST, {"version": VERSION, "unfinished": True})
    stored_scenario.store_scenario(fit.scenario, folder)
    if fit.draws:
        write_table(folder / DRAWS, fit.draws)
    else:
        (folder / DRAWS).unlink(missing_ok=True)
    curves = {
        name: {
            part: None if values is None else values.tolist()
            for part, values in vars(curve).items()
        }
        for name, curve in fit.curves.items()
    }
    made = {"version": VERSION, "rebound": __version__}
    write_json(folder / MANIFEST, made | fit.to_json() | {"curves": curves})


def open_fit(folder: str | os.PathLike[str]) -> Fit:
    """Open a folder that `calibrate` wrote. Raises InputError if it is not one."""
    folder = Path(folder)
    path = folder / MANIFEST
    if not path.exists():
        raise InputError(f"{folder}: has no {MANIFEST}; name a folder that rebound calibrate wrote")
    data = read_json(path)
    check_version(path, data.get("version"), VERSION)
    if data.get("unfinished"):
        raise InputError(f"{folder}: the fit was cut off while being written; calibrate again")
    scenario = read_toml(folder / SCENARIO_FILE)
    try:
        if not isinstance(scenario, MetapopScenario):
            raise TypeError("its scenario is not a metapopulation")
        parameters = {name: Estimate(**one) for name, one in data["parameters"].items()}
        curves = {
            name: Curve(
                **{part: values and np.array(values, float) for part, values in curve.items()}
            )
            for name, curve in data["curves"].items()
        }
        return Fit(
            scenario,
            parameters,
            {} if data["converged"] is None else _read_draws(folder / DRAWS, list(parameters)),
            curves,
            tuple((a, b, r) for a, b, r in data["correlated"]),
            data["converged"],
            data["skipped"],
            data["seed"],
            tuple(data["warnings"]),
            tuple(data["notes"]),
        )
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"{path}: is damaged ({error!r}); copy it again, or calibrate again"
        ) from None


def _read_draws(path: Path, names: list[str]) -> dict[str, Floats]:
    table = Table(path, {name: (name,) for name in names}, width=1)
    return {name: table.numbers(at) for name, at in zip(names, table.require(*names), strict=True)}
