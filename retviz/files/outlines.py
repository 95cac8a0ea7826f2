"""Reading a region's outline from CSV, GeoJSON or a table. docs/data.md describes them."""

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from retviz.errors import log
from retviz.files.columns import TableKind, meanings_in, read_columns
from retviz.files.geojson import polygons_in
from retviz.files.text import read_text
from retviz.kernels.arrays import Floats
from retviz.limits import MAX_OUTLINE_CORNERS, MAX_OUTLINE_FILE_BYTES
from retviz.world.outline import Coordinates
from retviz.world.units import in_common_units, named_columns

_CORNERS = TableKind(
    positions=(("x", "y"),),
    others=(),
    described="x and y, or lon and lat",
    row="a corner",
    max_rows=MAX_OUTLINE_CORNERS + 1,  # The last may repeat the first.
    max_bytes=MAX_OUTLINE_FILE_BYTES,
)
_GEOJSON_SUFFIXES = (".geojson", ".json", ".geojsonl", ".geojsons")
_JSON_OPENING = re.compile(r'[\s\x1e\[]*\{\s*"')
_OPENING_CHARACTERS = 1000


def read_outline(path: str | os.PathLike[str] | Any) -> Floats:
    """The corners in a file, or in a table with named columns, as rows (x, y).

    Columns `x` and `y` are used as they are. GeoJSON, and columns `lon` and `lat`, become
    kilometres east and north of the polygon's centroid. Input that is wrong or ambiguous raises
    `InputError`, naming the cause.
    """
    return _read_corners(path)[0]


def _read_corners(source: Any) -> tuple[Floats, Coordinates]:
    """`Outline` calls this through the package root."""
    if isinstance(source, str | os.PathLike):
        source = Path(source).expanduser()
        opening = read_text(source, MAX_OUTLINE_FILE_BYTES, _OPENING_CHARACTERS)
        if source.suffix.lower() in _GEOJSON_SUFFIXES or _JSON_OPENING.match(opening):
            return _on_map(source, polygons_in(source, read_text(source, MAX_OUTLINE_FILE_BYTES)))
    elif isinstance(source, Mapping) and isinstance(source.get("type"), str):
        text = json.dumps(source, default=lambda value: np.asarray(value).tolist(), skipkeys=True)
        return _on_map("The GeoJSON", polygons_in("The GeoJSON", text))
    elif len(columns := dict(named_columns(source))) == 2 and not meanings_in(columns):
        if list(columns) != [0, 1]:
            message = "The boundary's columns %r and %r are taken as x and y, in that order."
            log.warning(message, *columns)
        source = dict(zip("xy", columns.values(), strict=True))
    table = read_columns(source, _CORNERS)
    table.mention_unit_columns()
    if "lon" in table.values:
        return _on_map(table.source, [[table.places_on_map()]])
    columns, unit = in_common_units(table.source, table.values, table.units)
    return np.column_stack([columns["x"], columns["y"]]), Coordinates(unit)


def _on_map(source: object, polygons: list[list[Floats]]) -> tuple[Floats, Coordinates]:
    from retviz.files.maps import outline_on_map  # It brings in shapely, which is slow to import.

    return outline_on_map(source, polygons)
