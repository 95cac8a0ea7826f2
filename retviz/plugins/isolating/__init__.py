"""Keeping a user's policy apart from the state of the process that runs it."""
