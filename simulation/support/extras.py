"""The optional extras, and whether they are installed."""

import importlib.util

from simulation.errors import InputError

EXTRAS = {
    "fast": ("numba",),
    "cluster": ("distributed",),
    "netcdf": ("xarray", "h5netcdf", "h5py"),
    "figures": ("matplotlib",),
}


def has_extra(extra: str) -> bool:
    """Whether the packages of an optional extra are installed."""
    return all(importlib.util.find_spec(module) for module in EXTRAS[extra])


def require_extra(extra: str, purpose: str) -> None:
    """Refuse, with the install command, when an optional extra is missing."""
    if not has_extra(extra):
        raise InputError(
            f"{purpose} needs the {extra} extra: in Rebound's folder, run pip install '.[{extra}]'"
        )
