"""The table of targets, and the kernels that move, search and count them."""
