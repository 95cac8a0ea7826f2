"""Polygons in longitude and latitude, as one outline in kilometres.

An edge is straight in longitude and latitude, as in GeoJSON, so it is a curve once projected.
A ring is rows (longitude, latitude). Once `_unwrapped`, each of its edges goes the short way round.
"""

from pathlib import Path

import numpy as np
import shapely

from retviz.errors import InputError, log
from retviz.files import projection
from retviz.kernels.arrays import Floats
from retviz.limits import MAX_OUTLINE_CORNERS
from retviz.world.outline import Coordinates, area_and_centroid, crossing, distinct_corners

_FARTHEST_KM = 10_000
_SURE_JUMP = 270  # Degrees. A longer edge is far more likely a short one over the 180th meridian.
# Shares of an outline's area that may lie between its straight edges and the true ones. Corners
# are added only above the first, and then until the second is met.
_HARMLESS_ERROR, _REFINED_ERROR = 1e-2, 2e-4
_MOST_HALVINGS = 20
_ROUNDING_KM = 2e-4  # Degrees are often written to six decimals.


def outline_on_map(source: object, polygons: list[list[Floats]]) -> tuple[Floats, Coordinates]:
    """The largest polygon, about its centroid. Each is its edge and then its holes."""
    name = f"The outline in {source}" if isinstance(source, Path) else "The boundary"
    notices: set[str] = set()
    polygons = [[_unwrapped(ring, notices) for ring in rings] for rings in polygons]
    polygons = _joined_across_the_180th_meridian(polygons)
    edge, *holes = max(polygons, key=lambda rings: _area_on_sphere(rings[0]))
    edge = _without_seam(edge)
    _check_edge(name, edge)
    corners, centre, slack = _projected(edge)
    if (reach := np.hypot(*corners.T).max()) > _FARTHEST_KM:
        raise InputError(
            f"{name} reaches {np.ceil(reach):,.0f} km from its centroid, and the limit for a flat "
            f"map is {_FARTHEST_KM:,} km.{''.join(f' It {notice}.' for notice in notices)}"
        )
    if _goes_round_a_pole(edge):
        notices = {f"goes round the {'north' if centre[1] > 0 else 'south'} pole, and includes it"}
    if len(polygons) > 1:
        log.warning("%s has %s polygons, so the largest is taken.", source, f"{len(polygons):,}")
    for notice in sorted(notices):
        log.warning("%s %s.", source, notice)
    if holes:
        count = "a hole, which is" if len(holes) == 1 else f"{len(holes):,} holes, which are"
        log.warning("%s has %s filled.", name, count)
    log.warning("%s is projected to kilometres about its centroid, %s.", source, _place(*centre))
    return corners, Coordinates("km", (centre[0], centre[1]), slack + _ROUNDING_KM)


def _unwrapped(ring: Floats, notices: set[str]) -> Floats:
    """With no repeated last corner, and no jump in longitude."""
    spans = np.abs(np.diff(ring[:, 0], append=ring[0, 0]))
    longitudes = np.unwrap(ring[:, 0], period=360)
    if len(jumps := spans[spans > 180]) and len(ring) >= 3:
        # A cap or a band is drawn as a box from −180° to 180°.
        whole_turn = (jumps == 360).all() and (90 in np.abs(ring[:, 1]) or not np.ptp(longitudes))
        if (whole_turn or jumps.min() < _SURE_JUMP) and not crossing(ring):
            notices.add(
                f"has an edge of {jumps.max():g}° of longitude, which is read as written; to cross "
                "the 180th meridian instead, count on past 180"
            )
            return shapely.get_coordinates(shapely.LinearRing(ring).segmentize(90))[:-1]
    if len(jumps):
        notices.add("jumps in longitude, which is read as crossing the 180th meridian")
    ring = np.column_stack([longitudes, ring[:, 1]])
    closed = len(ring) > 1 and np.allclose(_steps(ring)[-1], 0, rtol=0, atol=1e-12)
    return ring[:-1] if closed else ring


def _steps(ring: Floats) -> Floats:
    """From each corner to the next."""
    steps = np.roll(ring, -1, axis=0) - ring
    steps[:, 0] -= 360 * np.round(steps[:, 0] / 360)
    return steps


def _goes_round_a_pole(ring: Floats) -> bool:
    return bool(abs(_steps(ring)[:, 0].sum()) > 180)


