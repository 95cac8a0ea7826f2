"""The lines of a field, which the window and a page both draw from this table."""

from typing import NamedTuple


class Stroke(NamedTuple):
    """Lengths are in a pen's unit `u` or, if they shrink with the vehicle in a crowd, `glyph`."""

    width: float
    opacity: float = 1.0
    dash: float = 0.0
    unit: str = "u"


STROKES = {
    "set": Stroke(1.5, 0.75),
    "range": Stroke(1.6, 0.8, 7),
    "apollonius": Stroke(2.2),
    "ring": Stroke(1.5, 0.8, 6),
    "band": Stroke(1.8, 0.85),
    "region": Stroke(1.5, 0.7),
    "home": Stroke(1.3, 0.55, 5),
    "aim": Stroke(1.5, 0.6, 4, "glyph"),
    "capture": Stroke(2.2, 0.9, unit="glyph"),
    "trail": Stroke(3.5, unit="glyph"),
    "path": Stroke(2, 0.9, unit="glyph"),
    "served": Stroke(2.6, unit="glyph"),
    "to come": Stroke(2, unit="glyph"),
    "skipped": Stroke(1.3, 0.65, unit="glyph"),
}
