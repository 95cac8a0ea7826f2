"""Compiling numeric functions with numba, and keeping their machine code on disk."""
