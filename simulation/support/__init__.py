"""Small helpers that every layer may use, such as arrays, parsing, progress and extras."""
