"""NetCDF under EpiSim's names: G for ages, M for patches, T for days and V for statuses."""

from pathlib import Path

import numpy as np

from simulation.errors import InputError
from simulation.formats.writing import atomic
from simulation.models.metapop.detailed_run import each_day, state_of
from simulation.models.metapop.progression import COMPARTMENTS
from simulation.models.metapop.setup import Setup
from simulation.support.extras import require_extra

STATUS_LABELS = ("NV", "V", "PV")
FILES = ("compartments_full.nc", "observables.nc")
MAX_NETCDF_BYTES = 8_000_000_000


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
