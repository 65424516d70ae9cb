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
from simulation.formats.locking import locked
from simulation.formats.outputs import FIT, check_output_folder
from simulation.formats.own_csv import OwnTable
from simulation.formats.scenario_files import SCENARIO_FILE, read_toml
from simulation.formats.swapping import finish_swap, replacing
from simulation.formats.writing import write_json, write_table
from simulation.inference.fit import Curve, Estimate, Fit
from simulation.models import model_type
from simulation.scenario import MetapopScenario
from simulation.support.arrays import Floats
from simulation.support.messages import problem
from simulation.version import __version__

VERSION = 2
MANIFEST = FIT.manifest
DRAWS = "draws.csv"


def check_fit_folder(folder: Path, quick: bool) -> None:
    """Refuse, before the work is done, a folder that a fit cannot or should not go into."""
    finish_swap(folder)
    check_output_folder(folder, FIT)
    if quick and (folder / DRAWS).exists():
        cause = (
            "holds a full fit, whose draws a quick one would lose; choose another folder, or "
            "delete that one first"
        )
        raise InputError(problem(folder, cause, "folder_taken"))


def save_fit(fit: Fit, folder: Path) -> None:
    """Write a fit, in place of any that is there. If that fails, the earlier one is still whole."""
    with locked(folder, "fit"):
        check_fit_folder(folder, quick=not fit.draws)  # much may have happened while it ran
        with replacing(folder) as aside:
            _write(fit, aside)


def _write(fit: Fit, folder: Path) -> None:
    stored_scenario.store_scenario(fit.scenario, folder)
    if fit.draws:
        write_table(folder / DRAWS, fit.draws)
    curves = {
        name: {
            part: None if values is None else values.tolist()
            for part, values in vars(curve).items()
        }
        for name, curve in fit.curves.items()
    }
    count = max(map(len, fit.draws.values()), default=0)
    made = {"version": VERSION, "rebound": __version__, "draws": count}
    write_json(folder / MANIFEST, made | fit.to_json() | {"curves": curves})


def open_fit(folder: str | os.PathLike[str]) -> Fit:
    """Open a fit's folder.

    Args:
        folder: One that `calibrate` wrote.

    Returns:
        A `Fit`.

    Raises:
        InputError: If it is not such a folder, or is damaged.

    Example:
        >>> simulation.open_fit("fits/island").converged
        True
    """
    folder = Path(folder)
    finish_swap(folder)
    path = folder / MANIFEST
    if not path.exists():
        raise InputError(f"{folder}: has no {MANIFEST}; name a folder that rebound calibrate wrote")
    data = read_json(path)
    check_version(path, data.get("version"), VERSION)
    if data.get("unfinished"):  # version 1 was written in place, under this mark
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
        draws = {}
        if data["converged"] is not None:
            count = data["draws"] if data["version"] > 1 else None
            draws = _read_draws(folder / DRAWS, parameters, count)
        return Fit(
            cast(MetapopScenario, scenario),
            parameters,
            draws,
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


def _read_draws(
    path: Path, parameters: dict[str, Estimate], count: int | None
) -> dict[str, Floats]:
    table = OwnTable(path, *parameters)
    mend = "copy it again, or calibrate again"
    if not len(table) or count not in (None, len(table)):
        wanted = f"{count:,}" if count else "more"
        raise InputError(f"{path}: has {len(table):,} draws where the fit saved {wanted}; {mend}")
    draws = {name: table.numbers(name) for name in parameters}
    for name, values in draws.items():
        # Version 1 kept no count. Still, half of a fair sample lies on each side of the median.
        median = parameters[name].median
        on_one_side = max((values < median).sum(), (values > median).sum())
        if on_one_side > len(values) / 2 + 3 * np.sqrt(len(values)):  # six standard deviations
            raise InputError(
                f"{path}: the draws of {name} do not match the median in {MANIFEST}, as if they "
                f"were sorted and cut; {mend}"
            )
    return draws
