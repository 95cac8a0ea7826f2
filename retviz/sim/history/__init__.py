"""The trace of a run, and any one moment of it."""
