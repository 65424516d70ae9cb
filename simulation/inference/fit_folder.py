"""Saving and opening a fit's folder, which holds these files.

fit.json        format version, estimates, diagnostics and the fitted curves
scenario.toml   the scenario at the mode, with copies of its files in inputs/
draws.csv       draws from the posterior, a column a parameter; absent after a quick fit
"""

import dataclasses
import os
from itertools import repeat
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from simulation.errors import InputError
from simulation.formats.files import check_version, read_json
from simulation.formats.scenario_files import FIT_FILE, SCENARIO_FILE, read_toml, store_scenario
from simulation.formats.stored.locking import locked
from simulation.formats.stored.outputs import FIT, check_output_folder
from simulation.formats.stored.own_csv import OwnTable
from simulation.formats.stored.swapping import finish_swap, replacing
from simulation.formats.writing import write_json, write_table
from simulation.inference.fit import Curve, Estimate, Fit
from simulation.inference.forecast import Forecast
from simulation.inference.sampler import checkpoint
from simulation.models import model_type
from simulation.scenario import Scenario
from simulation.scenario.fitting import Prior
from simulation.support.arrays import Floats
from simulation.support.messages import Message, as_message, problem
from simulation.version import __version__

VERSION = 3
DRAWS = "draws.csv"

Part = TypeVar("Part", Curve, Forecast)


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
        check_fit_folder(folder, quick=not fit.draws)  # the folder may have changed meanwhile
        with replacing(folder) as aside:
            _write(fit, aside)


def _write(fit: Fit, folder: Path) -> None:
    store_scenario(fit.scenario, folder)
    if fit.draws:
        write_table(folder / DRAWS, fit.draws)
    curves = {
        name: {
            part: values.tolist() if isinstance(values, np.ndarray) else values
            for part, values in vars(curve).items()
        }
        for name, curve in fit.curves.items()
    }
    count = max(map(len, fit.draws.values()), default=0)
    made: dict[str, Any] = {"version": VERSION, "rebound": __version__, "draws": count}
    made["warning_kinds"] = [as_message(warning).kind for warning in fit.warnings]
    write_json(folder / FIT_FILE, made | fit.to_json() | {"curves": curves})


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
    path = folder / FIT_FILE
    if not path.exists() and (folder / checkpoint.FILE).exists():
        raise InputError(f"{folder}: the fit was interrupted; the same command will finish it")
    if not path.exists():
        raise InputError(f"{folder}: has no {FIT_FILE}; name a folder that rebound calibrate wrote")
    data = read_json(path)
    check_version(path, data.get("version"), VERSION)
    if data.get("unfinished"):  # version 1 was written in place, under this mark
        raise InputError(f"{folder}: the fit was cut off while being written; calibrate again")
    scenario = read_toml(folder / SCENARIO_FILE)
    try:
        if not model_type(scenario).fittable:
            raise TypeError("its scenario cannot be fitted")
        parameters = {name: Estimate(**one) for name, one in data["parameters"].items()}
        curves = {name: _with_arrays(Curve, one) for name, one in data["curves"].items()}
        draws = {}
        if data["converged"] is not None:
            count = data["draws"] if data["version"] > 1 else None
            draws = _read_draws(folder / DRAWS, parameters, count)
        return Fit(
            scenario,
            parameters,
            draws,
            curves,
            tuple((a, b, r) for a, b, r in data["correlated"]),
            data["converged"],
            data["skipped"],
            data["seed"],
            tuple(map(Message, data["warnings"], data.get("warning_kinds") or repeat("other"))),
            tuple(data["notes"]),
            _priors(data, scenario),
            data.get("r0") and Estimate(data["r0"], **data["r0_posterior"]),
            data.get("until"),
            {name: _with_arrays(Forecast, one) for name, one in data.get("forecast", {}).items()},
        )
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"{path}: is damaged ({error!r}); copy it again, or calibrate again"
        ) from None


def _with_arrays(kind: type[Part], stored: dict[str, Any]) -> Part:
    """Build a `Curve` or a `Forecast` from its JSON, with arrays in place of lists."""
    names = [field.name for field in dataclasses.fields(kind) if field.name in stored]
    parts: dict[str, Any] = {
        name: np.array(stored[name], float) if isinstance(stored[name], list) else stored[name]
        for name in names
    }
    return kind(**parts)


def _priors(data: dict[str, Any], scenario: Scenario) -> dict[str, Prior]:
    if "priors" not in data:  # version 1 freed just what its scenario lists, in that order
        return dict(zip(data["parameters"], scenario.fit.priors, strict=False))
    return {key: Prior(parameter=key, **prior) for key, prior in data["priors"].items()}


def _read_draws(
    path: Path, parameters: dict[str, Estimate], count: int | None
) -> dict[str, Floats]:
    table = OwnTable(path, *parameters)
    hint = "copy it again, or calibrate again"
    if not len(table) or count not in (None, len(table)):
        wanted = f"{count:,}" if count else "more"
        raise InputError(f"{path}: has {len(table):,} draws where the fit saved {wanted}; {hint}")
    draws = {name: table.numbers(name) for name in parameters}
    for name, values in draws.items():
        # Version 1 kept no count. Still, half of a fair sample lies on each side of the median.
        median = parameters[name].median
        on_one_side = max((values < median).sum(), (values > median).sum())
        if on_one_side > len(values) / 2 + 3 * np.sqrt(len(values)):  # six standard deviations
            raise InputError(
                f"{path}: the draws of {name} do not match the median in {FIT_FILE}, as if they "
                f"were sorted and cut; {hint}"
            )
    return draws
