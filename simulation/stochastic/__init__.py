"""Replicates in whole people: how likely the disease is to die out, or to rebound."""
