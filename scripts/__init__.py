"""Tools for working on Rebound. They are not installed with it."""
