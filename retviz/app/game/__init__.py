"""A round that a person plays."""
