"""Every choice about how a scene looks. `--help` reads this, so it imports nothing heavy.

An option is a keyword field of `Look`. Its flag, its keyword in the library, and its check all
come from there. `LookKeywords` repeats its name and type, which is all a type checker can read.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial
from typing import Any, TypedDict, Unpack

from retviz.errors import InputError, log
from retviz.render.camera import MAX_ZOOM, Camera
from retviz.render.canvas.theme import THEMES, Theme
from retviz.world.checks import bare, checked

LAYERS = {
    "capturable": "Capturable set",
    "trail": "Trail",
    "marks": "Capture and escape marks",
    "plan": "Policy's reasoning",
    "aim": "Intercept point",
    "chart": "Chart",
    "legend": "Legend",
    "counters": "Counters",
    "inset": "Magnifier",
    "caption": "Current step",
}
"""The parts of a scene that can be hidden, by name and by caption."""


def _option(default: Any, check: Callable[[Any], Any], metavar: str, help: str) -> Any:
    """`check` takes what a user gave, and returns the value to keep or raises InputError."""
    about = {"check": check, "metavar": metavar, "help": help}
    return field(default=default, kw_only=True, metadata=about)


def _checked(name: str, value: Any) -> Any:
    return OPTIONS[name].default if value is None else OPTIONS[name].metadata["check"](value)


def _number(name: str, low: float, high: float, allowed: str) -> Callable[[Any], float]:
    return lambda value: checked(name, value, allowed, lambda number: low <= number <= high)


def checked_switch(name: str, value: Any) -> bool:
    if not isinstance(plain := bare(name, value), int | None) or plain not in (0, 1, None):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return bool(plain)


def _theme(name: Any) -> str:
    if not isinstance(name, str) or name not in THEMES:
        raise InputError(f"The theme must be dark or light, not {name!r}.")
    return str(name)


def _layers(given: Any) -> tuple[str, ...]:
    """From one text or several, each of which may hold names between commas."""
    given = bare("list of layers", given)
    texts = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    names = [name.strip().lower() for text in texts for name in str(text).split(",")]
    for name in filter(None, names):
        if name not in LAYERS:
            raise InputError(f"There is no layer {name!r}: use {', '.join(LAYERS)}.")
    return tuple(layer for layer in LAYERS if layer in names)


@dataclass(frozen=True)
class Look:
    """Make one from a user's values with `Look.of`, which checks them."""

    centre: tuple[float, float] | None = None
    """Where the camera has been panned to."""
    switched: tuple[tuple[str, bool], ...] = ()
    """Layers turned on or off afterwards, whatever `hide` and `show` say."""
    theme: str = _option("dark", _theme, "NAME", "dark (default) or light.")
    title: str | None = _option(None, str, "TEXT", "The heading.")
    hide: Iterable[str] = _option(
        (), _layers, "LAYERS", f"Leave out any of {', '.join(LAYERS)}. Comma-separated."
    )
    show: Iterable[str] = _option((), _layers, "LAYERS", "Show only these layers.")
    playback: float = _option(
        1.0,
        _number("playback speed", 1e-6, 1e6, "from 1e-6 to 1e6"),
        "NUMBER",
        "Playback speed. Default 1.",
    )
    """It sets how long a caption is held. A still has 0."""
    zoom: float | None = _option(
        None,
        _number("zoom", 1, MAX_ZOOM, f"from 1 to {MAX_ZOOM}"),
        "N",
        "Magnify the field N times.",
    )
    follow: bool = _option(
        False, partial(checked_switch, "follow"), "", "Zoom in and follow the vehicle."
    )

    @staticmethod
    def of(**keywords: Unpack["LookKeywords"]) -> "Look":
        """A value of None leaves an option at its default."""
        if unknown := sorted(keywords.keys() - OPTIONS.keys()):
            raise TypeError(f"Got an unexpected keyword argument {unknown[0]!r}.")
        unchecked = Look(**keywords)  # Jedi finds the keywords by following them to here.
        values = {name: _checked(name, getattr(unchecked, name)) for name in keywords}
        look = replace(unchecked, **values)
        if both := [layer for layer in look.show if layer in look.hide]:
            message = "Both show and hide name %s, so it is hidden."
            log.warning(message, ", ".join(both))
        return look

    @property
    def colours(self) -> Theme:
        return THEMES[self.theme]

    @property
    def camera(self) -> Camera:
        return Camera(self.zoom, self.centre, self.follow)

    @cached_property
    def layers(self) -> frozenset[str]:
        """Those that may show. The inset also needs a crowd, unless it is asked for."""
        on = {layer: layer not in self.hide for layer in self.show or LAYERS} | dict(self.switched)
        return frozenset(filter(on.get, on))

    def asks_for(self, layer: str) -> bool:
        return layer in self.layers and (layer in self.show or (layer, True) in self.switched)

    def with_camera(self, camera: Camera) -> "Look":
        return replace(self, **camera._asdict())

    def with_layers(self, **on: bool) -> "Look":
        return replace(self, switched=tuple((dict(self.switched) | on).items()))


class LookKeywords(TypedDict, total=False):
    theme: str
    title: str | None
    hide: Iterable[str]
    show: Iterable[str]
    playback: float
    zoom: float | None
    follow: bool


OPTIONS = {option.name: option for option in fields(Look) if option.kw_only}
