"""Countries from the `world` extra: their data, and a scenario moved to one of them."""
