"""Draws traces at a time. It knows no window, so watching and recording share one picture."""

import os

os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")  # The banner would go to stdout.
