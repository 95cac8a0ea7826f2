"""The outline in a GeoJSON file (RFC 7946, and the `crs` member that QGIS still writes)."""

import json
import logging
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from retviz.errors import InputError
from retviz.files import projection
from retviz.files.table import quoted
from retviz.kernels.arrays import Floats
from retviz.limits import MAX_OUTLINE_CORNERS

_MEMBERS = {
    "FeatureCollection": "features",
    "Feature": "geometry",
    "GeometryCollection": "geometries",
}
# EPSG numbers most longitude-and-latitude systems in the 4000s. The rest here are the newer ones
# of the United States, Japan and Australia. All lie within a few hundred metres of WGS 84.
_IN_DEGREES = re.compile(r"(?:CRS:?(?:84h?|83|27)|\b(?:4\d{3}|6318|6668|7844))\s*$", re.I)
_IN_DEGREES_ADVICE = "export it as EPSG:4326, or save its corners as a CSV file with columns x, y"
_MOST_LONGITUDE = 720  # A web map that is dragged round the world counts on past 180.
_FARTHEST_KM = 10_000
_BETWEEN_TEXTS = re.compile(r"[\s\x1e]*")

_log = logging.getLogger("retviz")

Rings = list[Floats]
"""A polygon: its edge, then its holes, each as rows (longitude, latitude)."""


def outline_of(path: Path, text: str) -> Floats:
    """The largest polygon in `text`, in kilometres about its centroid."""
    polygons = _joined_across_the_180th_meridian(_polygons(path, text))
    edge, *holes = max(polygons, key=lambda rings: projection.area(rings[0]))
    _check_edge(path, edge)
    centre = projection.centroid(edge)
    corners = projection.project(edge, centre)
    if np.hypot(*corners.T).max() > _FARTHEST_KM:
        raise InputError(f"The outline in {path} spans over half the Earth: no flat map holds it.")
    if len(polygons) > 1:
        _log.warning("%s has %s polygons, so the largest is taken.", path, f"{len(polygons):,}")
    if holes:
        count = "a hole, which is" if len(holes) == 1 else f"{len(holes):,} holes, which are"
        _log.warning("The outline in %s has %s filled.", path, count)
    _log.warning("%s is projected to kilometres about its centroid, %s.", path, _place(*centre))
    return corners


def _polygons(path: Path, text: str) -> list[Rings]:
    polygons, others = [], set()
    try:
        for node in _nodes(_json_texts(text)):
            _check_crs(path, node.get("crs"))
            kind = node.get("type")
            if kind in ("Polygon", "MultiPolygon"):
                parts = [node["coordinates"]] if kind == "Polygon" else node["coordinates"]
                polygons += [[_ring(path, ring) for ring in part] for part in parts if part != []]
            elif isinstance(kind, str) and kind not in _MEMBERS:
                others.add(quoted(kind))
    except InputError:
        raise
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{path} is not valid JSON: {error.msg} ({place}).") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply to be GeoJSON.") from None
    except (TypeError, ValueError, LookupError, OverflowError):
        raise InputError(
            f"{path} is not valid GeoJSON: a Polygon's coordinates are a list of rings, "
            "each a list of [longitude, latitude] numbers."
        ) from None
    if not any(polygons):
        found = f", only {' and '.join(sorted(others)[:4])}" if others else ""
        raise InputError(f"{path} has no GeoJSON Polygon{found}: draw the region as a polygon.")
    return [rings for rings in polygons if rings]


def _json_texts(text: str) -> list[Any]:
    """Usually one, but a sequence has a feature on each line."""
    decoder, texts, position = json.JSONDecoder(), [], 0
    while (gap := _BETWEEN_TEXTS.match(text, position)) and gap.end() < len(text):
        value, position = decoder.raw_decode(text, gap.end())
        texts.append(value)
    return texts


def _nodes(value: Any) -> Iterator[dict[str, Any]]:
    """Every GeoJSON object in `value`, each before those that it wraps."""
    if isinstance(value, list):
        for item in value:
            yield from _nodes(item)
    elif isinstance(value, dict):
        yield value
        if member := _MEMBERS.get(str(value.get("type"))):
            yield from _nodes(value.get(member))


def _check_crs(path: Path, crs: Any) -> None:
    if isinstance(crs, dict):
        properties = crs.get("properties")
        known = properties if isinstance(properties, dict) else {}
        crs = known.get("name") or known.get("code") or known.get("href")
    if crs and not _IN_DEGREES.search(str(crs)):
        raise InputError(
            f"{path} is in the coordinate system {quoted(str(crs), 60)}, not in longitude and "
            f"latitude: {_IN_DEGREES_ADVICE}."
        )


def _ring(path: Path, positions: list[list[float]]) -> Floats:
    """With no height, no repeated last corner, and no jump at the 180th meridian."""
    if not all(isinstance(position, list) for position in positions):
        raise TypeError
    ring = np.array([(position[0], position[1]) for position in positions], float).reshape(-1, 2)
    if not np.isfinite(ring).all():
        raise ValueError
    if (wrong := (np.abs(ring) > (_MOST_LONGITUDE, 90)).any(axis=1)).any():
        x, y = ring[wrong.argmax()]
        swapped = abs(x) <= 90 and abs(y) <= 180
        raise InputError(
            f"{path} has the position [{x:.10g}, {y:.10g}], which is no longitude and latitude: "
            f"{'GeoJSON puts the longitude first' if swapped else _IN_DEGREES_ADVICE}."
        )
    if not len(ring):
        raise InputError(f"{path} has a polygon with no corners.")
    ring[:, 0] = np.unwrap(ring[:, 0], period=360)
    return ring[:-1] if len(ring) > 1 and (ring[0] == ring[-1]).all() else ring


def _joined_across_the_180th_meridian(polygons: list[Rings]) -> list[Rings]:
    """The standard has a polygon that crosses it cut in two."""
    whole, cut = [], []
    for rings in polygons:
        longitudes = rings[0][:, 0]
        if (np.abs(longitudes) == 180).any() and min(map(len, rings)) >= 3:
            edge, *holes = (ring + np.array([360 * (ring[:, 0].mean() < 0), 0]) for ring in rings)
            if (shape := shapely.Polygon(edge, holes)).is_valid:
                cut.append(shape)
                continue
        whole.append(rings)
    for part in shapely.get_parts(shapely.union_all(cut)):
        whole.append([shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(part)])
    return whole


def _check_edge(path: Path, edge: Floats) -> None:
    """Checked before it is projected, so that a fault can be found on the user's map."""
    if len(edge) > MAX_OUTLINE_CORNERS:
        raise InputError(
            f"The outline in {path} has {len(edge):,} corners and the limit is "
            f"{MAX_OUTLINE_CORNERS:,}: simplify it."
        )
    if len(np.unique(edge, axis=0)) < 3:
        raise InputError(f"The outline in {path} needs at least three different corners.")
    if np.linalg.matrix_rank(edge - edge[0], tol=1e-11) < 2:
        raise InputError(f"The outline in {path} has zero area: its corners lie on one line.")
    if abs(edge[-1, 0] - edge[0, 0]) > 180:  # It goes round a pole, so degrees are no plane.
        return
    if fault := re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(shapely.Polygon(edge))):
        place = _place(float(fault[1]), float(fault[2]))
        raise InputError(f"The outline in {path} crosses itself at {place}.")


def _place(longitude: float, latitude: float) -> str:
    return f"longitude {(longitude + 180) % 360 - 180:.6f}, latitude {latitude:.6f}"
