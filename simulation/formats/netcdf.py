"""NetCDF under EpiSim's names: G for ages, M for patches, T for days and V for statuses."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.formats.files import atomic, check_readable
from simulation.models.metapop.detailed_run import each_day, state_of
from simulation.models.metapop.progression import COMPARTMENTS
from simulation.models.metapop.region import Region
from simulation.models.metapop.setup import Setup
from simulation.support.arrays import Floats
from simulation.support.extras import require_extra

STATUS_LABELS = ("NV", "V", "PV")
FILES = ("compartments_full.nc", "observables.nc")
MAX_NETCDF_BYTES = 8_000_000_000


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


def write_run(path: Path, setup: Setup) -> None:
    """Write the observables to a file named observables.nc, and the compartments to any other."""
    require_extra("netcdf", "Writing NetCDF")
    import xarray

    scenario, region = setup.scenario, setup.region
    shape = (len(COMPARTMENTS), *region.residents.shape, scenario.days + 1, 3)
    if (size := 8 * np.prod(shape, dtype=float)) > MAX_NETCDF_BYTES:
        raise InputError(
            f"{path}: the full state would take {size / 1e9:,.1f} GB and the limit is "
            f"{MAX_NETCDF_BYTES / 1e9:.0f} GB; run fewer days"
        )
    people = np.empty(shape)
    for day, engine in enumerate(each_day(setup)):
        people[:, :, :, day] = state_of(engine).transpose(0, 2, 3, 1)
    named, rates = dict(zip(COMPARTMENTS, people, strict=True)), engine.rates
    to_icu = (rates.removal * rates.icu)[..., 0].T[:, None, None]
    deaths = named["D"].sum(axis=-1)
    observables = {
        "new_infected": rates.onset[..., None] * named["A"].sum(axis=-1),
        "new_hospitalized": (to_icu * named["I"]).sum(axis=-1),
        "new_deaths": np.diff(deaths, prepend=deaths[..., :1]),
    }
    days = range(scenario.days + 1)
    when = [str(scenario.date(day)) for day in days] if scenario.start_date else list(days)
    axes = {"G": list(scenario.ages), "M": list(region.ids), "T": when, "V": list(STATUS_LABELS)}
    variables, dims = (observables, "GMT") if path.name == FILES[1] else (named, "GMTV")
    data = xarray.Dataset(
        {key: (tuple(dims), values) for key, values in variables.items()},
        {axis: axes[axis] for axis in dims},
    )
    with atomic(path) as temporary:
        data.to_netcdf(temporary, engine="h5netcdf")
