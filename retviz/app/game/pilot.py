"""The policy that a person drives."""

import math
from typing import NamedTuple

import numpy as np
import pygame

from retviz.sim.command import Command
from retviz.sim.view import View
from retviz.world.scenario import Scenario

NAME = "you"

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
_CLICK_SLACK = 0.09
"""How far from a target a click may land, in disk radii."""


class Click(NamedTuple):
    point: tuple[float, float]
    time: float


class Stick:
    """What the person is asking for. The window writes it, and the simulation's thread reads."""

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


class Pilot:
    """Keys win over a click. No command outlasts a tick, so the person can always take over."""

    def __init__(self, scenario: Scenario, stick: Stick, dt: float) -> None:
        self._radius, self._stick, self._dt = scenario.radius, stick, dt
        self._click: Click | None = None
        self._target: int | None = None
        self._point: tuple[float, float] | None = None

    def command(self, view: View) -> Command:
        if (click := self._stick.click) is not self._click:
            self._click, self._target, self._point = click, None, None
            if click is not None:
                self._choose(view, click)
        if direction := self._stick.take_direction():
            self._target = self._point = None
            return Command(direction)
        if self._target is not None and self._target in view.ids:
            order = view.intercept(self._target)
        elif self._point is not None:
            order = view.go_to(self._point)
        else:
            return Command((0.0, 0.0))
        return order._replace(until=min(order.until or 0.0, view.time + self._dt))

    def _choose(self, view: View, click: Click) -> None:
        as_seen = view.targets - view.velocities * (view.time - click.time)
        misses = np.hypot(*(as_seen - click.point).T)
        if len(misses) and misses.min() <= _CLICK_SLACK * self._radius:
            self._target = int(view.ids[misses.argmin()])
        else:
            shrink = self._radius / max(math.hypot(*click.point), self._radius)
            self._point = (click.point[0] * shrink, click.point[1] * shrink)
