"""A detailed run beside its baseline and its model, and what is read from the three together."""
