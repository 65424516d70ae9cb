"""A fit's folder."""

from simulation.inference.fit_folder import MANIFEST

__all__ = ["MANIFEST"]
