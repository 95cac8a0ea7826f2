"""A window with no controls, for a caller that has a loop of its own."""

import warnings

import pygame

from retviz.app.display import Display, has_display, require_main_thread
from retviz.render.canvas.pixels import PixelCanvas

_asked_to_close: set[int] = set()  # All windows share one queue of events.


class Viewer:
    """Once the person closes it, it stays closed and the caller's loop goes on."""

    def __init__(self, size: tuple[int, int]) -> None:
        self._display = Display(size) if has_display() else None
        self._clock = pygame.time.Clock()
        if self._display is None:
            warnings.warn("There is no display, so nothing is shown.", stacklevel=2)

    def show(self, canvas: PixelCanvas, fps: float) -> None:
        if self._display is None:
            return
        require_main_thread()
        for event in pygame.event.get():
            if event.type == pygame.WINDOWCLOSE and event.window is not None:
                _asked_to_close.add(event.window.id)
        if self._display.window.id in _asked_to_close:
            self.close()
            return
        surface, picture = self._display.refresh(), canvas.opaque
        place = picture.get_rect().fit(surface.get_rect())
        if place.size != picture.get_size():
            picture = pygame.transform.smoothscale(picture, place.size)
        surface.fill(canvas.opaque.get_at((0, 0)))
        surface.blit(picture, place)
        self._display.window.flip()
        self._clock.tick(fps)

    def close(self) -> None:
        if self._display is not None:
            self._display.close()
            self._display = None
