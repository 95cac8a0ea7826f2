"""Reading a region's outline from a CSV or GeoJSON file. docs/outlines.md describes both."""

import os
import re
from pathlib import Path

import numpy as np

from retviz.files.columns import ColumnMap, read_columns
from retviz.files.text import read_text
from retviz.kernels.arrays import Floats
from retviz.limits import MAX_OUTLINE_CORNERS, MAX_OUTLINE_FILE_BYTES

_CORNERS = ColumnMap(
    positions=(("x", "y"),),
    others=(),
    described="x and y",
    row="a corner",
    max_rows=MAX_OUTLINE_CORNERS + 1,  # The last may repeat the first.
    max_bytes=MAX_OUTLINE_FILE_BYTES,
)
_GEOJSON_SUFFIXES = (".geojson", ".json", ".geojsonl", ".geojsons")
_JSON_OPENING = re.compile(r'[\s\x1e\[]*\{\s*"')
_OPENING_CHARACTERS = 1000


def read_outline(path: str | os.PathLike[str]) -> Floats:
    """The corners in a file, as rows (x, y), for a `Scenario`'s `boundary`.

    A CSV file has columns `x` and `y`, which are used as they are. A GeoJSON file has longitudes
    and latitudes, which become kilometres east and north of the polygon's centroid.
    A file that is wrong or ambiguous raises `InputError`, naming the cause.
    """
    path = Path(path).expanduser()
    opening = read_text(path, MAX_OUTLINE_FILE_BYTES, _OPENING_CHARACTERS)
    if path.suffix.lower() in _GEOJSON_SUFFIXES or _JSON_OPENING.match(opening):
        from retviz.files.geojson import outline_of

        return outline_of(path, read_text(path, MAX_OUTLINE_FILE_BYTES))
    parts = [rows.columns for rows in read_columns(path, _CORNERS)]
    return np.concatenate([np.column_stack([part["x"], part["y"]]) for part in parts])
