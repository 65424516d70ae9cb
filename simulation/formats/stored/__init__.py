"""What the folders of sweeps and fits share, and the check that precedes every output."""
