"""What a trace keeps about the person who steered in it."""

from typing import NamedTuple

YOU = "you"
"""The name of a person who gave none."""


class Person(NamedTuple):
    """The trace's `policy` is then that person's name, which is any text."""

    pace: float
    """Simulated time in a second of play."""
    finish: float
    """When the round is over. A trace that ends sooner was left early."""
    tries: int = 1
    """How often the round had been started, with this time included."""
    pauses: int = 0
    paused_seconds: float = 0.0
    played_seconds: float = 0.0
    """By the clock, less the pauses."""
