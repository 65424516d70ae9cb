"""The models, and the one interface through which the rest of Rebound runs them."""
