"""Checks of the installation."""

from simulation.checks import installation

__all__ = ["installation"]
