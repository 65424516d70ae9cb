"""Finding scenarios, and asking a model what it has."""

from simulation.formats.countries.catalogue import country_names, is_country
from simulation.formats.episim import CONFIG_FILE
from simulation.formats.inputs import input_files
from simulation.formats.loading import load_model
from simulation.formats.regions.region import region_values
from simulation.formats.scenario_files import PRESETS, SCENARIO_FILE, to_toml
from simulation.models import model_type
from simulation.models.metapop.progression import READINGS

__all__ = [
    "CONFIG_FILE",
    "PRESETS",
    "READINGS",
    "SCENARIO_FILE",
    "country_names",
    "input_files",
    "is_country",
    "load_model",
    "model_type",
    "region_values",
    "to_toml",
]
