"""Replays of teams, and of vehicles with a sensing range."""

import json
import zipfile

import numpy as np
import pytest
from core_runs import DATA
from worlds import EVERY_WORLD, Greedy

import retviz
from retviz import Scenario
from retviz.files.replay.archive import read_replay, write_replay


def test_version_3_opens_whole():
    run = retviz.load(DATA / "version3.retviz")
    assert run.scenario == Scenario(6, 0.3, 1, 0.02, evade=0.2, vehicles=3, sensing=0.4)
    assert (run.results[0].captured_by, run.results[0].escaped) == ((7, 9, 3), 26)
    assert np.bincount(run.events["vehicle"] + 1).tolist() == [26, 7, 9, 3]
    assert len(run.commands["time"]) == 248
    assert run.path([0])["x"].tolist() == [-0.3, 0, 0.3]
    (trace,) = run._traces
    assert [label.text for label in trace.moment(4, 0, 0).labels] == ["for 0", "for 1"]
    assert [track.legend(4) for track in trace.tracks] == [(("marker", "start"),)] * 3


@pytest.mark.parametrize("team", [{"vehicles": 12, "evade": 0.1}, {"sensing": 0.3}])
@pytest.mark.parametrize("world", EVERY_WORLD)
def test_a_round_trip_keeps_the_run(world, team, tmp_path):
    run = retviz.run(Scenario(200, 0.3, **team, **EVERY_WORLD[world]), Greedy, duration=6)
    loaded = retviz.load(path := run.save(tmp_path / "a.retviz"))
    assert loaded == run
    assert all(map(np.array_equal, loaded.commands.values(), run.commands.values()))
    with zipfile.ZipFile(path) as archive:
        assert json.loads(archive.read("retviz.json"))["version"] == 3


def test_a_stretch_keeps_each_vehicles_count(tmp_path):
    (trace,) = retviz.run(Scenario(300, 0.3, vehicles=3), Greedy, duration=20)._traces
    trace.forget_before(12)
    assert min(trace.pools[0][0].earlier_by) > 0
    write_replay(tmp_path / "a.retviz", [trace], 17)
    (saved,) = read_replay(tmp_path / "a.retviz").traces
    for time in (12, 14.5, 17):
        assert saved.result(time) == trace.result(time)
        counts = tuple(pose.captured for pose in saved.moment(time, 0, 0).vehicles)
        assert counts == trace.result(time).captured_by
