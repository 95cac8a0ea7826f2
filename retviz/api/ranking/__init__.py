"""Ranking the people who played one round: finding their results, scoring them, and the outputs."""
