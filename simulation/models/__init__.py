"""The models, and the one interface through which the rest of Rebound runs them."""

from simulation.models.base import Model, model_type, remembered_run
from simulation.models.metapop.model import MetapopModel
from simulation.models.sirs.model import SirsModel

__all__ = ["MetapopModel", "Model", "SirsModel", "model_type", "remembered_run"]
