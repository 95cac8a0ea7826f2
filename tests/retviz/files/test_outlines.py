import hashlib
import json
import re

import numpy as np
import pyproj
import pytest
import shapely

from retviz import InputError, Scenario, read_arrivals, read_outline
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


def along_edges(ring):
    """Many places on edges that are straight in longitude and latitude."""
    closed = np.array([*ring, ring[0]], float)
    steps = np.linspace(0, len(ring), 500 * len(ring), endpoint=False)
    if len(ring) > 3 and abs(closed[:, 1]).min() > 85:  # These tests' rings round a pole.
        closed[:, 0] = np.unwrap(closed[:, 0], period=360)
    return [np.interp(steps, np.arange(len(closed)), axis) for axis in closed.T]


def true_area(ring):
    return abs(ELLIPSOID.polygon_area_perimeter(*along_edges(ring))[0]) / 1e6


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
    "Italy's datum": collection(None, polygon(HARBOUR), crs="urn:ogc:def:crs:EPSG::6706"),
    "a closed line": {"type": "LineString", "coordinates": [*HARBOUR, HARBOUR[0]]},
    "a table": "name,Lat,Lon\n" + "".join(f"a,{y},{x}\n" for x, y in HARBOUR),
    "a table in degrees": "x (deg),y [°]\n" + "".join(f"{x},{y}\n" for x, y in HARBOUR),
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
    assert "longitude 179.875" in caplog.messages[-1]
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
        ("east,north\n1,2\n", "row 1: the header must name x and y, or lon and lat"),
        ("x (deg),y (m)\n1,2\n", "row 1: the header must name"),
        ("lon,lat\n1,2\n530000,180000", "row 3: lat is '180000', which is beyond ±90 degrees"),
        ("x,y\n0,0\n5 km,0", "row 3: x is '5 km', which is not a number; a unit belongs in"),
        (collection(polygon(HARBOUR), crs="EPSG:4807"), "grads"),
        (polygon(box(-100, -10, 100, 10)), "the limit for a flat map is 10,000 km"),
        (polygon([[0, 90], [120, 90], [-120, 90]]), "all its corners are at a pole"),
        (polygon(box(-180, 60, 180, 70)), "right round the Earth"),
        ("x,y\n0,0\n1,\n", "row 3: y is empty"),
        ('{"type": "Polygon",\n"coordinates": [[', "not valid JSON: Expecting value (line 2"),
        ('{"a":' * 100_000, "nested too deeply"),
        ({"type": "LineString", "coordinates": HARBOUR}, "no GeoJSON Polygon, only 'LineString'"),
        (collection(), "no GeoJSON Polygon"),
        ({"type": "Polygon", "coordinates": HARBOUR}, "a list of rings"),
        ({"type": "Polygon", "coordinates": None}, "a list of rings"),
        (polygon([[0, 0], [1, None], [1, 1]]), "a list of rings"),
        (polygon([[0, 0], [1], [1, 1]]), "a list of rings"),
        (collection(polygon(HARBOUR), crs="urn:ogc:def:crs:EPSG::3857"), "EPSG::3857', which"),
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
    monkeypatch.setattr("retviz.world.outline.MAX_OUTLINE_CORNERS", 4)
    assert len(read({"name": "long" * 10**6, **polygon(HARBOUR)})) == 4
    with pytest.raises(InputError, match="has 5 corners and the limit is 4"):
        read(polygon([*HARBOUR, [-122.46, 37.84]]))


def their_projection(notices):
    longitude, latitude = re.search(r"longitude (\S+), latitude (\S+)\.$", notices[-1]).groups()
    return pyproj.Proj(proj="aeqd", lon_0=longitude, lat_0=latitude, ellps="WGS84", units="km")


@pytest.mark.parametrize(
    "ring",
    [
        [[-120, 48.5], [-95, 48.5], [-95, 49], [-107.5, 49], [-120, 49]],
        [
            [-120, 48.99],
            [-95, 48.99],
            [-95, 49],
            [-100, 49],
            [-101, 48.995],
            [-102, 49],
            [-120, 49],
        ],
        box(-109, 37, -102, 41),
        box(-100, 60, 100, 70),
        box(0, 80, 90, 90),
        [[-20, -20], [20, 20], [20, 21], [-20, -19]],
    ],
    ids=["strip", "chords would cross", "Colorado", "200° wide", "sector", "over the equator"],
)
def test_long_edges_are_straight_in_longitude_and_latitude(read, caplog, ring):
    ours = shapely.Polygon(Scenario(1e-6, 0.3, boundary=read(polygon(ring))).boundary)
    theirs = shapely.Polygon(np.transpose(their_projection(caplog.messages)(*along_edges(ring))))
    theirs = theirs.buffer(0)  # Its many points at the pole differ by rounding.
    assert ours.area == pytest.approx(theirs.area, rel=1e-3)
    assert ours.hausdorff_distance(theirs) < 2e-4 * ours.length


@pytest.mark.parametrize(
    ("ring", "released"),
    [
        (HARBOUR, "4 corners 6c790daba421572d"),
        (box(20, 60, 20.08, 60.04), "4 corners 53e529a195da6cc0"),
        (box(8, 50, 9, 51), "4 corners 4bfbe9faacd82e82"),
        (box(179.5, -17, -179.75, -16), "4 corners 7e521effa3af2cb7"),
        (box(179.5, -17, 180, -16), "4 corners dfe26c98cc15dcd1"),
        (box(4, 52, 4.1, 52.002), "4 corners 245e2c9f3d9cab76"),
    ],
)
def test_ordinary_outlines_keep_the_digests_of_release_0_2(read, ring, released):
    corners = read(polygon(ring))
    assert len(corners) == len(ring)
    x = np.linspace(-1, 1, 999)
    rounding = np.array([np.sin(x), np.cos(x), np.arcsin(x), np.arctan2(x, 0.3), x * (x @ x)])
    if not hashlib.sha256(rounding.tobytes()).hexdigest().startswith("b28cd9b5"):
        pytest.skip("This machine rounds differently from the one that made the digests.")
    assert str(Scenario(1, 0.3, boundary=corners).boundary) == released


