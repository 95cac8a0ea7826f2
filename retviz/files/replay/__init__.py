"""The replay file. docs/formats.md describes it."""
