"""Small things that every layer uses: arrays, parsing, progress and extras."""
