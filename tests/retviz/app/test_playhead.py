import math

import pytest

from retviz.app.playhead import FRAME_SECONDS, Playhead


def play(playhead, frames, elapsed=FRAME_SECONDS, reach=math.inf):
    for _ in range(frames):
        playhead.tick(elapsed, 0.5, reach, math.inf)


@pytest.mark.parametrize("fps", [10, 60, 144])
def test_time_follows_the_wall_clock_at_any_frame_rate(fps):
    playhead = Playhead(playback=4)
    play(playhead, 3 * fps, 1 / fps)
    assert playhead.time == pytest.approx(3 * 4 * 0.5)
    assert playhead.achieved == pytest.approx(1)


def test_a_suspension_costs_one_frame_and_is_not_called_slowness():
    playhead = Playhead()
    play(playhead, 120)
    play(playhead, 1, elapsed=3600)
    assert playhead.time == pytest.approx(121 * FRAME_SECONDS * 0.5)
    assert playhead.achieved == pytest.approx(1)


def test_frames_that_all_stall_are_called_slowness():
    playhead = Playhead()
    play(playhead, 5, elapsed=0.5)
    assert playhead.achieved < 0.1


def test_it_waits_for_the_simulation_and_does_not_catch_up_afterwards():
    playhead = Playhead()
    play(playhead, 300, reach=0.1)
    assert (playhead.time, playhead.achieved) == (0.1, 0)
    play(playhead, 1)
    assert playhead.time == pytest.approx(0.1 + FRAME_SECONDS * 0.5)


def test_playback_speed_runs_from_a_tenth_to_a_hundred():
    playhead = Playhead()
    for change, limit in ((playhead.faster, 100), (playhead.slower, 0.1)):
        for _ in range(20):
            change()
        assert playhead.playback == limit
