"""A fit's folder.

fit.json        format version, estimates, diagnostics and the fitted curves
scenario.toml   the scenario at the mode, with copies of its files in inputs/
draws.csv       draws from the posterior, a column a parameter; absent after a quick fit
"""

import os
from pathlib import Path
from typing import cast

import numpy as np

from simulation.errors import InputError
from simulation.formats import stored_scenario
from simulation.formats.files import check_version, read_json
from simulation.formats.scenario_files import SCENARIO_FILE, read_toml
from simulation.formats.tables import Table
from simulation.formats.writing import TEMPORARY, atomic, write_json, write_table
from simulation.inference.fit import Curve, Estimate, Fit
from simulation.models import model_type
from simulation.scenario import MetapopScenario
from simulation.support.arrays import Floats
from simulation.version import __version__

VERSION = 1
MANIFEST, DRAWS = "fit.json", "draws.csv"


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
        if not model_type(scenario).fittable:
            raise TypeError("its scenario cannot be fitted")
        parameters = {name: Estimate(**one) for name, one in data["parameters"].items()}
        curves = {
            name: Curve(
                **{part: values and np.array(values, float) for part, values in curve.items()}
            )
            for name, curve in data["curves"].items()
        }
        return Fit(
            cast(MetapopScenario, scenario),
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
