"""Fitting a scenario to observations, and carrying the uncertainty to a decision."""
