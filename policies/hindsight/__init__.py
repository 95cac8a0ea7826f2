"""The best route for a vehicle that knows every arrival."""

from policies.hindsight.policy import Hindsight

__all__ = ["Hindsight"]
