"""The most that one ranking takes. docs/classroom.md states these."""

MAX_RESULTS = 5_000
MAX_RESULT_FILE_BYTES = 20_000_000
MAX_RACERS = 100
"""Vehicles in the picture of the class's race."""
