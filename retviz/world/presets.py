"""Ready-made choices: scenes, and the pace at which they play.

`--help` reads these, so this imports nothing heavy.
"""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from retviz.world.options import OPTIONS

_BAY = (
    (1.0, 0.1),
    (0.6, 0.7),
    (0.15, 0.75),
    (0.05, 0.25),
    (-0.25, 0.3),
    (-0.3, 0.8),
    (-0.85, 0.45),
    (-0.9, -0.3),
    (-0.3, -0.8),
    (0.55, -0.7),
)
_SQUARE = ((1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0))


class Preset(NamedTuple):
    rate: float
    speed: float
    policy: str
    summary: str = ""
    world: Mapping[str, Any] = MappingProxyType({})
    """The `Scenario` keywords that differ from the paper's problem, for D = 1."""

    def world_at(self, radius: float, center: tuple[float, float] = (0.0, 0.0)) -> dict[str, Any]:
        """The same world in a region of this size and place."""
        return {
            name: OPTIONS[name].scaled(value, radius, center) for name, value in self.world.items()
        }


PRESETS = {
    # Each of the paper's policies in the regime it was designed for.
    "light": Preset(0.5, 0.25, "sac", "Few targets, met one at a time"),
    "moderate": Preset(20.0, 0.3, "sw", "A steady stream, swept in circles"),
    "heavy": Preset(2000.0, 0.1, "snb", "A crowd, toured near the edge"),
    "tour": Preset(100.0, 0.03, "snb,band=paper", "A whole tour, slow enough to follow"),
    # The paper's open problems.
    "inward": Preset(20.0, 0.3, "lookahead", "Guard a zone in the middle", {"inner_radius": 0.25}),
    "perimeter": Preset(
        20.0,
        0.3,
        "lookahead",
        "Intruders come in from the rim",
        {"inner_radius": 0.25, "births": "edge"},
    ),
    "hotspots": Preset(
        20.0,
        0.3,
        "lookahead",
        "Births gather at two spots",
        {"hotspots": ((0.4, 0.3, 0.15), (-0.5, -0.2, 0.1))},
    ),
    "bay": Preset(
        20.0,
        0.3,
        "lookahead",
        "A coastline, any heading and speed",
        {"boundary": _BAY, "heading": "random", "speed_spread": 0.15},
    ),
    "drift": Preset(
        20.0, 0.3, "lookahead", "A current across a square", {"boundary": _SQUARE, "heading": -90.0}
    ),
    "evaders": Preset(20.0, 0.3, "nearest", "Targets that dodge the vehicle", {"evade": 0.3}),
    "team": Preset(20.0, 0.3, "lookahead", "Three vehicles, one score", {"vehicles": 3}),
    "fog": Preset(20.0, 0.3, "lookahead", "It sees only what is near", {"sensing": 0.35}),
}
DEFAULT_PRESET = "moderate"

# A round of `retviz play`, for D = 1. benchmarks/fairness.py is how these were chosen.
PLAY = Preset(rate=25.0, speed=0.25, policy="sw")
PLAY_CAPTURE_RADIUS = 0.03
PLAY_PACE = 0.45
PLAY_SECONDS = 40
PLAY_RIVAL_SECONDS = 0.65
"""How long the opponent in the other worlds hesitates before each chase."""


def natural_pace(rate: float, radius: float) -> float:
    """Simulated time per second at playback speed 1: slower as captures come faster."""
    return radius * min(max((rate * radius) ** -0.15, 0.25), 1.2)
