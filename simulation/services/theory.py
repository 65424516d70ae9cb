"""The SIRS theory, in parts."""

from simulation.models.sirs.theory import Approximation, regime

__all__ = ["Approximation", "regime"]
