"""The figures and claims of Castioni et al. (2024), recomputed."""
