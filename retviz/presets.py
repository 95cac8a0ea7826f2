"""Three scenes, each showing one of the paper's policies in the regime it was designed for."""

from typing import NamedTuple


class Preset(NamedTuple):
    rate: float
    speed: float
    policy: str


PRESETS = {
    "light": Preset(rate=0.5, speed=0.25, policy="sac"),
    "moderate": Preset(rate=20.0, speed=0.3, policy="sw"),
    "heavy": Preset(rate=2000.0, speed=0.1, policy="snb"),
}
DEFAULT_PRESET = "moderate"
