"""Looking for good campaigns: grids, sweeps, fronts and optimisation."""
