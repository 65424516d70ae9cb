"""Writing results, and checking where they go."""

from simulation.formats.export import DATA_SUFFIXES, daily_series, patch_table, write_data
from simulation.formats.files import check_readable
from simulation.formats.netcdf import FILES, check_netcdf, write_netcdf
from simulation.formats.stored.outputs import check_outputs
from simulation.formats.timing_files import write_timing
from simulation.formats.writing import atomic, write_json, write_table, write_text

__all__ = [
    "DATA_SUFFIXES",
    "FILES",
    "atomic",
    "check_netcdf",
    "check_outputs",
    "check_readable",
    "daily_series",
    "patch_table",
    "write_data",
    "write_json",
    "write_netcdf",
    "write_table",
    "write_text",
    "write_timing",
]
