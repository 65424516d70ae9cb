"""The state on day 0, from a table of seeds or from a NetCDF file."""

import importlib.util
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from simulation.errors import InputError
from simulation.formats.files import NO_LIMIT, check_readable, on_disk
from simulation.formats.netcdf import MAX_NETCDF_BYTES, STATUS_LABELS
from simulation.formats.regions.patch_keys import patch_positions
from simulation.formats.regions.patches import ID_HEADINGS
from simulation.formats.tables.age_columns import age_headings
from simulation.formats.tables.number_column import numbers
from simulation.formats.tables.selection import Selection
from simulation.formats.tables.sums import Summands, ValueKind
from simulation.formats.tables.table import InputTable
from simulation.models.metapop.region import Region
from simulation.models.metapop.structure import COMPARTMENTS
from simulation.scenario import MetapopScenario
from simulation.support.arrays import Floats, ratio
from simulation.support.extras import require_extra
from simulation.support.messages import Message

_SHIELDED = COMPARTMENTS.index("CH")


def read_seeds(
    path: Path, scenario: MetapopScenario, region: Region
) -> tuple[Floats, list[Message]]:
    """People as (COMPARTMENTS, status, age, patch), and notes. Seeds go into A, unvaccinated."""
    headings = {"idx": ("idx", "index"), "id": ID_HEADINGS, **age_headings(scenario.ages)}
    table = InputTable(path, headings, selection=Selection(encoding=scenario.region.encoding))
    by_id = table.find("id")
    key = "id" if table.find("idx") is None else "idx"
    where, *ages = table.require(key, *scenario.ages)
    values = np.column_stack([numbers(table, column) for column in ages])
    rows = Summands(
        table, table.cells.factorize(where)[1], values, ValueKind("region", records=True)
    )
    cells, codes = table.cells.factorize(where)
    keyed_by = "id" if where == by_id else "index"
    patch = patch_positions(table, cells, codes[None], region.ids, keyed_by)[0]
    seeds = np.zeros_like(region.residents)
    np.add.at(seeds.T, patch, values[rows.kept] * scenario.initial.scale_seeds)
    table.refuse(
        np.flatnonzero((seeds > region.residents)[:, patch].any(axis=0)),
        lambda row: f"more seeds than residents in region {region.ids[patch[row]]}; lower them",
    )
    table.note_unused()
    people = np.zeros((len(COMPARTMENTS), 3, *seeds.shape))
    people[COMPARTMENTS.index("S"), 0] = region.residents - seeds
    people[COMPARTMENTS.index("A"), 0] = seeds
    return people, table.notes


def read_state(path: Path, ages: Sequence[str], region: Region) -> tuple[Floats, list[Message]]:
    """People as (COMPARTMENTS, status, age, patch), and notes. Of many days, the last is read."""
    require_extra("netcdf", f"Reading {path.name}")
    import xarray

    check_readable(path, 2 * MAX_NETCDF_BYTES)
    labels = {"V": STATUS_LABELS, "G": ages, "M": region.ids}
    people = np.zeros((len(COMPARTMENTS), 3, *region.residents.shape))
    try:
        with xarray.open_dataset(on_disk(path), engine=_engine(path), decode_times=False) as data:
            has_shielded = "CH" in data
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
    missing = region.residents - people.sum(axis=(0, 1))
    slack = 0.01 * region.residents + 1
    if (np.abs(missing) <= slack).all():
        return people, []
    only_short = (missing >= -slack).all()
    if only_short and not has_shielded and _put_back_shielded(people, np.maximum(missing, 0)):
        text = f"has no CH, so the {missing.sum():,.0f} residents it lacks are taken to be shielded"
        return people, [Message(f"{path.name}: {text}.", "restored_shielded")]
    age, patch = np.argwhere(np.abs(missing) > slack)[0]
    residents = region.residents[age, patch]
    hint = "use a state made for this region"
    if only_short and not people[_SHIELDED].any():
        hint = (
            "if it is from a confined run, its shielded people (CH) were dropped, so add them to "
            f"CH or S; if not, {hint}"
        )
    raise InputError(
        f"{path}: holds {residents - missing[age, patch]:,.0f} people of age {ages[age]} in region "
        f"{region.ids[patch]}, which has {residents:,.0f} residents; {hint}"
    )


def is_netcdf(path: Path) -> bool:
    """Whether a file is NetCDF, by its name or its first bytes."""
    named = path.suffix.lower() in (".nc", ".nc4", ".netcdf")
    return named or _signature(path) in (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


def _signature(path: Path) -> bytes:
    check_readable(path, NO_LIMIT)
    try:
        with on_disk(path).open("rb") as file:
            return file.read(4)
    except OSError:  # the reader says what is wrong
        return b""


def _engine(path: Path) -> str:
    signature = _signature(path)
    if signature != b"CDF\x05":
        return "scipy" if signature.startswith(b"CDF") else "h5netcdf"
    if importlib.util.find_spec("netCDF4") is None:
        raise InputError(
            "is in the CDF-5 format, which needs another library; pip install netCDF4, or convert "
            "it with nccopy -k nc4"
        )
    return "netcdf4"


def _put_back_shielded(people: Floats, missing: Floats) -> bool:
    """Put the missing people in CH, if they are an equal share of each patch's susceptibles.

    That is how a confinement shields people. Return whether it was done.
    """
    susceptible = people[COMPARTMENTS.index("S")]
    pool = susceptible.sum(axis=0) + missing
    share = ratio(missing.sum(axis=0), pool.sum(axis=0))
    if (np.abs(missing - share * pool) > 0.05 * pool + 1).any() or (share > 0.999).any():
        return False
    by_status = ratio(susceptible, susceptible.sum(axis=0))
    by_status[0][~susceptible.any(axis=0)] = 1
    people[_SHIELDED] = missing * by_status
    return True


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
