"""A region from its tables of patches and trips, and a scenario moved to another region."""
