"""The Rebound app and commands. Programs should import `simulation` instead."""
