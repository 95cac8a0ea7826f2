"""The choices that change how a scene looks: colours, title, and which layers show."""

from collections.abc import Iterable
from dataclasses import dataclass

from retviz.errors import InputError
from retviz.render.options import LAYERS

Colour = tuple[int, int, int]


@dataclass(frozen=True)
class Theme:
    """Hues are Okabe and Ito's, which stay apart under the common kinds of colour blindness."""

    name: str
    page: Colour
    disk: Colour
    rule: Colour
    ink: Colour
    muted: Colour
    capturable: Colour
    lost: Colour
    escape: Colour
    vehicles: tuple[Colour, Colour, Colour, Colour]

    @property
    def colours(self) -> list[Colour]:
        flat = [self.page, self.disk, self.rule, self.ink, self.muted]
        return [*flat, self.capturable, self.lost, self.escape, *self.vehicles]


THEMES = {
    "dark": Theme(
        "dark",
        page=(14, 18, 25),
        disk=(22, 28, 39),
        rule=(50, 60, 77),
        ink=(238, 242, 247),
        muted=(160, 171, 188),
        capturable=(240, 169, 20),
        lost=(116, 128, 147),
        escape=(230, 97, 30),
        vehicles=((86, 180, 233), (30, 200, 150), (224, 140, 187), (240, 228, 66)),
    ),
    "light": Theme(
        "light",
        page=(255, 255, 255),
        disk=(246, 248, 251),
        rule=(208, 214, 223),
        ink=(22, 28, 39),
        muted=(88, 98, 114),
        capturable=(217, 135, 0),
        lost=(140, 150, 165),
        escape=(200, 70, 0),
        vehicles=((0, 114, 178), (0, 140, 100), (184, 84, 140), (60, 60, 70)),
    ),
}


@dataclass(frozen=True)
class Style:
    theme: Theme = THEMES["dark"]
    title: str = "Radially Escaping Targets"
    layers: frozenset[str] = frozenset(LAYERS)

    @classmethod
    def of(cls, theme: str = "dark", title: str | None = None, hide: Iterable[str] = ()) -> "Style":
        if theme not in THEMES:
            raise InputError(f"The theme must be dark or light, not {theme!r}.")
        hidden = [hide] if isinstance(hide, str) else list(hide)
        for layer in hidden:
            if layer not in LAYERS:
                raise InputError(f"There is no layer {layer!r}: use {', '.join(LAYERS)}.")
        shown = frozenset(LAYERS).difference(hidden)
        return cls(THEMES[theme], cls.title if title is None else str(title), shown)
