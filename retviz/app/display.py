"""The operating system's window."""

import os
import sys
import threading

import pygame

from retviz.errors import InputError
from retviz.limits import MAX_FRAME_SIDE
from retviz.render.canvas.sizes import frame_size
from retviz.render.canvas.theme import THEMES

LEAST_SIZE = (800, 600)
_USUAL_SIZE = (1280, 824)
_DISPLAY_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER")
_INVISIBLE_DRIVERS = ("offscreen", "dummy", "evdev")


def has_display() -> bool:
    """With no screen, SDL does not fail but quietly picks a driver that shows nothing."""
    if sys.platform == "linux" and not any(map(os.environ.get, _DISPLAY_VARIABLES)):
        return False  # Asking SDL would make the Wayland library complain on stderr.
    try:
        _start_video()
    except pygame.error:
        return False
    return pygame.display.get_driver() not in _INVISIBLE_DRIVERS


def require_main_thread() -> None:
    """On any other, macOS answers SDL's calls by aborting the process."""
    is_real = os.environ.get("SDL_VIDEODRIVER") not in _INVISIBLE_DRIVERS
    is_main = threading.current_thread() is threading.main_thread()
    if sys.platform == "darwin" and is_real and not is_main:
        raise InputError(
            "macOS allows a window only on the program's main thread: use it from there, "
            "or record a video, which works on any thread."
        )


def window_size(asked: str | tuple[int, int] | None) -> tuple[int, int] | None:
    if asked is None:
        return None
    size = frame_size(asked)
    if size[0] < LEAST_SIZE[0] or size[1] < LEAST_SIZE[1] or max(size) > MAX_FRAME_SIDE:
        raise InputError(
            f"The window must be from {LEAST_SIZE[0]}x{LEAST_SIZE[1]} to "
            f"{MAX_FRAME_SIDE}x{MAX_FRAME_SIDE}, not {size[0]}x{size[1]}."
        )
    return size


class Display:
    """Sizes and positions here are real pixels, of which a dense screen has several to a point."""

    def __init__(self, size: tuple[int, int] | None = None, *, large: bool = False) -> None:
        """A `large` one is about to fill the screen, and takes its size when it first stops."""
        _start_video()
        pygame.event.clear(pygame.QUIT)  # Left by the window before, it would close this one.
        size = size or _size_that_fits()
        self._size_to_take: tuple[int, int] | None = None
        if large and pygame.display.get_driver() == "x11":  # Where no window manager may do it.
            self._size_to_take, size = size, pygame.display.get_desktop_sizes()[0]
        self.window = pygame.Window("retviz", size, resizable=True, allow_high_dpi=True)
        self.window.minimum_size = LEAST_SIZE
        self.window.set_icon(_icon())
        self.surface = self.window.get_surface()

    def refresh(self) -> pygame.Surface:
        """The surface to draw on, which a resize replaces."""
        self.surface = self.window.get_surface()
        return self.surface

    @property
    def density(self) -> float:
        return self.surface.get_width() / self.window.size[0]

    def to_pixels(self, point: tuple[float, float]) -> tuple[float, float]:
        return point[0] * self.density, point[1] * self.density

    def fill_screen(self, full: bool) -> None:
        if full:
            self.window.set_fullscreen(desktop=True)
        else:
            self.window.set_windowed()
            if self._size_to_take is not None:
                self.window.size, self._size_to_take = self._size_to_take, None
                self.window.position = pygame.WINDOWPOS_CENTERED

    def close(self) -> None:
        require_main_thread()
        pygame.mouse.set_visible(True)
        self.window.destroy()
        pygame.event.pump()  # macOS removes a window only once its events are read.


def _start_video() -> None:
    require_main_thread()
    # Without this, Windows stretches and blurs the window on a dense screen.
    os.environ.setdefault("SDL_WINDOWS_DPI_SCALING", "1")
    os.environ.setdefault("SDL_MOUSE_FOCUS_CLICKTHROUGH", "1")
    # SDL would turn a kill into an event, which nobody reads once the window has closed.
    os.environ.setdefault("SDL_NO_SIGNAL_HANDLERS", "1")
    pygame.display.init()  # Not pygame.init, which would look for an audio device.
    if pygame.display.get_driver() == "x11":
        # Going through OpenGL makes SDL open the window twice, and is slow with no graphics card.
        os.environ.setdefault("SDL_FRAMEBUFFER_ACCELERATION", "0")


def _size_that_fits() -> tuple[int, int]:
    width, height = pygame.display.get_desktop_sizes()[0]
    return (
        max(min(_USUAL_SIZE[0], width - 40), LEAST_SIZE[0]),
        max(min(_USUAL_SIZE[1], height - 100), LEAST_SIZE[1]),
    )


def _icon() -> pygame.Surface:
    theme, icon = THEMES["dark"], pygame.Surface((64, 64), pygame.SRCALPHA)
    pygame.draw.aacircle(icon, theme.rule, (32, 32), 30)
    pygame.draw.aacircle(icon, theme.vehicles[0], (27, 36), 10)
    pygame.draw.aacircle(icon, theme.capturable, (45, 20), 6)
    return icon
