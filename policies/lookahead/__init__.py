"""A receding-horizon planner for every world and load."""

from policies.lookahead.policy import Lookahead

__all__ = ["Lookahead"]
