"""The symbols that a field and its legend share."""

import numpy as np
from numpy.typing import ArrayLike

from retviz.kernels.arrays import Floats
from retviz.render.canvas.protocol import Canvas, circle, closed
from retviz.render.canvas.theme import Colour, Theme

CAPTURABLE_TINT = 0.07
REGION_TINT = 0.16
BAND_TINT = 0.11
APOLLONIUS_TINT = 0.16
HOTSPOT_TINT = 0.028
FOG_TINT = 0.66
TEAM_GROWTH, TEAM_LEAST = 1.3, 1.1
"""A numbered vehicle's size against a lone one's, and its least in a pen's unit."""
_ZONE_TINT = 0.16

_CROSS = np.array([(-1, -1), (1, 1), (np.nan, np.nan), (-1, 1), (1, -1)])
_DIAMOND = np.array([(0, -1), (1, 0), (0, 1), (-1, 0), (0, -1)])
_NOSE = np.array([(0.55, 0.75), (1.85, 0), (0.55, -0.75), (0.55, 0.75)])
_ARROWHEAD = np.array([-0.75 + 0.7j, 0, -0.75 - 0.7j, complex(np.nan, np.nan)])
_SHIELD_SIDE = [(0, -1), (0.38, -0.8), (0.8, -0.72), (0.8, 0), (0.7, 0.36), (0.44, 0.7), (0, 1)]
_SHIELD = np.array([*_SHIELD_SIDE, *((-x, y) for x, y in reversed(_SHIELD_SIDE[1:-1]))])


def zone(canvas: Canvas, at: ArrayLike, radius: float, u: float, theme: Theme) -> None:
    """What the vehicle guards: a shield within the circle that targets must not cross."""
    edge, shield = circle(at, radius), np.asarray(at) + 0.42 * radius * _SHIELD
    canvas.polygon(edge, theme.exit, _ZONE_TINT)
    canvas.line(edge, min(3 * u, 0.2 * radius + 0.5), theme.exit)
    canvas.polygon(shield, theme.exit, 0.3)
    canvas.line(closed(shield), min(2 * u, 0.12 * radius), theme.exit, 0.8)


def arrowheads(
    canvas: Canvas, places: Floats, onward: Floats, dot: float, colour: Colour, haste: Floats
) -> None:
    """One ahead of each dot, along a unit vector, and further ahead the greater its `haste`."""
    corners = _ARROWHEAD + (1.7 + 0.7 * np.minimum(haste, 2))[:, None]
    points = _complex(places)[:, None] + dot * _complex(onward)[:, None] * corners
    canvas.line(points.view(np.float64).reshape(-1, 2), 0.36 * dot, colour)


def _complex(points: Floats) -> np.ndarray:
    return points[:, 0] + 1j * points[:, 1]


def cross(canvas: Canvas, at: ArrayLike, u: float, colour: Colour) -> None:
    canvas.line(np.asarray(at) + 5.5 * u * _CROSS, 2.4 * u, colour)


def diamond(canvas: Canvas, at: ArrayLike, u: float, colour: Colour) -> None:
    canvas.line(np.asarray(at) + 17 * u * _DIAMOND, 2 * u, colour)


def vehicle(
    canvas: Canvas,
    at: ArrayLike,
    u: float,
    colour: Colour,
    theme: Theme,
    heading: tuple[float, float] | None = None,
    reach: float = 0.0,
    number: str = "",
) -> None:
    """`reach` is the capture radius in pixels. Near the body's own size, the body is that."""
    body = reach if (9 if number else 4) * u <= reach < 14 * u else 9 * u
    if reach > body:
        canvas.rings(at, reach, colour, 0.3)
        canvas.rings(at, reach, colour, width=1.5 * u)
    else:
        canvas.rings(at, body + 2.5 * u, theme.disk)
    if heading is not None:
        x, y = heading
        nose = np.asarray(at) + body * _NOSE @ np.array([(x, -y), (y, x)])
        canvas.polygon(nose, colour)
        canvas.line(nose, 1.5 * u, colour)
    canvas.rings(at, body, colour)
    if number:
        x, y = np.asarray(at).tolist()
        size = (1.7 if len(number) == 1 else 1.4) * body
        canvas.text(number, (x, y - 0.02 * size), size, theme.disk, align="centre", bold=True)
    else:
        canvas.rings(at, 0.4 * body, theme.disk)
