"""Sanity checks of the installation and of a scenario."""
