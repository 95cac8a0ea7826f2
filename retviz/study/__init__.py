"""Many runs at once: sweeps, the paper's figures, and the style of their plots."""
