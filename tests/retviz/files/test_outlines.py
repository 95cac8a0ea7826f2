import json

import numpy as np
import pyproj
import pytest
import shapely

from retviz import InputError, read_outline
from retviz.files import projection
from retviz.limits import MAX_OUTLINE_CORNERS

CLEAN = "x,y\n0.5,0.25\n2,-0.75\n3,1.5\n"
CORNERS = [[0.5, 0.25], [2, -0.75], [3, 1.5]]
HARBOUR = [[-122.45, 37.80], [-122.36, 37.79], [-122.35, 37.86], [-122.42, 37.88]]
ELLIPSOID = pyproj.Geod(ellps="WGS84")


@pytest.fixture
def read(tmp_path):
    def read(content, name="côte 1.csv"):
        if isinstance(content, dict | list):
            content, name = json.dumps(content), "côte 1.geojson"
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_outline(tmp_path / name)

    return read


def polygon(*rings):
    return {"type": "Polygon", "coordinates": [[*ring, ring[0]] for ring in rings]}


def several(*polygons):
    return {"type": "MultiPolygon", "coordinates": [one["coordinates"] for one in polygons]}


def feature(geometry):
    return {"type": "Feature", "properties": {"name": "Île"}, "geometry": geometry}


def collection(*geometries, crs=None):
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return {"type": "FeatureCollection", **named, "features": list(map(feature, geometries))}


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north]]


def true_area(ring):
    return abs(ELLIPSOID.polygon_area_perimeter(*np.transpose(ring))[0]) / 1e6


