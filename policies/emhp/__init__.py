"""Short Hamiltonian paths through points in the plane."""

from policies.emhp.path import shortest_path

__all__ = ["shortest_path"]
