"""Pictures of a log that starts late and has a long gap."""

import av
import numpy as np
import pytest
from scenes import Picture
from windows import session_of

import retviz
from retviz.app.game.round import Round
from retviz.render.timeline import Timeline
from retviz.sim.setup import Setup

SCENARIO = retviz.Scenario(0.05, 0.3, radius=100)
STARTS = [72_000, 1_740_000_000]
GAP = 500_000


def log_from(start):
    times = start + np.r_[0:200:20, GAP : GAP + 200 : 20]
    return retviz.Arrivals(times, np.full(20, 30.0), np.arange(20.0))


@pytest.fixture(scope="module", params=STARTS)
def late(request):
    return request.param, retviz.run(SCENARIO, "nearest", arrivals=log_from(request.param))


def test_a_timeline_leaves_out_only_the_empty_part_of_a_gap():
    arrivals = log_from(72_000)
    timeline = Timeline(Setup.of(SCENARIO, arrivals=arrivals))
    assert timeline.time(0) == 72_000
    for time in (*arrivals.time, *(arrivals.time + SCENARIO.crossing_time)):
        assert timeline.time(timeline.played(time)) == pytest.approx(time, abs=1e-6)
    assert timeline.played(arrivals.time[-1]) < 1500


def test_a_whole_clip_is_short_and_the_same_from_a_replay(late, tmp_path, caplog):
    run = late[1]
    for name, kept in {"a": run, "b": retviz.load(run.save(tmp_path / "a.retviz"))}.items():
        with av.open(kept.record(tmp_path / f"{name}.mp4", size="320x180", fps=1)) as video:
            assert 10 < video.streams.video[0].frames < 25
    assert "skips 1 long gap in" in caplog.text


def test_the_clock_and_the_chart_read_in_full(late):
    start, run = late
    picture = Picture(run._traces, start + 100)
    clock = f"t = {start + 100:,}"
    assert {clock, f"t = {start:,}", "+1,000"} <= set(picture.words)
    layout = picture.scene.layout
    assert picture.text(clock, (0, 0), 22 * layout.unit, (0, 0, 0)).width <= layout.clock.width


def test_a_start_before_the_data_gets_a_notice(late, tmp_path, caplog):
    late[1].record(tmp_path / "a.png", start=5, size="320x180")
    assert f"nothing arrives until t = {late[0]}" in caplog.text


@pytest.mark.parametrize("start", STARTS)
def test_the_window_opens_on_the_data_and_jumps_the_gap(show, start):
    rig = show(session_of("nearest", scenario=SCENARIO, arrivals=log_from(start)))
    assert rig.playhead.time == start
    rig.playhead.set_playback(10)
    seen = set()
    rig.run_until(lambda: seen.add(rig.playhead.time) or rig.session.ended, 0.1)
    assert len(seen) < 1000
    assert "Skipped a long gap" in rig.status()
    rig.tap("home")
    assert rig.playhead.time == start


def test_a_round_counts_down_at_the_first_arrival(show):
    log = {"scenario": SCENARIO, "arrivals": log_from(STARTS[1]), "unit": 100}
    rig = show(session_of("nearest", kind=Round, **log))
    rig.frame()
    assert rig.playhead.time == STARTS[1]
    assert rig.session.countdown > 2
    assert rig.session.seconds_left < 60
