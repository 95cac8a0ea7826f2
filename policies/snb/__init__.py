"""Stay-Near-Boundary, for heavy load."""

from policies.snb.policy import StayNearBoundary

__all__ = ["StayNearBoundary"]
