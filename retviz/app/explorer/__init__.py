"""The window of `retviz explore`."""
