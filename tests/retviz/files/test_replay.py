import json
import math
import os
import zipfile
from dataclasses import fields

import numpy as np
import pytest
from core_runs import DATA, Run, Steer, listed, seeded
from hypothesis import given
from hypothesis import strategies as st

from retviz import InputError, Scenario
from retviz.files.replay import archive as replay_module
from retviz.files.replay.archive import read_replay, write_replay
from retviz.sim.policy.shapes import Shape

FIXTURE = DATA / "version1.retviz"
with zipfile.ZipFile(FIXTURE) as fixture:
    MEMBERS = {name: fixture.read(name) for name in fixture.namelist()}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("replays") / "run.retviz"


def store(path, changes, compression=zipfile.ZIP_STORED):
    """Write the fixture with some members replaced, or left out if None."""
    with zipfile.ZipFile(path, "w", compression) as archive:
        for name, content in (MEMBERS | changes).items():
            if content is not None:
                archive.writestr(name, content)
    return path


def with_value(member, place, value):
    root = parent = json.loads(MEMBERS[member])
    for key in place[:-1]:
        parent = parent[key]
    parent[place[-1]] = value
    return {member: json.dumps(root)}


def with_number(member, index, value):
    numbers = np.frombuffer(MEMBERS[member], "<f8").copy()
    numbers[index % len(numbers)] = value
    return {member: numbers.tobytes()}


def places(node, above=()):
    keys = node if isinstance(node, dict) else range(len(node[:3])) if type(node) is list else ()
    return [p for key in keys for p in [(*above, key), *places(node[key], (*above, key))]]


def assert_same_moments(saved, live, times):
    for time in times:
        one, other = saved.moment(time, 1.5, 0.7), live.moment(time, 1.5, 0.7)
        for name in {field.name for field in fields(one)} - {"vehicles", "tally", "outcomes"}:
            assert np.array_equal(getattr(one, name), getattr(other, name)), (name, time)
        assert sorted(one.outcomes.tolist()) == sorted(other.outcomes.tolist())
        for ours, theirs in zip(one.vehicles, other.vehicles, strict=True):
            for name in {field.name for field in fields(ours)} - {"shapes"}:
                assert np.array_equal(getattr(ours, name), getattr(theirs, name)), (name, time)
            assert len(ours.shapes) == len(theirs.shapes)
            assert all(map(Shape.same_as, ours.shapes, theirs.shapes))
        assert np.array_equal(one.tally.counts, other.tally.counts)
        assert saved.result(time) == live.result(time)


def assert_refused_or_drawable(path):
    refusal = None
    try:
        traces = read_replay(path).traces
    except InputError as error:
        refusal, traces = str(error), []
    assert refusal is None or (path.name in refusal and refusal.isprintable())
    for trace in traces:
        for time in np.linspace(trace.start, trace.end, 4):
            result, moment = trace.result(time), trace.moment(time, 1, 1)
            assert result.arrived == result.captured + result.escaped + result.outstanding
            assert np.isfinite(moment.vehicles[0].trail).all()
            assert np.isfinite(moment.targets).all()


def test_the_version_1_file_still_opens():
    replay = read_replay(FIXTURE)
    sw, snb = replay.results
    assert sw.to_dict() == {
        "policy": "sw",
        "rate": 5.0,
        "speed": 0.4,
        "radius": 1.0,
        "capture_radius": 0.0,
        "seed": 1,
        "duration": 40.0,
        "warmup": 2.5,
        "arrived": 195,
        "captured": 12,
        "escaped": 179,
        "outstanding": 4,
        "capture_fraction": 12 / 177,
        "ci95": [0.0, 0.1433081127175858],
    }
    assert (snb.policy, snb.captured, snb.escaped) == ("snb", 26, 165)
    assert [trace.result(40).captured for trace in replay.traces] == [12, 26]

    moments = [trace.moment(20, 1, 1) for trace in replay.traces]
    resting, chasing = (moment.vehicles[0] for moment in moments)
    assert resting.position == pytest.approx((-0.48717253, 0.77631368))
    assert [(s.kind, s.label) for s in resting.shapes] == [("region", "sector"), ("ring", "ring")]
    assert chasing.position == pytest.approx((0.57730433, -0.12634037))
    assert chasing.aim == pytest.approx((0.56890346, -0.12918818))
    assert moments[1].targets[:, 0] == pytest.approx([0.565443, 0.1929195, -0.789734, -0.620901])
    assert moments[1].outcomes[0] == pytest.approx([86, 1, 19.068234, 0.783703, 0.511904])
    assert chasing.shapes[0].numbers.tolist() == [[0.095, 0.95]]
    assert chasing.shapes[1].numbers[0] == pytest.approx([0.56890346, -0.12918818, 20.00887])
    assert list(replay.traces[1].tracks[0].legend(40)) == [
        ("band", "band"),
        ("path", "planned path"),
    ]


