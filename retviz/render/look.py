"""Every choice about how a scene looks. `--help` reads this, so it imports nothing heavy.

An option is a keyword field of `Look`. Its flag, its keyword in the library, and its check all
come from there. `LookKeywords` repeats its name and type, which is all a type checker can read.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict, Unpack

from retviz.errors import InputError, log
from retviz.render.camera import MAX_ZOOM, Camera
from retviz.render.canvas.theme import THEMES, Theme, theme_on
from retviz.world import checks
from retviz.world.checks import checked

if TYPE_CHECKING:
    from retviz.sim.history.trace import Trace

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
    "vehicle": "Vehicle",
    "headings": "Targets' headings",
    "labels": "The paper's labels",
    "ids": "Targets' ids",
}
"""The parts of a scene that can be shown or hidden, by name and by caption."""
KEPT_LAYERS = ("vehicle", "headings")
"""A list of layers to show leaves these as they would be without it."""
EXTRA_LAYERS = frozenset({"headings", "labels", "ids"})
"""Off on the paper's disk until asked for. A list of only these adds them to the usual picture."""
TRANSPARENT = "transparent"

_LONGEST_TEXT = 500


class Guest(NamedTuple):
    """Another run on the same arrivals, whose vehicle is drawn on the first panel."""

    trace: "Trace"
    name: str
    ghost: bool = False
    """Whether it is an earlier try, drawn faintly."""


def _option(default: Any, check: Callable[[Any], Any], metavar: str, help: str) -> Any:
    """`check` takes what a user gave, and returns the value to keep or raises InputError."""
    about = {"check": check, "metavar": metavar, "help": help}
    return field(default=default, kw_only=True, metadata=about)


def _checked(name: str, value: Any) -> Any:
    return OPTIONS[name].default if value is None else OPTIONS[name].metadata["check"](value)


def _number(name: str, low: float, high: float, allowed: str) -> Callable[[Any], float]:
    return lambda value: checked(name, value, allowed, lambda number: low <= number <= high)


def checked_switch(name: str, value: Any) -> bool:
    if not isinstance(plain := checks.bare(name, value), int | None) or plain not in (0, 1, None):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return bool(plain)


def _theme(name: Any) -> str:
    if not isinstance(name, str) or name not in THEMES:
        raise InputError(f"The theme must be dark or light, not {name!r}.")
    return str(name)


def _text(given: Any) -> str:
    if len(text := str(given).strip()) > _LONGEST_TEXT:
        raise InputError(f"The text has {len(text):,} letters and the limit is {_LONGEST_TEXT}.")
    return text


def _names(given: Any) -> tuple[str, ...]:
    given = checks.bare("name", given)
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return tuple("" if name is None else str(name) for name in (given if several else [given]))


def _background(given: Any) -> str:
    """As "#rrggbb", unless it is transparent."""
    from PIL import ImageColor

    if (name := str(given).strip().lower()) in (TRANSPARENT, "none"):
        return TRANSPARENT
    if isinstance(given, tuple | list):
        name = f"rgb({','.join(map(str, given))})"
    is_hex = len(name) == 6 and not name.strip("0123456789abcdef")  # A shell may eat the sign.
    with suppress(ValueError):
        if len(channels := ImageColor.getrgb("#" * is_hex + name)) == 3:
            return f"#{bytes(channels).hex()}"
    raise InputError(
        f"The background must be a colour such as white or #1e2a38, or transparent, not {given!r}."
    )


