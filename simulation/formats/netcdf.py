"""NetCDF under EpiSim's names: G for ages, M for patches, T for days and V for statuses."""

import errno
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.formats.writing import atomic
from simulation.models import MetapopModel, Model
from simulation.models.metapop.detailed_run import each_day
from simulation.models.metapop.layout import every_row
from simulation.models.metapop.setup import Setup
from simulation.models.metapop.structure import COMPARTMENTS
from simulation.support.arrays import Floats
from simulation.support.extras import require_extra

STATUS_LABELS = ("NV", "V", "PV")
OBSERVABLES_FILE = "observables.nc"
FILES = ("compartments_full.nc", OBSERVABLES_FILE)
MAX_NETCDF_BYTES = 8_000_000_000

_OBSERVABLES = ("new_infected", "new_hospitalized", "new_deaths")
_HEADER_BYTES = 65_536  # more than HDF5 takes to describe the variables
_LABEL_BYTES = 64  # what HDF5 takes to keep one label, beside its text


def check_netcdf(paths: Sequence[Path], model: Model[Any]) -> Setup:
    """Refuse, before the run, files that this model cannot fill or that would be too large."""
    require_extra("netcdf", "Writing NetCDF")
    if not isinstance(model, MetapopModel):
        raise InputError(f"{paths[0]}: NetCDF is for metapopulations; write a SIRS run as CSV")
    for path in paths:
        if (size := _data_bytes(path, model.setup)) > MAX_NETCDF_BYTES:
            raise InputError(
                f"{path}: would take {size / 1e9:,.1f} GB and the limit is "
                f"{MAX_NETCDF_BYTES / 1e9:.0f} GB; run fewer days"
            )
    return model.setup


def write_netcdf(paths: Sequence[Path], model: Model[Any]) -> None:
    """Run the model once. Write the observables to observables.nc, and compartments to others."""
    setup = check_netcdf(paths, model)
    import xarray

    scenario = setup.scenario
    keep_people = any(path.name != OBSERVABLES_FILE for path in paths)
    observables, people = _record(setup, keep_people)
    days = range(scenario.days + 1)
    axes: dict[str, list[Any]] = {
        "G": list(scenario.ages),
        "M": list(setup.region.ids),
        "T": [str(scenario.date(day)) for day in days] if scenario.start_date else list(days),
        "V": list(STATUS_LABELS),
    }
    labels = sum(_LABEL_BYTES + len(str(one).encode()) for axis in axes.values() for one in axis)
    for path in paths:
        variables = observables if path.name == OBSERVABLES_FILE else people
        dims = tuple("GMT" if path.name == OBSERVABLES_FILE else "GMTV")
        data = xarray.Dataset(
            {name: (dims, values) for name, values in variables.items()},
            {axis: axes[axis] for axis in dims},
        )
        with atomic(path) as temporary:
            _reserve_space(temporary, _data_bytes(path, setup) + labels + _HEADER_BYTES)
            data.to_netcdf(temporary, engine="h5netcdf")


def _data_bytes(path: Path, setup: Setup) -> int:
    if path.name == OBSERVABLES_FILE:
        per_cell = len(_OBSERVABLES)
    else:
        per_cell = len(COMPARTMENTS) * len(STATUS_LABELS)
    return 8 * per_cell * setup.region.residents.size * (setup.scenario.days + 1)


def _record(setup: Setup, keep_people: bool) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The observables as (age, patch, day), and the compartments as (age, patch, day, status)."""
    shape = (*setup.region.residents.shape, setup.scenario.days + 1)
    infected, hospitalized, deaths = np.empty((len(_OBSERVABLES), *shape))
    kept = COMPARTMENTS if keep_people else ()
    people = {name: np.empty((*shape, len(STATUS_LABELS))) for name in kept}
    # EpiSim counts people as hospitalised when they begin to wait for a bed, before admission.
    to_hospital = [(one.source, one.target) for one in setup.structure.flows if one.target == "PH"]
    counted = (setup.structure.incidence["new_cases"], to_hospital)
    layout = every_row(setup.structure)
    weights = np.array([layout.taking(flows, setup.rates())[:, 0] for flows in counted])
    for day, engine in enumerate(each_day(setup)):
        today = dict(zip(COMPARTMENTS, engine.state(), strict=True))
        infected[..., day], hospitalized[..., day] = np.einsum(
            "far,rap->fap", weights, engine.step.course[..., 0]
        )
        deaths[..., day] = today["D"].sum(axis=0)
        for name, values in people.items():
            values[:, :, day] = today[name].transpose(1, 2, 0)
    new_deaths = np.diff(deaths, prepend=deaths[..., :1])
    return dict(zip(_OBSERVABLES, (infected, hospitalized, new_deaths), strict=True)), people


def _reserve_space(path: Path, size: int) -> None:
    """Fail early on a full disk, a quota or a size limit, as HDF5 crashes after a failed write."""
    with path.open("wb") as file:
        file.truncate(size)
        if hasattr(os, "posix_fallocate"):
            try:
                os.posix_fallocate(file.fileno(), 0, size)
            except OSError as error:
                if error.errno in (errno.ENOSPC, errno.EDQUOT):  # others mean "not supported"
                    raise
