"""Compiling numeric functions, for every layer above."""
