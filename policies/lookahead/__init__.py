"""A receding-horizon planner for every load."""

from policies.lookahead.policy import Lookahead

__all__ = ["Lookahead"]
