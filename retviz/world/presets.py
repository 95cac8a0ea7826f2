"""Ready-made choices: scenes, and the pace at which they play."""

from typing import NamedTuple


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


def natural_pace(rate: float, radius: float) -> float:
    """Simulated time per second at playback speed 1: slower as captures come faster."""
    return radius * min(max((rate * radius) ** -0.15, 0.25), 1.2)
