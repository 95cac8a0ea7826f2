"""The one-file web page, and the results of a round that is played on it. See docs/formats.md."""
