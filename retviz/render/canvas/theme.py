"""The colours of a picture."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

Colour = tuple[int, int, int]

OWNERS = ("snb", "sw", "sac", "nearest", "lookahead", "hindsight", "you")
"""Who has each of a theme's vehicle colours, in every picture and plot."""
_LENDING_ORDER = (6, 4, 3, 5, 2, 1, 0)
_READABLE_CONTRAST = 4.5


@dataclass(frozen=True)
class Theme:
    """Amber and red are the targets', and no vehicle has them. Shape backs up every colour."""

    name: str
    page: Colour
    disk: Colour
    rule: Colour
    ink: Colour
    muted: Colour
    capturable: Colour
    lost: Colour
    escape: Colour
    vehicles: tuple[Colour, ...]

    @property
    def exit(self) -> Colour:
        """The colour of an escape, toned down for a line that is always there."""
        r, g, b = (round(0.7 * a + 0.3 * b) for a, b in zip(self.escape, self.lost, strict=True))
        return r, g, b

    @property
    def palette(self) -> list[Colour]:
        flat = [self.page, self.disk, self.rule, self.ink, self.muted]
        return [*flat, self.capturable, self.lost, self.escape, self.exit, *self.vehicles]

    def for_policies(self, policies: Sequence[str]) -> "Theme":
        """With their colours first. A policy with none of its own borrows one that is free."""
        families = [family_of(policy) for policy in policies]
        own = {families.index(name): k for k, name in enumerate(OWNERS) if name in families}
        if not any(policies):
            return self
        free = [k for k in _LENDING_ORDER if k not in own.values()]
        order = [own[panel] if panel in own else free.pop(0) for panel in range(len(policies))]
        return replace(self, vehicles=tuple(self.vehicles[k] for k in order + free))


def family_of(policy: str) -> str:
    """A policy's name without its options, or the number that tells it from a twin."""
    return re.split(r",| \(", policy, maxsplit=1)[0].strip()


def contrast(one: Colour, other: Colour) -> float:
    """The ratio that the web's accessibility guidelines use, from 1 to 21."""

    def luminance(colour: Colour) -> float:
        r, g, b = (c / 3294.6 if c <= 10 else ((c / 255 + 0.055) / 1.055) ** 2.4 for c in colour)
        return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05

    return max(luminance(one), luminance(other)) / min(luminance(one), luminance(other))


def theme_on(page: Colour) -> Theme:
    """The theme whose words read better on a page of this colour. Its field keeps its own."""
    theme = max(THEMES.values(), key=lambda theme: contrast(theme.ink, page))
    muted = theme.muted if contrast(theme.muted, page) >= _READABLE_CONTRAST else theme.ink
    return replace(theme, page=page, muted=muted)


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
        escape=(240, 88, 66),
        vehicles=(
            (102, 166, 255),
            (60, 250, 185),
            (224, 96, 172),
            (204, 196, 255),
            (140, 208, 204),
            (222, 240, 60),
            (95, 115, 255),
        ),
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
        escape=(204, 48, 36),
        vehicles=(
            (17, 132, 240),
            (0, 122, 76),
            (168, 72, 138),
            (85, 34, 128),
            (0, 85, 90),
            (138, 142, 60),
            (0, 76, 212),
        ),
    ),
}
