"""Outcomes by start day, filled in while the user looks on."""

from simulation.search.start_scan import StartScan

__all__ = ["StartScan"]
