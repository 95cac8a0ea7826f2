"""The polygons in a GeoJSON file (RFC 7946, and the `crs` member that QGIS still writes)."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from retviz.errors import InputError, log
from retviz.files.columns import MOST_LONGITUDE
from retviz.files.table import quoted
from retviz.kernels.arrays import Floats

_MEMBERS = {
    "FeatureCollection": "features",
    "Feature": "geometry",
    "GeometryCollection": "geometries",
}
# EPSG numbers most longitude-and-latitude systems in the 4000s. The other numbers are the newer
# ones of Taiwan, the United States, Mexico, Japan, Italy and Australia, and two world frames.
_IN_DEGREES = re.compile(
    r"(?:CRS:?(?:84h?|83|27)|\b(?:4\d{3}|3824|6318|6365|6668|6706|7844|9000|9057))\s*$", re.I
)
_IN_GRADS = re.compile(r"\b(?:4807|481[0169]|4821|490[12])\s*$")
_IN_DEGREES_ADVICE = "export it as EPSG:4326, or save its corners as a CSV file with columns x, y"
_BETWEEN_TEXTS = re.compile(r"[\s\x1e]*")


def polygons_in(source: object, text: str) -> list[list[Floats]]:
    """Each is its edge and then its holes, as rows (longitude, latitude).

    Closed lines stand in for polygons where there are none.
    """
    try:
        nodes = list(_nodes(_json_texts(text)))
        for node in nodes:
            _check_crs(source, node.get("crs"))
        kind, parts = "Polygon", _parts(nodes, "Polygon")
        unused = {str(node["type"]) for node in nodes if "type" in node} - _MEMBERS.keys()
        if not parts:
            lines = _parts(nodes, kind := "LineString")
            parts = [[line] for line in lines if line[0] == line[-1]]
            kind = kind if len(parts) == len(lines) else ""
        polygons = [[_ring(source, ring) for ring in part] for part in parts]
    except InputError:
        raise
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{source} is not valid JSON: {error.msg} ({place}).") from None
    except RecursionError:
        raise InputError(f"{source} is nested too deeply to be GeoJSON.") from None
    except (TypeError, ValueError, LookupError, OverflowError):
        raise InputError(
            f"{source} is not valid GeoJSON: a Polygon's coordinates are a list of rings, "
            "each a list of [longitude, latitude] numbers."
        ) from None
    others = " and ".join(map(quoted, sorted(unused - {kind, f"Multi{kind}"})[:4]))
    if not polygons:
        found = f", only {others}" if others else ""
        raise InputError(
            f"{source} has no GeoJSON Polygon{found}: draw a polygon or a closed line."
        )
    if others:
        message = "%s also has %s geometry, which is left out of the outline."
        log.warning(message, source, others)
    return polygons


def _parts(nodes: list[dict[str, Any]], kind: str) -> list[Any]:
    """The coordinates of every geometry of a kind, whether single or in a Multi one."""
    parts = [node["coordinates"] for node in nodes if node.get("type") == kind]
    for node in nodes:
        parts += node["coordinates"] if node.get("type") == f"Multi{kind}" else []
    return [part for part in parts if part != []]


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


def _check_crs(source: object, crs: Any) -> None:
    if isinstance(crs, dict):
        properties = crs.get("properties")
        known = properties if isinstance(properties, dict) else {}
        crs = known.get("name") or known.get("code") or known.get("href")
    system = f"{source} is in the coordinate system {quoted(str(crs), 60)}"
    if _IN_GRADS.search(str(crs)):
        raise InputError(f"{system}, whose angles are grads: export it as EPSG:4326.")
    if crs and not _IN_DEGREES.search(str(crs)):
        raise InputError(f"{system}, which retviz cannot convert: {_IN_DEGREES_ADVICE}.")


def _ring(source: object, positions: list[list[float]]) -> Floats:
    """Heights are dropped."""
    if not all(isinstance(position, list) for position in positions):
        raise TypeError
    ring = np.array([(position[0], position[1]) for position in positions], float).reshape(-1, 2)
    if not np.isfinite(ring).all():
        raise ValueError
    if (wrong := (np.abs(ring) > (MOST_LONGITUDE, 90)).any(axis=1)).any():
        x, y = ring[wrong.argmax()]
        swapped = abs(x) <= 90 and abs(y) <= 180
        raise InputError(
            f"{source} has the position [{x:.10g}, {y:.10g}], which is no longitude and latitude: "
            f"{'GeoJSON puts the longitude first' if swapped else _IN_DEGREES_ADVICE}."
        )
    if not len(ring):
        raise InputError(f"{source} has a polygon with no corners.")
    return ring
