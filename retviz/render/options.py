"""The names of layers and frame sizes. `--help` reads them, so this imports nothing heavy."""

import re

from retviz.errors import InputError

LAYERS = {
    "capturable": "Capturable set",
    "trail": "Trail",
    "marks": "Capture and escape marks",
    "plan": "Policy's reasoning",
    "aim": "Intercept point",
    "chart": "Chart",
    "legend": "Legend",
    "counters": "Counters",
    "inset": "Magnifier",
    "caption": "Current step",
}
"""The parts of a scene that can be hidden, by name and by caption."""

SIZES = {"720p": (1280, 720), "1080p": (1920, 1080), "4k": (3840, 2160), "square": (1080, 1080)}
PLAYBACK_RANGE = (0.1, 100.0)
MAX_ZOOM = 500


def frame_size(size: str | tuple[int, int]) -> tuple[int, int]:
    """Pixels, from a name in SIZES, a WxH text or a pair."""
    text = "x".join(map(str, size)) if isinstance(size, tuple | list) else str(size).strip().lower()
    if match := re.fullmatch(r"(\d{1,9}) ?[x×] ?(\d{1,9})", text):
        return int(match[1]), int(match[2])
    if text not in SIZES:
        raise InputError(
            f"The size must be 720p, 1080p, 4K, square or WxH such as 1600x900, not {size!r}."
        )
    return SIZES[text]
