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
    fog: Colour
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
        if not any(policies):
            return self
        owners = {family_of(policy): policy for policy in reversed(policies)}
        slots = {owners[name]: k for k, name in enumerate(OWNERS) if name in owners}
        free = [k for k in _LENDING_ORDER if k not in slots.values()]
        for policy in policies:
            if policy not in slots:
                slots[policy] = free.pop(0)
        order = [*(slots[policy] for policy in policies), *free]
        return replace(self, vehicles=tuple(self.vehicles[k] for k in order))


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
        fog=(6, 8, 12),
        vehicles=(
            (85, 169, 252),
            (74, 244, 168),
            (229, 102, 182),
            (205, 196, 255),
            (175, 255, 255),
            (233, 246, 81),
            (109, 113, 243),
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
        fog=(214, 219, 227),
        vehicles=(
            (18, 133, 247),
            (0, 129, 83),
            (179, 69, 140),
            (94, 37, 138),
            (0, 68, 80),
            (82, 102, 20),
            (39, 63, 203),
        ),
    ),
}
