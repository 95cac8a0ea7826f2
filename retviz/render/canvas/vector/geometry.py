"""What the raster kernels do pixel by pixel, as paths."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from matplotlib.path import Path

from retviz.kernels.arrays import Floats

DECIMALS = 2
"""Of a pixel. More would only make the file longer."""

_MOST_SHADES = 20
_MOST_SEGMENTS = 24_000
"""Over all the shades of a line. So many segments are too short to show a smooth fade."""


def filled(region: Any) -> Path | None:
    """A shapely region with its holes wound against its rims, as the non-zero rule needs."""
    parts = shapely.get_parts(shapely.get_parts(region))  # A collection may hold collections.
    areas = [shapely.geometry.polygon.orient(part) for part in parts if part.area]
    rings = [shapely.get_coordinates(ring) for area in areas for ring in shapely.get_rings(area)]
    paths = [Path(ring.round(DECIMALS), closed=True) for ring in rings]
    return Path.make_compound_path(*paths) if paths else None


def even_odd(corners: Floats) -> Any:
    return shapely.make_valid(shapely.Polygon(corners))


def fading(points: Floats, opacity: Floats, box: Floats | None) -> Iterator[tuple[Path, float]]:
    """A line of varying opacity as faint lines over one another, each shorter than the last.

    Pieces laid end to end would show their seams. Segments clear of `box` are left out.
    """
    drawn = np.isfinite(points).all(axis=1) & np.isfinite(opacity)
    wanted = drawn[:-1] & drawn[1:]
    if box is not None:
        for beyond in (points < box[0], points > box[1]):
            wanted &= ~(beyond[:-1] & beyond[1:]).any(axis=1)
    kept = np.flatnonzero(wanted)
    if not len(kept):
        return
    starts, ends, first, last = points[kept], points[kept + 1], opacity[kept], opacity[kept + 1]
    low, high = np.minimum(first, last), np.maximum(first, last)
    count = min(_MOST_SEGMENTS // len(kept), _MOST_SHADES)
    shades = np.linspace(low.min(), high.max(), count) if count > 1 else np.mean([low, high])
    shades = np.unique(shades.round(3))
    below = 0.0
    for shade in shades[shades > 0].tolist():
        threshold = (below + shade) / 2
        # What the last, opaque layer will cover needs nothing under it.
        chosen = (high >= threshold) & ((low < 1) | (shade >= 1))
        with np.errstate(divide="ignore", invalid="ignore"):
            crossing = starts + ((threshold - first) / (last - first))[:, None] * (ends - starts)
        heads = np.where((first >= threshold)[:, None], starts, crossing)[chosen]
        tails = np.where((last >= threshold)[:, None], ends, crossing)[chosen]
        if len(heads):
            yield _joined(heads, tails), (shade - below) / (1 - below)
        below = shade


def _joined(heads: Floats, tails: Floats) -> Path:
    """Segments as one path, which lifts the pen only where they do not meet."""
    lifted = np.append(True, (heads[1:] != tails[:-1]).any(axis=1))
    needed = np.column_stack([lifted, np.ones_like(lifted)]).ravel()
    codes = np.tile([Path.MOVETO, Path.LINETO], len(heads))
    return Path(np.hstack([heads, tails]).reshape(-1, 2)[needed].round(DECIMALS), codes[needed])
