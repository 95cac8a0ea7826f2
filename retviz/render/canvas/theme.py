"""The colours of a picture."""

from dataclasses import dataclass

Colour = tuple[int, int, int]


@dataclass(frozen=True)
class Theme:
    """Warm hues are the targets' and cool ones the vehicles'. Shape backs up every colour."""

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
    def exit(self) -> Colour:
        """The colour of an escape, toned down for a line that is always there."""
        r, g, b = (round(0.7 * a + 0.3 * b) for a, b in zip(self.escape, self.lost, strict=True))
        return r, g, b

    @property
    def palette(self) -> list[Colour]:
        flat = [self.page, self.disk, self.rule, self.ink, self.muted]
        return [*flat, self.capturable, self.lost, self.escape, self.exit, *self.vehicles]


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
        vehicles=((86, 180, 233), (30, 200, 150), (224, 140, 187), (160, 140, 255)),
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
        vehicles=((0, 114, 178), (0, 140, 100), (184, 84, 140), (104, 72, 204)),
    ),
}
