"""Scenarios: everything that a run depends on, validated and frozen."""

from simulation.scenario.base import MODELS
from simulation.scenario.metapop import MetapopScenario
from simulation.scenario.sirs import SirsScenario

Scenario = SirsScenario | MetapopScenario

__all__ = ["MODELS", "MetapopScenario", "Scenario", "SirsScenario"]
