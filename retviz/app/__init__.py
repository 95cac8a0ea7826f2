"""The window. Its thread only draws and answers input; simulating and writing happen on others."""

import retviz.render.canvas.install  # noqa: F401  Checks the pygame install before any module here imports it.
