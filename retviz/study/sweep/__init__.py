"""Grids of runs: their workers, results file, estimates, tables and plot."""