@pytest.mark.parametrize(
    ("scenario", "options"),
    [
        (Scenario(300, 0.3), {"duration": 25, "seed": 2**64 - 1}),
        (Scenario(0.02, 0.6, 1e3, 40), {"duration": 3e4, "warmup": 77}),
        (Scenario(1e-3, 0.3), {"duration": 5}),
        (Scenario(1, 0.3), {"arrivals": listed((0, 1, 0), (0, 0, 0), *[(1, 0.5, -2)] * 1500)}),
        (Scenario(1, 0.3), {"arrivals": listed((0, 1, 2))}),
    ],
    ids=["many pools", "capture radius", "no targets", "listed", "no time"],
)
def test_a_round_trip_keeps_the_results_and_every_moment(path, scenario, options):
    by_hand = Steer(lambda view: (math.cos(view.time), 1))
    runs = [Run(scenario, policy, **options) for policy in ("sac", "sw", "snb", by_hand)]
    end = runs[0].setup.duration
    write_replay(path, [run.trace for run in runs], end)
    replay = read_replay(path)
    assert replay.results == [run.result for run in runs]
    for saved, run in zip(replay.traces, runs, strict=True):
        assert saved.guarantee == (None if run.setup.listed else run.trace.guarantee)
        assert saved.tracks[0].legend(end) == run.trace.tracks[0].legend(end)
        assert saved.setup.listed == run.setup.listed
        assert_same_moments(saved, run.trace, [*np.linspace(0, end, 15), *run.legs[:5, 0]])


@seeded(25)
@given(st.floats(0, 30), st.floats(0, 30), st.sampled_from(["sw", "nearest"]))
def test_any_stretch_of_a_run_can_be_saved_and_saved_again(path, first, second, policy):
    start, end = sorted((first, second))
    trace = Run(Scenario(200, 0.3), policy, duration=30).trace
    trace.forget_before(start)
    write_replay(path, [trace], end)
    write_replay(path, read_replay(path).traces, end)
    (saved,) = read_replay(path).traces
    assert (saved.start, saved.end) == (start, end)
    with zipfile.ZipFile(path) as archive:
        caught = np.frombuffer(archive.read("0/targets.f64"), "<f8").reshape(5, -1)[4]
    assert (caught[np.isfinite(caught)] <= end).all()
    assert_same_moments(saved, trace, np.linspace(start, end, 5))


def test_the_same_run_gives_the_same_bytes(path):
    contents = []
    for _ in range(2):
        write_replay(path, [Run(Scenario(20, 0.3), "snb", duration=9).trace], 9)
        contents.append(path.read_bytes())
    assert contents[0] == contents[1]


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(*_arguments):
        raise OSError(28, "No space left on device")

    path = tmp_path / "run.retviz"
    path.write_bytes(b"before")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_replay(path, read_replay(FIXTURE).traces, 40)
    assert [(file, file.read_bytes()) for file in tmp_path.iterdir()] == [(path, b"before")]


def test_a_file_too_large_to_read_is_never_written(tmp_path, monkeypatch):
    traces = read_replay(FIXTURE).traces
    monkeypatch.setattr(replay_module, "MAX_REPLAY_BYTES", 30_000)
    with pytest.raises(InputError, match="shorten the run"):
        write_replay(tmp_path / "run.retviz", traces, 40)
    assert not list(tmp_path.iterdir())


