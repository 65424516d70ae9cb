"""The Rebound backend."""
