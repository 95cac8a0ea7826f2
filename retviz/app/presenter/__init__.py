"""The window of `retviz talk`."""
