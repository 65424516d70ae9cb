"""Outcomes by start day: filled in while the user looks on, or within a few seconds."""

from simulation.search.start_scan import StartScan, quick_timing

__all__ = ["StartScan", "quick_timing"]