TABLES = {
    "plain": CLEAN,
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "code page and title": f"Côte sud\r\n\r\n{CLEAN}".encode("cp1252"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "numpy savetxt": "# x y\n5e-1  0.25\n 2 -0.75 \n3 1.5\n",
    "units and case": CLEAN.replace("x,y", '"X (km)", Y [km]'),
    "other columns": ",y,time,x\n0,0.25,a,0.5\n1,−0.75,b,2\n\n2,1.5,c,3,\n",
}


@pytest.mark.parametrize("form", TABLES)
def test_a_table_is_neither_moved_nor_scaled_however_it_was_saved(read, form):
    assert read(TABLES[form]).tolist() == CORNERS


WRAPPINGS = {
    "feature": feature(polygon(HARBOUR)),
    "geojson.io": collection(polygon(HARBOUR)),
    "QGIS": collection(several(polygon(HARBOUR)), crs="urn:ogc:def:crs:OGC:1.3:CRS84"),
    "another datum": collection(polygon(HARBOUR), crs="urn:ogc:def:crs:EPSG::4269"),
    "geometries": feature({"type": "GeometryCollection", "geometries": [polygon(HARBOUR)]}),
    "with a pin": collection({"type": "Point", "coordinates": [0, 0]}, None, polygon(HARBOUR)),
    "heights": polygon([[*place, 12.5] for place in HARBOUR]),
    "one height": polygon([[*HARBOUR[0], 3], *HARBOUR[1:]]),
    "not closed": {"type": "Polygon", "coordinates": [HARBOUR]},
    "map dragged round": polygon([[x + 360, y] for x, y in HARBOUR]),
    "a list": [feature(polygon(HARBOUR))],
    "a sequence, misnamed": f"\x1e{json.dumps(feature(None))}\n\x1e{json.dumps(polygon(HARBOUR))}",
    "utf-16, misnamed": json.dumps(polygon(HARBOUR), indent=2).encode("utf-16"),
}


@pytest.mark.parametrize("form", WRAPPINGS)
def test_a_lone_polygon_is_taken_however_it_is_wrapped(read, caplog, form):
    corners = read(WRAPPINGS[form])
    (notice,) = caplog.messages
    assert "kilometres about its centroid, longitude -122.39" in notice
    assert corners == pytest.approx(read(polygon(HARBOUR)), abs=1e-8)


@pytest.mark.parametrize("centre", [(0, 0), (-122.4, 37.8), (179.9, -17), (20, 78), (0, -89.9)])
@pytest.mark.parametrize(("km", "share"), [(1, 1e-8), (100, 2e-7), (2000, 6e-5)])
def test_the_projection_is_pyprojs_azimuthal_equidistant(centre, km, share):
    theirs = pyproj.Proj(proj="aeqd", lon_0=centre[0], lat_0=centre[1], ellps="WGS84", units="km")
    angles = np.linspace(0, 6, 25)
    points = km * np.column_stack([np.cos(angles), np.sin(angles)])
    places = np.column_stack(theirs(*points.T, inverse=True))
    assert projection.project(places, np.array(centre)) == pytest.approx(points, abs=share * km)


@pytest.mark.parametrize(
    "ring",
    [
        HARBOUR,
        [*([x, 50] for x in np.linspace(0, 1, 50)), [4, 53]],
        [[0, 88], [100, 87], [-170, 88], [-80, 89]],
    ],
    ids=["harbour", "corners bunched on one side", "round the pole"],
)
def test_the_centroid_is_the_origin_and_the_area_is_kept(read, ring):
    shape = shapely.Polygon(read(polygon(ring)))
    assert shape.centroid.coords[0] == pytest.approx((0, 0), abs=1e-6)
    assert shape.area == pytest.approx(true_area(ring), rel=1e-3)


@pytest.mark.parametrize(
    "crossing",
    [
        polygon(box(179.5, -17, -179.75, -16)),
        polygon(box(179.5, -17, 180.25, -16)),
        polygon(box(-180.5, -17, -179.75, -16)),
        several(polygon(box(179.5, -17, 180, -16)), polygon(box(-180, -17, -179.75, -16))),
    ],
    ids=["jumps", "counts up", "counts down", "cut in two"],
)
def test_the_180th_meridian_is_like_any_other(read, caplog, crossing):
    shape = shapely.Polygon(read(crossing))
    (notice,) = caplog.messages
    assert "longitude 179.875" in notice
    assert shape.hausdorff_distance(shapely.Polygon(read(polygon(box(0, -17, 0.75, -16))))) < 0.1


def test_the_largest_on_the_ground_is_taken_and_its_holes_filled_with_notices(read, caplog):
    tropical, arctic = box(10, 0, 11, 1), box(10, 80, 12, 81)
    corners = read(collection(polygon(arctic), polygon(tropical, box(10.2, 0.2, 10.4, 0.4))))
    assert shapely.Polygon(corners).area == pytest.approx(true_area(tropical), rel=1e-3)
    assert "has 2 polygons, so the largest is taken" in caplog.text
    assert "has a hole, which is filled" in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "needs the columns x and y"),
        ("x,y\n", "no corners below its header"),
        ("lon,lat\n1,2\n", "row 1: the header must name x and y"),
        ("x,y\n0,0\n1,\n", "row 3: y is empty"),
        ('{"type": "Polygon",\n"coordinates": [[', "not valid JSON: Expecting value (line 2"),
        ('{"a":' * 100_000, "nested too deeply"),
        ({"type": "LineString", "coordinates": HARBOUR}, "no GeoJSON Polygon, only 'LineString'"),
        (collection(), "no GeoJSON Polygon"),
        ({"type": "Polygon", "coordinates": HARBOUR}, "a list of rings"),
        ({"type": "Polygon", "coordinates": None}, "a list of rings"),
        (polygon([[0, 0], [1, None], [1, 1]]), "a list of rings"),
        (polygon([[0, 0], [1], [1, 1]]), "a list of rings"),
        (collection(polygon(HARBOUR), crs="urn:ogc:def:crs:EPSG::3857"), "EPSG::3857', not in"),
        (collection(polygon(HARBOUR), crs="EPSG:24378"), "export it as EPSG:4326"),
        (polygon(box(530000, 180000, 531000, 181000)), "[530000, 180000], which is no longitude"),
        (polygon([place[::-1] for place in HARBOUR]), "longitude first"),
        (polygon([[0, 0], [1, 1]]), "three different corners"),
        (polygon([[0, 0], [1, 1], [3, 3]]), "zero area"),
        (polygon([[4, 50], [6, 52], [6, 50], [4, 52]]), "at longitude 5.000000, latitude 51.0"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(read, content, cause):
    with pytest.raises(InputError, match="côte 1") as refusal:
        read(content)
    assert cause in str(refusal.value)


def test_a_table_has_the_most_corners_and_the_first_again_but_no_more(read):
    rows = "1,2\n" * (MAX_OUTLINE_CORNERS + 1)
    assert len(read(f"x,y\n{rows}")) == MAX_OUTLINE_CORNERS + 1
    with pytest.raises(InputError, match="more rows than the limit"):
        read(f"x,y\n{rows}1,2")


def test_a_map_may_be_one_long_line_and_has_a_limit_on_its_corners(read, monkeypatch):
    monkeypatch.setattr("retviz.files.geojson.MAX_OUTLINE_CORNERS", 4)
    assert len(read({"name": "long" * 10**6, **polygon(HARBOUR)})) == 4
    with pytest.raises(InputError, match="has 5 corners and the limit is 4"):
        read(polygon([*HARBOUR, [-122.46, 37.84]]))
