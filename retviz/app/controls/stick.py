"""What a person who steers is asking for."""

import math
from collections.abc import Callable
from typing import NamedTuple

import pygame

# By scancode, so that the same four keys steer on any keyboard layout.
STEERING = {
    getattr(pygame, f"KSCAN_{key}"): direction
    for keys in ("UP DOWN LEFT RIGHT", "W S A D", "KP_8 KP_2 KP_4 KP_6")
    for key, direction in zip(keys.split(), ((0, 1), (0, -1), (-1, 0), (1, 0)), strict=True)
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
        self.on_any_key: Callable[[], None] = lambda: None
        """Called for a key that steers, or that means nothing else."""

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
