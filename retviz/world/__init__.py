"""The problem: where targets appear, how they move, and where they escape."""
