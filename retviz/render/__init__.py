"""Draws traces at a time, with a look. It knows no window, so every output shares one picture."""

import os

os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")  # The banner would go to stdout.
