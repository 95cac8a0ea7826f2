"""Turns mouse events into presses of the controls, moves of the camera, and steering."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import pygame

from retviz.app.appearance import Appearance
from retviz.app.controls.widgets import Widgets
from retviz.world.places import Point

ZOOM_STEP = 1.25
"""For one notch of the wheel."""
_MOST_NOTCHES = 4  # In one event, since a flicked wheel or a trackpad can report dozens.
_DRAG_POINTS = 7
_CLICK_SLACK = 26
"""How far from a target a click may land, in pixels of a 720-row scene."""

Aim = Callable[[Point, float], Callable[[], None]]
"""Takes a place in the world and a slack, and gives what carries that click out."""


@dataclass
class _Grip:
    at: Point
    click: Callable[[], None] | None
    """What letting go does, unless this turns into a drag."""


class Pointer:
    def __init__(self, widgets: Widgets, appearance: Appearance, aim: Aim | None) -> None:
        self._widgets, self._appearance, self._aim = widgets, appearance, aim
        self._grip: _Grip | None = None
        self._dragging = False

    def press(self, pixel: Point, button: int) -> None:
        if button not in (pygame.BUTTON_LEFT, pygame.BUTTON_MIDDLE, pygame.BUTTON_RIGHT):
            return  # pygame reports the wheel as buttons too.
        self._widgets.pointer, left = pixel, button == pygame.BUTTON_LEFT
        if self._widgets.press(pixel) if left else self._widgets.covers(pixel):
            return
        if self._appearance.popup is not None:
            self._appearance.popup = None
        elif (scene := self._appearance.scene) and (pick := scene.pick(pixel)):
            click = None
            if left and self._aim is not None:
                click = self._aim(pick.point, _CLICK_SLACK * scene.layout.unit / pick.scale)
            if click is not None and self._appearance.camera.is_home:
                click()  # There is nothing to pan, so a hurried click need not wait or hold still.
            else:
                self._grip, self._dragging = _Grip(pixel, click), False

    def move(self, pixel: Point) -> None:
        self._widgets.move(pixel)
        if (grip := self._grip) is None or (scene := self._appearance.scene) is None:
            return
        self._dragging |= math.dist(pixel, grip.at) > _DRAG_POINTS * self._widgets.u
        if self._dragging:
            shift = (pixel[0] - grip.at[0], pixel[1] - grip.at[1])
            self._appearance.move_camera(scene.panned(self._appearance.camera, shift))
            self._grip = _Grip(pixel, None)

    def release(self) -> None:
        grip = self._grip
        self.let_go()
        if grip is not None and grip.click is not None:
            grip.click()

    def let_go(self) -> None:
        self._grip = None
        self._widgets.release()

    def turn_wheel(self, notches: float) -> None:
        if not self._widgets.covers(pixel := self._widgets.pointer):
            notches = min(max(notches, -_MOST_NOTCHES), _MOST_NOTCHES)
            self._appearance.zoom(ZOOM_STEP**notches, pixel)
