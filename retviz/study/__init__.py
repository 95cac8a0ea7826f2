"""Sweeps of many runs, their estimates, and figures."""
