"""Day 0 from a NetCDF state."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.formats.files import check_readable
from simulation.formats.netcdf import MAX_NETCDF_BYTES, STATUS_LABELS
from simulation.models.metapop.progression import COMPARTMENTS
from simulation.models.metapop.region import Region
from simulation.support.arrays import Floats
from simulation.support.extras import require_extra


def read_state(path: Path, ages: Sequence[str], region: Region) -> Floats:
    """People as (COMPARTMENTS, status, age, patch). Of a file with days, the last is read."""
    require_extra("netcdf", f"Reading {path.name}")
    import xarray

    check_readable(path, 2 * MAX_NETCDF_BYTES)
    labels = {"V": STATUS_LABELS, "G": ages, "M": region.ids}
    people = np.zeros((len(COMPARTMENTS), 3, *region.residents.shape))
    try:
        with path.open("rb") as file:
            engine = "scipy" if file.read(3) == b"CDF" else "h5netcdf"
        with xarray.open_dataset(path, engine=engine, decode_times=False) as data:
            for index, name in enumerate(COMPARTMENTS):
                if name in data:
                    values = _read_compartment(data[name], labels)
                    people[index, : len(values)] = values
                elif name != "CH":
                    raise InputError(f"has no variable {name}; give one for each compartment")
    except InputError as error:
        raise error.within(path) from None
    except Exception as error:  # the HDF5 stack raises errors of many kinds on a damaged file
        raise InputError(
            f"{path}: cannot be read as NetCDF ({error}); it may be cut short, so copy it again"
        ) from None
    held, residents = people.sum(axis=(0, 1)), region.residents
    off = np.argwhere(np.abs(held - residents) > 0.01 * residents + 1)
    if len(off):
        age, patch = off[0]
        raise InputError(
            f"{path}: holds {held[age, patch]:,.0f} people of age {ages[age]} in patch "
            f"{region.ids[patch]}, which has {residents[age, patch]:,.0f} residents; use a state "
            "made for this region"
        )
    return people


def _read_compartment(variable: Any, labels: dict[str, Sequence[str]]) -> Floats:
    if "T" in variable.dims:
        variable = variable.isel(T=-1)
    if set(variable.dims) not in ({"G", "M"}, {"G", "M", "V"}):
        raise InputError(
            f"{variable.name} has dimensions {variable.dims}; give it G, M and maybe V"
        )
    for axis in variable.dims:
        wanted = list(labels[axis])
        if variable.sizes[axis] != len(wanted):
            raise InputError(
                f"{axis} has {variable.sizes[axis]} entries and the scenario has {len(wanted)}; "
                "use a state made for this region"
            )
        found = variable[axis].to_numpy().astype(str).tolist()
        if sorted(found) == sorted(wanted):
            position = {name: index for index, name in enumerate(found)}
            variable = variable.isel({axis: [position[name] for name in wanted]})
    if "V" not in variable.dims:
        variable = variable.expand_dims("V")
    values: Floats = variable.transpose("V", "G", "M").to_numpy().astype(float)
    if not (np.isfinite(values).all() and values.min() > -1e-6):
        raise InputError(
            f"{variable.name} has a negative or non-finite value; give counts of people"
        )
    return np.maximum(values, 0)
