"""Redrawing only what has changed since the last frame."""

from collections.abc import Callable, Iterable

from retviz.render.canvas.install import pygame
from retviz.render.canvas.protocol import Canvas


class Backdrop:
    """Each `key` stands for all that its `paint` depends on."""

    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        self._key: object = None
        self._patches: dict[tuple[int, ...], object] = {}
        self._overrun = False

    def begin(
        self, key: object, paint: Callable[[], None], moving: Iterable[pygame.Rect] | None
    ) -> None:
        """Start a frame with the `moving` areas wiped. None, if it may draw anywhere, wipes all."""
        if key != self._key:
            self._key = key
            paint()
            self._canvas.keep_backdrop()
            self._patches.clear()
        elif moving is None or self._overrun:
            self._canvas.restore_backdrop()
            self._patches.clear()
        else:
            for area in moving:
                self._canvas.restore_backdrop(area)
        self._overrun = moving is None

    def patch(self, area: pygame.Rect, key: object, paint: Callable[[], object]) -> None:
        """Keep an area, which overlaps no other, up to date."""
        if (place := tuple(area)) in self._patches:
            if self._patches[place] == key:
                return
            self._canvas.restore_backdrop(area)
        self._patches[place] = key
        with self._canvas.clipped(area):
            paint()
