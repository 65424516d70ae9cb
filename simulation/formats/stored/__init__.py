"""What sweeps and fits share in keeping a folder, and the guard on every output."""