def _layers(given: Any) -> tuple[str, ...]:
    """From one text or several, each of which may hold names between commas."""
    given = checks.bare("list of layers", given)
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
    place: tuple[float, float] | None = None
    """Where a vehicle is parked, in a run that has none."""
    speed: float | None = None
    """That of the targets round a parked vehicle, if it is not the run's."""
    featured: bool = False
    """Whether the first panel is large and the others small."""
    guests: tuple[Guest, ...] = ()
    steadied_with: tuple["Look", ...] = ()
    theme: str = _option("dark", _theme, "NAME", "dark (default) or light.")
    title: str | None = _option(None, str, "TEXT", "The heading.")
    text: str | None = _option(None, _text, "TEXT", "A sentence or two, in large letters.")
    name: Iterable[str] = _option((), _names, "TEXT", "A panel's name. Repeat it for the next.")
    bare: bool = _option(
        False, partial(checked_switch, "bare"), "", "The field alone, filling the frame."
    )
    background: str | None = _option(
        None, _background, "COLOUR", "Such as white or '#1e2a38'. A still may be transparent."
    )
    text_scale: float = _option(
        1.0,
        _number("text scale", 0.5, 2, "from 0.5 to 2"),
        "NUMBER",
        "Size of all text. Default 1.",
    )
    hide: Iterable[str] = _option(
        (), _layers, "LAYERS", f"Leave out any of {', '.join(LAYERS)}. Comma-separated."
    )
    show: Iterable[str] = _option(
        (), _layers, "LAYERS", "Show only these layers, or add headings, labels or ids."
    )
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
        if keywords.get("theme") and look.colours.name != look.theme:
            message = "The %s theme cannot be read on that background, so the %s one is used."
            log.warning(message, look.theme, look.colours.name)
        if look.bare and (lost := [n for n in look.show if n in ("chart", "legend", "counters")]):
            log.warning("A bare picture has no %s.", " or ".join(lost))
        return look

    def check_names(self, panels: int) -> None:
        if (count := len(tuple(self.name))) > panels:
            raise InputError(f"There are {count} names for {panels} panel{'s' * (panels > 1)}.")

    def check_opaque(self) -> None:
        if self.background == TRANSPARENT:
            raise InputError("Only a PNG, SVG or PDF still can be transparent: give a colour.")

    @property
    def words(self) -> str:
        """All that the user has put in the picture."""
        return " ".join(
            [self.title or "", self.text or "", *self.name, *(g.name for g in self.guests)]
        )

    @cached_property
    def colours(self) -> Theme:
        if self.background in (None, TRANSPARENT):
            return THEMES[self.theme]
        red, green, blue = bytes.fromhex(str(self.background)[1:])
        return theme_on((red, green, blue))

    @property
    def camera(self) -> Camera:
        return Camera(self.zoom, self.centre, self.follow)

    @cached_property
    def layers(self) -> frozenset[str]:
        """Those that may show. The inset and headings also need a reason, unless asked for."""
        usual = LAYERS.keys() - EXTRA_LAYERS if EXTRA_LAYERS.issuperset(self.show) else ()
        listed = (*usual, *KEPT_LAYERS, *self.show)
        on = {layer: layer not in self.hide for layer in listed} | dict(self.switched)
        return frozenset(filter(on.get, on))

    def asks_for(self, layer: str) -> bool:
        return layer in self.layers and (layer in self.show or (layer, True) in self.switched)

    def with_camera(self, camera: Camera) -> "Look":
        return replace(self, **camera._asdict())

    def with_layers(self, **on: bool) -> "Look":
        return replace(self, switched=tuple((dict(self.switched) | on).items()))


def steadied(looks: Sequence[Look]) -> list[Look]:
    """The same looks, each keeping room for what the others show, so that no field moves."""
    plain = (replace(look, playback=0.0, steadied_with=()) for look in looks)
    family = tuple(dict.fromkeys(look.with_camera(Camera()) for look in plain))
    return [
        replace(look, steadied_with=tuple(other for other in family if other.bare == look.bare))
        for look in looks
    ]


class LookKeywords(TypedDict, total=False):
    theme: str
    title: str | None
    text: str | None
    name: Iterable[str]
    bare: bool
    background: str | None
    text_scale: float
    hide: Iterable[str]
    show: Iterable[str]
    playback: float
    zoom: float | None
    follow: bool


OPTIONS = {option.name: option for option in fields(Look) if option.kw_only}
