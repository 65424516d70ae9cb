"""Descriptions drawn for a terminal, with Rich and plotext."""
