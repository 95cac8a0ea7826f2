"""Grids of runs: their workers, results file and estimates."""
