"""Arrivals and boundaries given as Python values."""

import pickle
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
import shapely

from retviz import Arrivals, InputError, Scenario, read_arrivals

CHANNEL = [(0, 0), (4, 0), (4, 1), (0, 1)]
X, Y = np.transpose(CHANNEL)
SECONDS = np.array([0, 90], "timedelta64[s]")


class Quantity(np.ndarray):
    """As astropy's, which numpy strips of its unit without a word."""

    @classmethod
    def of(cls, values, unit):
        quantity = np.array(values, float).view(cls)
        quantity.unit = unit
        return quantity


@pytest.mark.parametrize(
    "time",
    [
        range(0, 91, 90),
        iter([0, 90]),
        np.array([[0], [90]], np.float32),
        np.ma.array([0, 90]),
        pd.Series([0, 90], ["unit", "mask"], "Int64"),
        SECONDS,
        SECONDS.astype("timedelta64[ms]"),
        pd.to_timedelta(SECONDS),
        [timedelta(), timedelta(minutes=1.5)],
        np.datetime64("2025-03-01", "ns") + SECONDS,
        pd.Series(pd.Timestamp("2025-03-30 01:59", tz="Europe/Paris") + pd.to_timedelta(SECONDS)),
        [datetime(2025, 3, 1, 20), datetime(2025, 3, 1, 20, 1, 30)],
    ],
    ids=lambda value: type(value).__name__,
)
def test_times_mean_the_same_in_every_form(time):
    assert Arrivals(time, 0.5, [1, 2]).time.tolist() == [0, 90]


@pytest.mark.parametrize(
    ("r", "cause"),
    [
        (np.ma.array([0.5, 0.5], mask=[0, 1]), r"r\[1\] = nan: it is missing, masked"),
        (np.array([0.5, 0.5j]), "real numbers"),
        ([True, False], "real numbers"),
        (SECONDS, "r is a time"),
        ([timedelta(1), 3], "real numbers"),
        ([0.5, Quantity.of(1, "km")], "one unit for the whole array"),
        ([0.5, -0.25], r"r\[1\] = -0.25: a distance"),
        ([0.5] * 3, "time has 2, r has 3"),
        (np.ones((2, 2)), "one list"),
    ],
)
def test_bad_arrivals_are_refused_with_the_column_and_the_cause(r, cause):
    with pytest.raises(InputError, match=cause):
        Arrivals([0, 1], r, [0, 1])


def test_angles_that_look_like_degrees_are_kept_with_a_notice(caplog):
    read_arrivals({"time": [0], "r": [1], "theta_rad": [270]})
    assert not caplog.messages
    assert Arrivals([0], [1], [270]).theta == [270]
    assert "If it is in degrees" in caplog.text


def test_quantities_are_converted(caplog):
    units = {"time": "min", "r": "km", "theta": "deg", "vx": "m / s", "vy": "kilometer / hour"}
    arrivals = Arrivals(**{name: Quantity.of([9], unit) for name, unit in units.items()})
    columns = [getattr(arrivals, name)[0] for name in units]
    assert columns == pytest.approx([9, 9, np.pi / 20, 0.54, 0.15])
    assert "The vehicle's speed is 1 km per min." in caplog.text


@pytest.mark.parametrize("form", [dict, pd.DataFrame, lambda t: pd.DataFrame(t).to_records()])
@pytest.mark.parametrize("time", [[90, 0], SECONDS[::-1], ["20:01:30", "20:00:00"]])
def test_a_table_of_arrivals_is_read_by_name_and_checked_like_a_file(form, time):
    table = {"Theta (deg)": [180, 0], "note": ["a", "b"], "r": [1, 0.5], "time": time}
    arrivals = read_arrivals(form(table))
    assert np.array_equal([arrivals.time, arrivals.theta], [[0, 90], [0, np.pi]])
    with pytest.raises(InputError, match="The table, row 1: r is '2', outside the disk"):
        read_arrivals(form(table | {"r": [1, 2]}))


@pytest.mark.parametrize(
    "boundary",
    [
        pd.DataFrame({"y": Y, "x": X}),
        pd.DataFrame({"y": Y, "id": 7, "x": X}).to_records(),
        pd.DataFrame(CHANNEL),
        pd.DataFrame(CHANNEL, columns=["east", "north"]),
        pd.Series(CHANNEL),
        list(pd.DataFrame({"y": Y, "x": X}).itertuples()),
        [{"y": y, "x": x} for x, y in CHANNEL],
        {"x": X, "y": Y, "lon": X, "lat": X},
        {"Y (cm)": 100 * Y, "X (m)": X},
        zip(X, Y, strict=True),
        X + 1j * Y,
        Quantity.of(CHANNEL, "km"),
        shapely.Polygon(CHANNEL),
        shapely.MultiPolygon([shapely.Polygon(CHANNEL)]),
        shapely.LinearRing(CHANNEL),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_boundary_is_the_same_in_every_form(boundary):
    assert Scenario(1, 0.3, boundary=boundary) == Scenario(1, 0.3, boundary=CHANNEL)


@pytest.mark.parametrize(
    ("boundary", "cause"),
    [
        (np.ma.masked_equal(CHANNEL, 4), "number 2: corners must be finite numbers, unmasked"),
        (np.array(CHANNEL) + 1j, "real numbers"),
        (Quantity.of(CHANNEL, "deg"), "columns lon and lat"),
        ([Quantity.of(corner, "km") for corner in CHANNEL], "one unit for the whole array"),
        (shapely.LineString(CHANNEL), "closed line"),
        (shapely.box(0, 0, 3, 3) - shapely.box(1, 1, 2, 2), "no holes"),
        ({"x": X, "y": Y[1:]}, "equally long"),
        (
            pd.DataFrame({"y": Y, "z": X}),
            "needs the columns x and y, or lon and lat, but has 'y, z'",
        ),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_bad_boundary_is_refused_with_the_cause(boundary, cause):
    with pytest.raises(InputError, match=cause):
        Scenario(1, 0.3, boundary=boundary)


def test_arrivals_and_outlines_survive_pickling_and_stay_read_only():
    outline = Scenario(1, 0.3, boundary={"lon": X, "lat": Y}).boundary
    given = Arrivals([1, 0], [0.5, 1], [0, 0], vx=0.1, vy=[0, 0.2])
    arrivals, copy = pickle.loads(pickle.dumps((given, outline)))
    assert (len(arrivals), arrivals.vy.tolist()) == (2, [0.2, 0])
    assert (copy, copy.coordinates) == (outline, outline.coordinates)
    assert not (arrivals.time.flags.writeable or copy.corners.flags.writeable)


def test_a_tables_angles_follow_their_own_unit_and_speeds_the_outlines(caplog):
    in_radians = {"lon": Quantity.of(np.radians(X), "rad"), "lat": Quantity.of(Y, "deg")}
    scenario = Scenario(1, boundary=in_radians, heading="file")
    assert scenario.radius == pytest.approx(Scenario(1, 0.3, boundary={"lon": X, "lat": Y}).radius)
    table = {"time": [0], "x": [0], "y": [0], "vx (m/s)": [20], "vy (m/s)": [0]}
    assert read_arrivals(table, scenario).vx == pytest.approx([0.02])
    assert "The vehicle's speed is 1 km per s." in caplog.text
