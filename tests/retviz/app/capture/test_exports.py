from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import av
import numpy as np
import pygame
import pytest
from PIL import Image
from windows import session_of

from retviz.app.capture.new_file import NewFile
from retviz.files.replay.archive import read_replay


def test_a_screenshot_is_the_scene_and_never_replaces_another(show, tmp_path):
    rig = show(session_of("sw"))
    rig.run_to(1)
    rig.tap("i", "i")
    rig.finish()
    shots = sorted((tmp_path / "recordings").iterdir())
    assert len(shots) == 2
    shown = rig.window.appearance.scene.canvas.frame()[..., 2::-1]
    assert np.array_equal(Image.open(shots[0]), shown)
    assert any(str(shots[0]) in notice for notice in rig.session.notices.current())


@pytest.mark.parametrize(
    ("mod", "suffix", "opening"),
    [(pygame.KMOD_LSHIFT, ".svg", b"<svg"), (pygame.KMOD_LCTRL, ".pdf", b"%PDF")],
)
def test_a_modifier_makes_the_still_a_vector(show, tmp_path, mod, suffix, opening):
    rig = show(session_of("sw"))
    rig.tap("i", mod=mod)
    rig.finish()
    (file,) = (tmp_path / "recordings").iterdir()
    assert file.suffix == suffix
    assert opening in file.read_bytes()[:500]


def test_two_writers_in_one_second_get_a_name_each(tmp_path):
    file = NewFile(tmp_path, ".png")

    def beside_another(first):
        with ThreadPoolExecutor() as other:
            return f"{first.name} {other.submit(file.write, lambda path: path.name).result()}"

    assert file.write(beside_another) == f"{file.path.name} {file.path.stem}-2.png"


def test_stills_and_clips_keep_the_camera(show, tmp_path):
    rig = show(session_of("sw"))
    whole = rig.window.appearance.scene.canvas.frame()[..., 2::-1].copy()
    rig.wheel(rig.pixel_of((0.5, 0.5)), 6)
    rig.tap("i", "v")
    rig.finish()
    shown = rig.window.appearance.scene.canvas.frame()[..., 2::-1]
    assert np.array_equal(Image.open(next(tmp_path.glob("recordings/*.png"))), shown)
    with av.open(next(tmp_path.glob("recordings/*.mp4"))) as video:
        frame = next(video.decode(video=0)).to_ndarray(format="rgb24").astype(int)
    assert abs(frame - shown).mean() < 0.5 * abs(frame - whole).mean()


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


def test_history_that_a_recording_still_needs_is_kept(show, monkeypatch):
    rig = show(session_of("sw"))
    rig.run_to(12)
    monkeypatch.setattr("retviz.sim.history.cap.HISTORY_BYTES", 0)
    for _ in range(30):
        rig.session.trim_history(lambda _race: 8.0)
    assert 4 < rig.session.race.earliest <= 8


def test_an_unwritable_folder_gives_a_notice_and_the_window_goes_on(show, tmp_path):
    (tmp_path / "file").touch()
    rig = show(session_of("sw"), folder=tmp_path / "file" / "folder")
    rig.tap("v")
    assert "Cannot write" in rig.session.notices.current()[0]
    assert rig.window.exports.recording is None
