"""Replays of other worlds, and the members that version 1 has gained."""

import json
import math
import zipfile
from contextlib import suppress

import numpy as np
import pytest
from core_runs import DATA, Run, Steer, seeded
from hypothesis import given
from hypothesis import strategies as st
from worlds import EVERY_WORLD, WORLDS, Greedy

from retviz import Caption, InputError, Marker, Scenario, Tour
from retviz.files.replay import targets as replay_targets
from retviz.files.replay.archive import read_replay, write_replay
from retviz.sim.targets import pool


def members_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rewritten(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("forgotten", [0, 3])
@pytest.mark.parametrize("evade", [0, 0.4])
@pytest.mark.parametrize("world", EVERY_WORLD)
def test_a_replay_shows_what_was_played(world, evade, forgotten, tmp_path, monkeypatch):
    for module, least in ((pool, 30), (replay_targets, 50)):
        monkeypatch.setattr(module, "LEAST_BATCH", least)
        monkeypatch.setattr(module, "LEAST_TURNS", least)
    played = Run(Scenario(25, 0.3, evade=evade, **EVERY_WORLD[world]), Greedy, duration=7).trace
    played.forget_before(forgotten)
    write_replay(tmp_path / "a.retviz", [played], 6.0)
    replay = read_replay(tmp_path / "a.retviz")
    (loaded,) = replay.traces
    assert loaded.setup.scenario == played.setup.scenario
    assert replay.results == [played.result(6.0)] == [loaded.result(6.0)]
    for time in (forgotten, 4.0, 4.525, 6.0):
        assert np.array_equal(loaded.targets(time), played.targets(time))
        assert (
            loaded.moment(time, 1, 0.5).vehicles[0].quarry
            == played.moment(time, 1, 0.5).vehicles[0].quarry
        )
    version = json.loads(members_of(tmp_path / "a.retviz")["retviz.json"])["version"]
    assert version == (1 if (world, evade) == ("disk", 0) else 2)


def test_captions_and_tours_are_kept_apart_from_the_plain_shapes(tmp_path):
    policy = Steer(lambda view: view.wait(view.time + 1, wake_on_arrival=False))
    tour = Tour([(0, 0), (1, 0)], [(0.1, 0), (0, 0)], "tour", time=0, times=[math.inf, 2])
    policy.overlay = lambda view: [Marker((0, 0)), tour, Caption(f"step {view.time // 2:g}")]
    write_replay(tmp_path / "a.retviz", [Run(Scenario(1, 0.3), policy, duration=4).trace], 4)
    (loaded,) = read_replay(tmp_path / "a.retviz").traces
    assert loaded.tracks[0].captions == [(0, "step 0"), (2, "step 1")]
    assert loaded.moment(3, 0, 0).vehicles[0].shapes[1].same_as(tour)
    plain = json.loads(members_of(tmp_path / "a.retviz")["0/overlays.json"])
    assert [shape[0] for shape in plain["shapes"]] == ["marker"]


def test_version_2_opens_whole():
    replay = read_replay(DATA / "version2.retviz")
    (trace,) = replay.traces
    assert trace.setup.scenario == Scenario(6, 0.3, evade=0.4, **WORLDS["bay"])
    assert replay.results == [trace.result(trace.end)]
    assert (replay.results[0].captured, replay.results[0].escaped) == (16, 26)
    assert (
        min(
            len(trace.tracks[0].captions),
            len(trace.tracks[0].chases),
            len(trace.pools[0][0].turns.rows),
        )
        > 0
    )


def test_a_header_cannot_name_a_file_to_read(tmp_path):
    members = members_of(DATA / "version2.retviz")
    header = json.loads(members["retviz.json"])
    header["scenario"]["boundary"] = str(DATA / "worlds" / "bay_outline.csv")
    members["retviz.json"] = json.dumps(header)
    del members["outline.f64"]
    with pytest.raises(InputError, match=r"lacks outline\.f64"):
        read_replay(rewritten(tmp_path / "a.retviz", members))


@seeded(150)
@given(
    st.sampled_from(["0/targets.f64", "0/lines.f64", "0/turns.f64", "outline.f64"]),
    st.integers(0, 10_000),
    st.sampled_from([math.nan, math.inf, -math.inf, -1.0, 0.0, 1e300, -1e300]) | st.floats(-9, 9),
)
def test_any_number_in_a_table_is_refused_or_can_be_shown(tmp_path_factory, name, place, value):
    members = members_of(DATA / "version2.retviz")
    numbers = np.frombuffer(members[name], "<f8").copy()
    numbers[place % len(numbers)] = value
    path = rewritten(
        tmp_path_factory.getbasetemp() / "a.retviz", members | {name: numbers.tobytes()}
    )
    with suppress(InputError):
        (trace,) = read_replay(path).traces
        for time in (0, trace.end / 2, trace.end):
            assert np.isfinite(trace.moment(time, 1, 1).targets).all()
            result = trace.result(time)
            assert result.arrived == result.captured + result.escaped + result.outstanding
