"""Sharing an area among panels of equal size."""

import math
from typing import NamedTuple

from retviz.render.canvas.install import Rect
from retviz.render.field.lens import FIELD_MARGIN

_INSET_SHARE = 0.46


class Panel(NamedTuple):
    area: Rect
    """What the camera's view fills."""
    field: Rect
    """The middle part of that, which the whole field takes."""
    name: Rect | None = None
    note: Rect | None = None
    step: Rect | None = None
    score: Rect | None = None
    inset: Rect | None = None
    align: str = "centre"
    """Of the words."""

    @property
    def centre(self) -> tuple[float, float]:
        return self.area.left + self.area.width / 2, self.area.top + self.area.height / 2

    @property
    def radius(self) -> float:
        """Half the field's longer side."""
        return (0.5 - FIELD_MARGIN) * max(self.field.size)


def bounding(panels: list[Panel]) -> Rect:
    """Fields with their words and insets."""
    parts = [part for panel in panels for part in panel[1:] if isinstance(part, Rect)]
    return parts[0].unionall(parts[1:])


def grid(
    area: Rect,
    u: float,
    count: int,
    aspect: float,
    heading: tuple[float, float, float] = (0, 0, 0),
    score: float = 0.0,
    *,
    magnified: bool = False,
) -> list[Panel]:
    """Each cell is a field with any inset to its right or beneath it, between lines of words.

    `heading` has the heights of the name, the note and the step. Heights are in slide pixels.
    """
    lines, below = [int(height * u) for height in heading], int(score * u)
    words, gap = (
        sum(lines) + below,
        int(min(10 * u, area.height / 100)) * bool(below) * (aspect < 2),
    )
    # For a field 1 high. A slim field has room for an inset as large as its short side.
    inset = magnified * _INSET_SHARE * min(math.sqrt(aspect), 2 * aspect, 2)

    def cell(beneath: bool) -> tuple[float, float]:
        return (max(aspect, inset), 1 + inset) if beneath else (aspect + inset, max(1, inset))

    def height(choice: tuple[int, bool]) -> float:
        (wide, high), rows = cell(choice[1]), math.ceil(count / choice[0])
        return min(
            area.width // choice[0] / wide, ((area.height + gap) // rows - words - gap) / high
        )

    choices = [(c, b) for c in range(count, 0, -1) if (c, count) != (3, 4) for b in (False, True)]
    columns, beneath = choice = max(choices, key=height)
    rows, k = math.ceil(count / columns), max(height(choice), 8)
    wide, high = (int(k * side) for side in cell(beneath))
    pitch = int(min(area.width / columns, max(1.35 * wide, 420 * u)))
    breadth = pitch - 2 * int(8 * u)
    panels = []
    for index in range(count):
        row, column = divmod(index, columns)
        in_row = min(columns, count - row * columns)
        x = area.left + (area.width + (2 * column - in_row + 1) * pitch) // 2
        top = area.top + (area.height + gap + (2 * row - rows) * (high + words + gap)) // 2
        strips = []
        for line in lines:
            strips.append(Rect(x - breadth // 2, top, breadth, line) or None)
            top += line
        field = Rect(x - wide // 2, top, k * aspect, k)
        glass = Rect(0, 0, 0.96 * k * inset, 0.96 * k * inset)
        if beneath:
            field.centerx, glass.midbottom = x, (x, top + high)
        else:
            field.top = top + (high - field.height) // 2
            glass.midleft = field.midright
        figures = Rect(x - breadth // 2, top + high, breadth, below)
        name, note, step = strips
        panels.append(Panel(field, field, name, note, step, figures or None, glass or None))
    return panels
