import math
import os
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from core_runs import DATA

from retviz import InputError, Scenario, read_arrivals
from retviz.files import arrivals as reader
from retviz.limits import MAX_ARRIVAL_FILE_BYTES, MAX_FILE_ARRIVALS

SAMPLE = DATA / "arrivals.csv"
CLEAN = "time,r,theta\n0.5,0.25,1.5\n2,0.75,-3\n"
EXPECTED = [[0.5, 2], [0.25, 0.75], [1.5, -3]]


@pytest.fixture
def read(tmp_path):
    def read(content, radius=1.0):
        path = tmp_path / "données 1.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        arrivals = read_arrivals(path, radius)
        return np.array([arrivals.time, arrivals.r, arrivals.theta])

    return read


def test_the_sample_is_read_exactly():
    arrivals = read_arrivals(str(SAMPLE))
    expected = np.loadtxt(SAMPLE, delimiter=",", skiprows=1, unpack=True)
    assert np.array_equal([arrivals.time, arrivals.r, arrivals.theta], expected)


SAVED_FORMS = {
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "western code page": f"Arrivées\n{CLEAN}".encode("cp1252"),
    "japanese code page": f"到着表\n{CLEAN}".encode("cp932"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": 'time,r,theta\n"0,5","0,25","1,5"\n2,"0,75",-3',
    "numpy savetxt": "# time r theta\n5e-1  0.25 1.5\n 2 0.75 -3 \n",
    "header case and spacing": CLEAN.replace("time,r,theta", ' TIME , "R",\xa0Theta '),
    "header units": CLEAN.replace("time,r,theta", "Time (s),r [m],θ (rad)"),
    "title": f'sep=,\n"Run 3, time of day\n\n,,\n{CLEAN}',
    "blank rows": CLEAN.replace("\n", "\n\n , ,\n  \n"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "index and notes": ',theta,time,r,note\n0,1.5,0.5,0.25,"a,\nb"\n1,-3,2,0.75\n',
    "trailing separators": "time,r,theta\n0.5,0.25,1.5,\n2,0.75,-3,,\n",
    "unsorted": "time,r,theta\n2,0.75,-3\n0.5,0.25,1.5\n",
    "typographic minus": CLEAN.replace("-", "−"),
    "full-width digits": CLEAN.replace("0.25", "０．２５"),
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_a_file_as_people_save_it_gives_the_clean_result(read, form):
    assert read(SAVED_FORMS[form]).tolist() == EXPECTED


@pytest.mark.parametrize("name", ["theta_deg", "Theta Deg", "theta (degrees)", "theta [°]"])
def test_degrees_become_radians(read, name):
    assert read(f"time,r,{name}\n0,1,270".encode("cp1252"))[2] == pytest.approx([1.5 * math.pi])


def test_declared_radians_may_pass_a_full_turn(read):
    assert read("time,r,theta_rad\n0,1,90")[2] == [90]


def test_cartesian_points_become_polar(read):
    assert read("time,x,y\n1,0,-3", radius=5)[:, 0] == pytest.approx([1, 3, -math.pi / 2])


def test_the_centre_and_a_rounded_boundary_point_are_legal(read):
    assert read("time,x,y\n0,0,0\n0,0.707107,0.707107")[1].tolist() == [0, 1]


def test_simultaneous_arrivals_keep_the_order_of_the_file(read):
    assert read("time,r,theta\n1,0.9,0\n1,0.1,0\n0,0.5,0")[1].tolist() == [0.5, 0.9, 0.1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("time,r,theta\n,,\n", "no arrivals below its header in row 1"),
        ("1,0.5,2\n", "row 1: the header must name time .* '1,0.5,2'"),
        ("Title\ntime,r\n1,0.5\n", "row 2: the header must name .* 'time,r'"),
        ("time,r,theta (grad)\n1,0.5,2", "row 1: the header must name"),
        ("time,r,theta,x,y\n", "row 1: the position is given twice"),
        ("time,r,theta,theta_deg\n", "row 1: the position is given twice"),
        ("time,r,R,theta\n", "row 1: 2 columns are named r"),
        (f"1,0.5,2\n{CLEAN}", "row 1: '1,0.5,2' looks like an arrival"),
        (f"Title\n\n{CLEAN}\n3,,1", "row 7: r is empty"),
        (f"{CLEAN}3,0.5", "row 4: theta is empty"),
        (f"{CLEAN}#N/A,0.5,1", "row 4: time is '#N/A', which is not a number"),
        (f"{CLEAN}1_0,0.5,1", "row 4: time is '1_0', which is not a number"),
        (f"{CLEAN}3,NaN,1", "row 4: r is 'NaN', which is not a finite number"),
        (f"{CLEAN}1e999,0,1", "row 4: time is '1e999', which is not a finite number"),
        (f"{CLEAN}-1,0.5,1", "row 4: time is '-1', but the region starts empty"),
        (f"{CLEAN}3,-0.5,1", "row 4: r is '-0.5', but a distance"),
        (f"{CLEAN}3,1.001,1", "row 4: r is '1.001', outside the disk of radius 1;"),
        ("time,x,y\n0,0.8,0.8", "row 2: x is '0.8' and y is '0.8', outside the disk"),
        (f"{CLEAN}3,0.5,90", "row 4: theta is '90', .* theta_deg"),
        ("time,r,theta\ns,m,deg\n1,0.5,2", "row 2: time is 's', .* remove units"),
        ("time,x,y\n23:59:58,0,0\n0:00:01,0,0", "row 3: time goes back .* passes midnight"),
        ("time,x,y\n20:00:00,0,0\n2025-03-01 20:00:01,0,0", "row 3: .* in one form"),
        ("time,x,y\n2025-03-01T20:00Z,0,0\n2025-03-01T20:01,0,0", "row 3: .* in one form"),
        ("time,x,y\n20:01,0,0", "row 2: time is '20:01', .* in one form"),
        (f"{CLEAN}3,0,5,1", "row 4: '3,0,5,1' has 4 cells and the header 3"),
        ("id time r theta n\n1 0.5 0.5 2", "row 2: .* has 4 cells and the header 5"),
        ("time;r;theta\n1;0,5;2\n1.234;1;2", "row 3: time is '1.234', but in row 2 r is '0,5'"),
        ("time\tr\ttheta\n1,234\t1\t2", "row 2: time is '1,234', .* decimals or thousands"),
        ("time;r;theta\n1.234,5;1;2", "row 2: time is '1.234,5', .* thousands separators"),
        ('time,r,theta,n\n1,0,0,"open\n2,0,0,b\n', "row 2: a quotation mark is unclosed"),
        ('time,r,theta,n\n1,0,0,"a\nb"\n2,7,0,c\n', "row 4: r is '7'"),
        (b"PK\x03\x04\x14\x00", "Excel workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "Excel workbook"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary file"),
    ],
)
def test_a_wrong_or_ambiguous_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(InputError, match=rf"données 1\.csv.*{message}"):
        read(content)


def test_rows_are_numbered_through_a_long_file(read):
    with pytest.raises(InputError, match=r"row 45002: r is '0,5', but in row 2 r is '0\.5'"):
        read("time;r;theta\n" + "1;0.5;2\n" * 45_000 + "1;0,5;2\n")


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv does not exist"):
        read_arrivals(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_arrivals(tmp_path)


def test_an_unreadable_file_is_refused(monkeypatch):
    def deny(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "open", deny)
    with pytest.raises(InputError, match=r"Cannot read .*: Permission denied"):
        read_arrivals(SAMPLE)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused_without_waiting_for_it(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="not a regular file"):
        read_arrivals(tmp_path / "pipe")


def test_the_radius_must_be_positive():
    with pytest.raises(InputError, match="radius"):
        read_arrivals(SAMPLE, math.nan)


def test_the_row_limit_is_exact(read, monkeypatch):
    monkeypatch.setattr(reader, "_PLACES", replace(reader._PLACES, max_rows=2))
    assert read(f"Title\n\n{CLEAN}\n").tolist() == EXPECTED
    with pytest.raises(InputError, match="limit of 2"):
        read(f"{CLEAN}3,0,0")


@pytest.mark.parametrize(
    ("row", "count", "encoding", "message"),
    [
        ("1,0,0\n", MAX_FILE_ARRIVALS + 1, "utf-8", "more rows than the limit"),
        ("1,0,0\r", MAX_FILE_ARRIVALS + 1, "utf-16", "more rows than the limit"),
        ("1,", 10_000_000, "utf-8", "line of over a megabyte"),
        ("\n", 20_000_000, "utf-8", "blank lines"),
    ],
)
def test_an_oversized_file_is_refused_in_little_memory(tmp_path, row, count, encoding, message):
    path = tmp_path / "large.csv"
    path.write_bytes(("time,r,theta\n" + row * count).encode(encoding))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            read_arrivals(path)
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()


def test_a_file_past_the_byte_limit_is_refused(tmp_path):
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(MAX_ARRIVAL_FILE_BYTES + 1)
    with pytest.raises(InputError, match=f"the limit is {MAX_ARRIVAL_FILE_BYTES:,}"):
        read_arrivals(path)
    path.unlink()


BAY = [(10, 0), (14, 0), (14, 4), (12, 1), (10, 4)]
MOVING = "time,x,y,V_x (m/s),vy\n2,11,0.5,0.1,-0.2\n1,13,0.5,0,0.5\n"


def test_velocities_stay_with_their_rows_and_only_the_heading_file_needs_them(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text(MOVING)
    for world in (Scenario(1, boundary=BAY, heading="file"), 20):
        arrivals = read_arrivals(path, world)
        assert np.array_equal([arrivals.vx, arrivals.vy], [[0, 0.1], [0.5, -0.2]])
    path.write_text(MOVING.replace("-0.2", "fast"))
    for world in (Scenario(1, 0.3, boundary=BAY), 20):
        assert read_arrivals(path, world).time.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("3,12,2,0,0.1", "row 4: x is '12' and y is '2', outside the boundary"),
        ("3,11,-0.0001,0,0.1", "row 4: .* outside the boundary"),
        ("3,1e308,1e308,0,0.1", "row 4: .* outside the boundary"),
        ("3,11,1,0.6,-0.8", "row 4: V_x .* is '0.6' and vy is '-0.8', a speed above 0.999999"),
        ("3,11,1,0,0", "row 4: .* must move"),
        ("3,11,1,0.1,", "row 4: vy is empty"),
    ],
)
def test_a_birth_or_velocity_that_the_world_forbids_is_refused_with_its_row(read, row, message):
    with pytest.raises(InputError, match=message):
        read(MOVING + row, Scenario(1, boundary=BAY, heading="file"))


def test_each_region_takes_its_own_edge_and_no_more(read):
    ring = Scenario(1, 0.3, inner_radius=0.3)
    assert read("time,r,theta\n0,1.0000005,0", ring)[1] == [1]
    assert read("time,x,y\n0,14,4\n0,11,-0.000001", Scenario(1, 0.3, boundary=BAY)).shape == (3, 2)
    with pytest.raises(InputError, match=r"row 2: r is '0\.25', outside the ring"):
        read(CLEAN, ring)
    with pytest.raises(InputError, match="row 1: the header must name vx and vy"):
        read(CLEAN, Scenario(1, heading="file"))


@pytest.mark.parametrize(
    "times",
    [
        ("10:00:00.000001", "9:59:58"),
        ("2025-03-02 00:00:00.000001", "2025-03-01 23:59:58"),
        ("2025-03-30T03:00:00.000001+02:00", "2025-03-30T00:59:58Z"),
    ],
)
def test_dates_and_clock_times_become_seconds_after_the_first_arrival(read, caplog, times):
    assert read("time,r,theta\n{},0,0\n{},1,0".format(*times))[0].tolist() == [0, 2.000001]
    assert "time in seconds after the first arrival" in caplog.text


def test_unix_times_keep_their_microseconds(read):
    times = read("time,r,theta\n1740000000.000001,0,0\n1740000000.000002,0,0")[0]
    assert [f"{time:.6f}" for time in times] == ["1740000000.000001", "1740000000.000002"]


def test_stated_units_are_converted_or_named(tmp_path, caplog):
    path = tmp_path / "a.csv"
    path.write_text("time (s),x (m),y (cm),vx (km/h),vy (knots),unit\n1,3,400,1.8,0.36,m")
    arrivals = read_arrivals(path, Scenario(1, radius=9, heading="file"))
    assert [*arrivals.r, *arrivals.vx, *arrivals.vy] == pytest.approx([5, 0.5, 0.1852])
    assert "a column 'unit', which is not read" in caplog.messages[0]
    assert "y converted from cm to m. The vehicle's speed is 1 m per s." in caplog.messages[1]
    path.write_text("time,x (px),y (px)\n1,3,4")
    assert read_arrivals(path, 9).r == [5]
    assert "x and y in the unknown unit 'px'" in caplog.text
