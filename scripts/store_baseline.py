"""Rewrite the figures that `rebound check` holds the engine to. Run it only for a meant change."""

from simulation.checks.installation import BASELINE, baseline_figures
from simulation.formats.writing import write_json

if __name__ == "__main__":
    write_json(BASELINE, baseline_figures())