@pytest.mark.parametrize(
    ("ring", "notice"),
    [
        (box(-100, 60, 100, 70), "an edge of 200° of longitude, which is read as written"),
        (box(-170, 60, 170, 70), "read as crossing the 180th meridian"),
    ],
)
def test_an_edge_of_over_180_degrees_gets_a_notice(read, caplog, ring, notice):
    read(polygon(ring))
    assert notice in caplog.text


@pytest.mark.parametrize("pole", [90, -90])
@pytest.mark.parametrize("form", ["box", "halves", "coast", "coast and seam", "three corners"])
def test_a_polar_cap_is_read_however_it_is_drawn(read, caplog, pole, form):
    edge = pole * 8 / 9
    coast = [[x, edge] for x in range(-180, 181, 30)]
    forms = {
        "box": polygon(box(-180, edge, 180, pole)),
        "halves": several(polygon(box(-180, edge, 0, pole)), polygon(box(0, edge, 180, pole))),
        "coast": polygon(coast),
        "coast and seam": polygon([*coast, [180, pole * 0.95], [180, pole], [-180, pole]]),
        "three corners": polygon([[0, edge], [120, edge], [-120, edge]]),
    }
    cap = Scenario(1e-6, 0.3, boundary=read(forms[form]))
    radius = ELLIPSOID.inv(0, edge, 0, pole)[2] / 1000
    assert cap.radius == pytest.approx(radius, rel=1e-4)
    assert shapely.Polygon(cap.boundary).area == pytest.approx(np.pi * radius**2, rel=1e-3)
    assert f"round the {'north' if pole > 0 else 'south'} pole" in caplog.text


def test_geometry_beside_the_polygon_is_left_out_with_a_notice(read, caplog):
    fence = {
        "type": "LineString",
        "coordinates": polygon(box(-123, 37, -122, 38))["coordinates"][0],
    }
    corners = read(collection(fence, {"type": "Point", "coordinates": [0, 0]}, polygon(HARBOUR)))
    assert "also has 'LineString' and 'Point' geometry, which is left out" in caplog.text
    assert np.array_equal(corners, read(polygon(HARBOUR)))


def test_a_coordinate_system_is_read_only_if_pyproj_says_that_it_is_in_degrees(read):
    for code in (3824, 4283, 6318, 6365, 6668, 6706, 7844, 9000, 9057, *range(4801, 4822), 4901):
        system, content = pyproj.CRS(code), collection(polygon(HARBOUR), crs=f"EPSG:{code}")
        if system.axis_info[0].unit_name == "grad":
            with pytest.raises(InputError, match="grads"):
                read(content)
        elif code != 4812:  # Withdrawn.
            assert system.is_geographic and len(read(content)) == 4


def test_mixed_units_become_the_first_with_a_notice(read, caplog):
    assert read("x (km),y (m)\n0,0\n2,0\n2,500").tolist() == [[0, 0], [2, 0], [2, 0.5]]
    assert "x in km; y converted from m to km" in caplog.text


def test_x_and_y_outrank_longitude_and_latitude(read):
    assert read("lon,lat,x,y\n4,52,0,0\n5,52,2,0\n5,53,2,1").tolist() == [[0, 0], [2, 0], [2, 1]]


def test_arrivals_in_degrees_are_projected_like_their_outline(caplog):
    ring = box(8, 50, 9, 51)
    scenario = Scenario(1, 0.3, boundary=polygon(ring))
    theirs = their_projection(caplog.messages)
    for longitude, latitude, km in [(8.2, 50.9, 1e-3), (8, 50, 1e-3), (8.5, 50, 0.13)]:
        arrivals = read_arrivals({"time": [0], "lat": [latitude], "lon": [longitude]}, scenario)
        place = arrivals.r * [np.cos(arrivals.theta), np.sin(arrivals.theta)]
        assert place.ravel() == pytest.approx(theirs(longitude, latitude), abs=km)
    with pytest.raises(InputError, match=r"lat is '49\.99', outside the boundary"):
        read_arrivals({"time": [0], "lon": [8.5], "lat": [49.99]}, scenario)
    with pytest.raises(InputError, match="disk of radius 100 has no place on the map"):
        read_arrivals({"time": [0], "lon": [8.5], "lat": [50.5]}, 100)
    in_metres = read_arrivals({"time": [0], "x (m)": [30], "y (m)": [40]}, scenario)
    assert in_metres.r == pytest.approx([0.05])


def test_a_boundary_file_passes_its_unit_on_and_is_named_in_refusals(tmp_path):
    path = tmp_path / "field.csv"
    path.write_text("x (ft),y (ft)\n0,0\n9,0\n0,9")
    scenario = Scenario(1, 0.3, boundary=path)
    assert read_arrivals({"time": [0], "x (yd)": [1], "y": [0]}, scenario).r == pytest.approx([3])
    path.write_text("x,y\n0,0\n1,1\n1,0\n0,1")
    with pytest.raises(InputError, match=r"field\.csv crosses or touches itself at \(0\.5, 0\.5\)"):
        Scenario(1, 0.3, boundary=path)
