"""The SIRS model: one run, a batch of strategies, and its theory."""
