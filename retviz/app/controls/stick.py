"""What a person who steers is asking for."""

import math
from typing import NamedTuple

import pygame

# By scancode, so that the same four keys steer on any keyboard layout.
STEERING = {
    pygame.KSCAN_UP: (0, 1),
    pygame.KSCAN_W: (0, 1),
    pygame.KSCAN_DOWN: (0, -1),
    pygame.KSCAN_S: (0, -1),
    pygame.KSCAN_LEFT: (-1, 0),
    pygame.KSCAN_A: (-1, 0),
    pygame.KSCAN_RIGHT: (1, 0),
    pygame.KSCAN_D: (1, 0),
    pygame.KSCAN_KP_8: (0, 1),
    pygame.KSCAN_KP_2: (0, -1),
    pygame.KSCAN_KP_4: (-1, 0),
    pygame.KSCAN_KP_6: (1, 0),
}


class Click(NamedTuple):
    point: tuple[float, float]
    time: float
    slack: float
    """How far from a target it may land and still choose it."""


class Stick:
    """The window writes it, and the simulation's thread reads."""

    def __init__(self) -> None:
        self._held: frozenset[int] = frozenset()
        self._tapped: frozenset[int] = frozenset()
        self.click: Click | None = None

    def press(self, scancode: int) -> None:
        self._held |= {scancode}
        self._tapped |= {scancode}  # So that a tap between two ticks still counts.
        self.click = None

    def release(self, scancode: int) -> None:
        self._held -= {scancode}

    def release_all(self) -> None:
        self._held = self._tapped = frozenset()

    def forget_taps(self) -> None:
        self._tapped = frozenset()

    def take_direction(self) -> tuple[float, float] | None:
        keys, self._tapped = self._held | self._tapped, frozenset()
        if not keys:
            return None
        x, y = map(sum, zip(*{STEERING[key] for key in keys}, strict=True))
        length = math.hypot(x, y) or 1.0
        return x / length, y / length
