"""Results in, descriptions out. Nothing here knows how they will be drawn."""
