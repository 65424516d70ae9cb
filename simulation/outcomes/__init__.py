"""What a run is judged by. The definitions are the same for every model."""
