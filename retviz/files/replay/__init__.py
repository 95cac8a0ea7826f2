"""The replay file. docs/replay-format.md describes it."""
