"""The tests of `retviz check`."""