def _area_on_sphere(ring: Floats) -> float:
    """Of radius 1. A ring round a pole holds the smaller side."""
    east, north = np.radians(_steps(ring)).T
    mean_sine = np.sin(np.radians(ring[:, 1]) + north / 2) * np.sinc(north / (2 * np.pi))
    return min(abs(east @ (pole - mean_sine)) for pole in (-1, 1))


def _joined_across_the_180th_meridian(polygons: list[list[Floats]]) -> list[list[Floats]]:
    """GeoJSON has a polygon that crosses it cut in two."""
    whole, cut = [], []
    for rings in polygons:
        if 180 in np.abs(rings[0][:, 0]) and min(map(len, rings)) >= 3:
            edge, *holes = (ring + np.array([360 * (ring[:, 0].mean() < 0), 0]) for ring in rings)
            if (shape := shapely.Polygon(edge, holes)).is_valid:
                cut.append(shape.segmentize(90))
                continue
        whole.append(rings)
    for part in shapely.get_parts(shapely.union_all(cut)):
        whole.append([shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(part)])
    return whole


def _without_seam(ring: Floats) -> Floats:
    """A flat map draws a cap with an edge along a meridian to the pole and back. It is no edge."""
    longitude, height = ring[:, 0], np.abs(ring[:, 1])
    if np.ptp(longitude) != 360 or 90 not in height:
        return ring
    on_seam = (longitude == longitude.min()) | (longitude == longitude.max())
    kept = ~on_seam & (height < 90)
    kept[np.where(on_seam, height, np.inf).argmin()] = True
    return ring[kept]


def _check_edge(name: str, edge: Floats) -> None:
    """Checked before it is projected, so that a fault can be found on the user's map."""
    distinct_corners(name, edge)
    if (np.abs(edge[:, 1]) == 90).all():
        raise InputError(f"{name} has zero area: all its corners are at a pole.")
    if _goes_round_a_pole(edge):  # Then degrees are no plane.
        return
    if np.linalg.matrix_rank(edge - edge[0], tol=1e-11) < 2:
        raise InputError(f"{name} has zero area: its corners lie on one line.")
    if np.ptp(edge[:, 0]) >= 360:
        raise InputError(f"{name} goes right round the Earth without a pole, so it has a hole.")
    if place := crossing(edge):
        raise InputError(f"{name} crosses itself at {_place(*place)}.")


def _projected(ring: Floats) -> tuple[Floats, Floats, float]:
    """The corners, the place at (0, 0), and the widest gap between an edge and its true curve."""
    allowed = _HARMLESS_ERROR
    for _ in range(_MOST_HALVINGS):
        centre, steps = projection.centroid(ring), _steps(ring)
        corners = projection.project(ring, centre)
        gaps, lengths = _gaps(ring, steps, centre, corners)
        errors = 2 / 3 * gaps * lengths  # The area under a parabola.
        corners = corners[(np.abs(ring[:, 1]) < 90) | (steps[:, 1] != 0)]  # A pole is one corner.
        if errors.sum() <= allowed * abs(area_and_centroid(corners)[0]) and not crossing(corners):
            break
        allowed = _REFINED_ERROR
        worst = np.flatnonzero(errors >= errors.max() / 8)  # Halving an edge leaves each an eighth.
        if len(ring) + len(worst) > MAX_OUTLINE_CORNERS:
            break
        ring = np.insert(ring, worst + 1, (ring + steps / 2)[worst], axis=0)
    return corners, centre, 1.1 * float(gaps.max())  # The widest point may lie between samples.


def _gaps(ring: Floats, steps: Floats, centre: Floats, corners: Floats) -> tuple[Floats, Floats]:
    """How far each true edge strays from the straight one, and the straight one's length."""
    dx, dy = (np.roll(corners, -1, axis=0) - corners).T
    lengths, gaps = np.hypot(dx, dy), np.zeros(len(ring))
    for share in (0.25, 0.5, 0.75):  # An edge over the equator bends both ways.
        x, y = (projection.project(ring + share * steps, centre) - corners).T
        gaps = np.maximum(gaps, np.abs(x * dy - y * dx) / np.maximum(lengths, 1e-9))
    return gaps, lengths


def _place(longitude: float, latitude: float) -> str:
    return f"longitude {(longitude + 180) % 360 - 180:.6f}, latitude {latitude:.6f}"
