"""Turns mouse events into presses of the controls, moves of the camera, and clicks on the field."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import pygame

from retviz.app.appearance import ZOOM_STEP, Appearance
from retviz.app.controls.widgets import Widgets
from retviz.render.scene import Pick
from retviz.world.places import Point

_MOST_NOTCHES = 4  # In one event, since a flicked wheel or a trackpad can report dozens.
_DRAG_POINTS = 7
_CLICK_SLACK = 26
"""How far from a target a click may land, in pixels of a 720-row scene."""


class Touch(NamedTuple):
    """What the left button does on the field."""

    click: Callable[[], None] | None = None
    """Unless the press turns into a pan."""
    carry: Callable[[Point], None] | None = None
    """Takes each place that the pointer is dragged to, in place of a pan."""


Aim = Callable[[Pick, float], Touch]
"""Takes what was pressed on, and a slack as a length in the world."""


@dataclass
class _Grip:
    at: Point
    pick: Pick
    touch: Touch
    panning: bool = False


class Pointer:
    def __init__(self, widgets: Widgets, appearance: Appearance, aim: Aim | None) -> None:
        self._widgets, self._appearance, self._aim = widgets, appearance, aim
        self._grip: _Grip | None = None

    def press(self, pixel: Point, button: int) -> None:
        if button not in (pygame.BUTTON_LEFT, pygame.BUTTON_MIDDLE, pygame.BUTTON_RIGHT):
            return  # pygame reports the wheel as buttons too.
        self._widgets.pointer, left = pixel, button == pygame.BUTTON_LEFT
        if self._widgets.press(pixel) if left else self._widgets.covers(pixel):
            return
        if self._appearance.popup is not None:
            self._appearance.close_popup()
        elif (scene := self._appearance.scene) and (pick := scene.pick(pixel)):
            touch = Touch()
            if left and self._aim is not None:
                touch = self._aim(pick, _CLICK_SLACK * scene.layout.unit / pick.scale)
            if touch.click is not None and self._appearance.camera.is_home:
                touch.click()  # With nothing to pan, a hurried click need not wait or hold still.
            else:
                self._grip = _Grip(pixel, pick, touch)
                self.move(pixel)

    def move(self, pixel: Point) -> None:
        self._widgets.move(pixel)
        if (grip := self._grip) is None or (scene := self._appearance.scene) is None:
            return
        across, down = pixel[0] - grip.at[0], pixel[1] - grip.at[1]
        if grip.touch.carry is not None:
            (x, y), scale = grip.pick.point, grip.pick.scale
            grip.touch.carry((x + across / scale, y - down / scale))
        elif grip.panning or math.hypot(across, down) > _DRAG_POINTS * self._widgets.u:
            self._appearance.move_camera(scene.panned(self._appearance.camera, (across, down)))
            grip.at, grip.panning = pixel, True

    def release(self) -> None:
        grip = self._grip
        self.let_go()
        if grip is not None and not grip.panning and grip.touch.click is not None:
            grip.touch.click()

    def let_go(self) -> None:
        self._grip = None
        self._widgets.release()

    def turn_wheel(self, notches: float) -> None:
        if not self._widgets.covers(pixel := self._widgets.pointer):
            notches = min(max(notches, -_MOST_NOTCHES), _MOST_NOTCHES)
            self._appearance.zoom(ZOOM_STEP**notches, pixel)
