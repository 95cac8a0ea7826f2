"""Ready-made choices: scenes, layers, frame sizes and pace."""

import re
from typing import NamedTuple

from retviz.errors import InputError


class Preset(NamedTuple):
    rate: float
    speed: float
    policy: str


# Each shows one of the paper's policies in the regime it was designed for.
PRESETS = {
    "light": Preset(rate=0.5, speed=0.25, policy="sac"),
    "moderate": Preset(rate=20.0, speed=0.3, policy="sw"),
    "heavy": Preset(rate=2000.0, speed=0.1, policy="snb"),
}
DEFAULT_PRESET = "moderate"

# A round of `retviz play`, for D = 1. benchmarks/fairness.py is how these were chosen.
PLAY = Preset(rate=25.0, speed=0.25, policy="sw")
PLAY_CAPTURE_RADIUS = 0.03
PLAY_PACE = 0.45
PLAY_SECONDS = 40

LAYERS = {
    "capturable": "Capturable set",
    "trail": "Trail",
    "marks": "Capture and escape marks",
    "plan": "Policy's reasoning",
    "aim": "Intercept point",
    "chart": "Chart",
    "legend": "Legend",
    "counters": "Counters",
}
"""The parts of a scene that can be hidden, by name and by caption."""

SIZES = {"720p": (1280, 720), "1080p": (1920, 1080), "4k": (3840, 2160), "square": (1080, 1080)}
PLAYBACK_RANGE = (0.1, 100.0)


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


def natural_pace(rate: float, radius: float) -> float:
    """Simulated time per second at playback speed 1: slower as captures come faster."""
    return radius * min(max((rate * radius) ** -0.15, 0.25), 1.2)
