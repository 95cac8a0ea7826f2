"""The formulas of the paper, and where they can be relied on."""
