"""The controls of the window that shows a run: that of `watch`, `play` and `replay`."""
