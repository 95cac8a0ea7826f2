from itertools import pairwise

import av
import numpy as np
import pytest
from PIL import Image
from windows import session_of

from retviz.files.replay import read_replay


def test_a_screenshot_is_the_scene_and_never_replaces_another(show, tmp_path):
    rig = show(session_of("sw"))
    rig.run_to(1)
    rig.tap("i", "i")
    rig.finish()
    shots = sorted((tmp_path / "recordings").iterdir())
    assert len(shots) == 2
    shown = rig.window.screen.scene.canvas.frame()[..., 2::-1]
    assert np.array_equal(Image.open(shots[0]), shown)
    assert any(str(shots[0]) in notice for notice in rig.session.notices.current())


def test_the_save_key_keeps_the_whole_run_even_when_rewound(show, tmp_path):
    rig = show(session_of("sw", "sac"))
    rig.run_to(5)
    rig.tap("home", "k")
    rig.finish()
    (file,) = (tmp_path / "recordings").iterdir()
    end = rig.playhead.furthest
    assert read_replay(file).results == [trace.result(end) for trace in rig.session.race.traces]


def test_a_slow_window_drops_no_frame_of_a_recording(show, tmp_path):
    rig = show(session_of("sw"))
    rig.tap("v")
    rig.run_to(1, elapsed=0.19)
    rig.finish()  # As closing the window does.
    (file,) = (tmp_path / "recordings").iterdir()
    with av.open(file) as video:
        frames = [frame.to_ndarray(format="gray")[:, :700] for frame in video.decode(video=0)]
    assert len(frames) == pytest.approx(60 * rig.playhead.time / rig.session.pace, abs=1)
    changed = [(abs(a.astype(int) - b) > 60).sum() for a, b in pairwise(frames)]
    assert min(changed) > 0


def test_a_recording_keeps_true_time_across_a_change_of_speed(show):
    rig = show(session_of("sw", duration=200))
    rig.tap("end")
    rig.run_until(lambda: rig.session.ended)
    rig.tap("home", "v")
    for playback in (100, 0.1):
        rig.playhead.set_playback(playback)
        for _ in range(7):
            rig.frame(0.071)
    assert rig.window.exports.recording.seconds == pytest.approx(14 * 0.071, abs=1 / 60)


def test_history_that_a_recording_still_needs_is_kept(show):
    rig = show(session_of("sw"))
    rig.run_to(8)
    rig.session.history_bytes = 0
    for _ in range(30):
        rig.session.trim_history(lambda _race: 4.0)
    assert 2 < rig.session.race.earliest < 4


def test_an_unwritable_folder_gives_a_notice_and_the_window_goes_on(show, tmp_path):
    (tmp_path / "file").touch()
    rig = show(session_of("sw"), folder=tmp_path / "file" / "folder")
    rig.tap("v")
    assert "Cannot write" in rig.session.notices.current()[0]
    assert rig.window.exports.recording is None
