"""The paper's figures and those it lacks, one module a figure.

Each has `make(lab)`, which returns a `Sheet`.
"""

FIGURES = (
    "station",
    "sw_factor",
    "sac_sw",
    "sw_bounds",
    "snb",
    "policies",
    "optimum",
    "regimes",
    "evaders",
    "teams",
)
