"""Scenarios: everything that a run depends on, validated and frozen."""

from simulation.scenario.base import MODELS, MetapopScenario, Scenario, SirsScenario

__all__ = ["MODELS", "MetapopScenario", "Scenario", "SirsScenario"]