def test_opening_a_file_neither_needs_nor_runs_its_policy(tmp_path):
    policy, evidence = tmp_path / "mine.py", tmp_path / "ran"
    policy.write_text(f"open({str(evidence)!r}, 'w').close()")
    changes = {
        "retviz.json": MEMBERS["retviz.json"].decode().replace('"sw"', json.dumps(f"{policy}:Mine"))
    }
    replay = read_replay(store(tmp_path / "run.retviz", changes))
    assert replay.traces[0].policy == f"{policy}:Mine"
    assert not evidence.exists()


def test_a_file_packed_again_with_extra_members_still_opens(path):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in reversed((MEMBERS | {"notes.txt": b"Lecture 3"}).items()):
            archive.writestr(name, content)
    assert read_replay(path).results == read_replay(FIXTURE).results


def test_a_truncated_file_is_called_damaged(path):
    content = FIXTURE.read_bytes()
    for length in [*range(2, 60), *range(60, len(content), 499), len(content) - 1]:
        path.write_bytes(content[:length])
        with pytest.raises(InputError, match="damaged replay: it is cut short"):
            read_replay(path)


@pytest.mark.parametrize(
    "content", [b"", b"time,r,theta\n", b"\x89PNG\r\n", MEMBERS["retviz.json"]], ids=len
)
def test_a_foreign_file_is_called_foreign(path, content):
    path.write_bytes(content)
    with pytest.raises(InputError, match="not a retviz replay"):
        read_replay(path)


def test_another_programs_zip_is_called_foreign(path):
    with pytest.raises(InputError, match="not a retviz replay"):
        read_replay(store(path, {"retviz.json": None}))


def test_a_missing_file_or_a_folder_is_named(tmp_path):
    with pytest.raises(InputError, match=r"Cannot read .*absent"):
        read_replay(tmp_path / "absent.retviz")
    with pytest.raises(InputError, match="not a regular file"):
        read_replay(tmp_path)


def test_a_newer_file_asks_for_an_upgrade(path):
    header = json.dumps({"format": "retviz replay", "version": 4})
    with pytest.raises(InputError, match=r"version 4 replay .* upgrade retviz"):
        read_replay(store(path, {"retviz.json": header}))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"1/legs.f64": None}, "lacks 1/legs.f64"),
        ({"0/legs.f64": b"1234"}, "cut short"),
        ({"0/overlays.json": "[" * 100_000}, "JSON is not valid"),
        ({"retviz.json": b"\xff{"}, "JSON is not valid"),
        (with_value("retviz.json", ("scenario", "speed"), 2), "speed must be"),
        (with_value("retviz.json", ("panels",), []), "1 to 4 panels"),
        (with_value("retviz.json", ("panels",), 7), "wrong type"),
        (with_value("retviz.json", ("panels", 0, "result", "arrived"), 7), "arrived disagrees"),
        (with_value("0/overlays.json", ("overlays", 0, 1), [-1]), "out of range"),
        (with_number("0/targets.f64", 200, math.nan), "not finite"),
        (with_number("0/targets.f64", 200, 39), "out of order"),
        (with_number("0/legs.f64", 40, 5), "leaves the disk"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damage_is_named(path, changes, cause):
    with pytest.raises(InputError, match=f"damaged replay: .*{cause}"):
        read_replay(store(path, changes))


@seeded(200)
@given(st.lists(st.tuples(st.integers(-700, 26_000), st.integers(0, 255)), min_size=1, max_size=3))
def test_any_corrupt_bytes_are_refused_or_harmless(path, changes):
    content = bytearray(FIXTURE.read_bytes())
    for index, value in changes:
        content[index] = value
    path.write_bytes(content)
    assert_refused_or_drawable(path)


@seeded(300)
@given(
    st.sampled_from([n for n in MEMBERS if n.endswith("f64")]), st.integers(0, 1400), st.floats()
)
def test_any_number_in_a_table_is_refused_or_drawable(path, member, index, value):
    assert_refused_or_drawable(store(path, with_number(member, index, value)))


@seeded(600)
@given(
    st.sampled_from(
        [
            (member, place)
            for member in ("retviz.json", "1/overlays.json")
            for place in places(json.loads(MEMBERS[member]))
        ]
    ),
    st.sampled_from([None, True, -1, 0, 10**30, "", "\x1b[2J", [], [[]], {}]) | st.floats(),
)
def test_any_value_in_the_json_is_refused_or_drawable(path, where, value):
    assert_refused_or_drawable(store(path, with_value(*where, value)))
