import errno
import itertools
import shutil
import signal
import subprocess
import sys
import threading
import weakref
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest
from PIL import Image, ImageSequence

from retviz import InputError
from retviz.files import encoders
from retviz.files.video import VideoFormat, video_format, write_video

SIZE = (202, 162)
BACKGROUND, GREEN, RED = (16, 20, 30), (0, 200, 0), (230, 70, 90)
CLIPS = pytest.mark.parametrize("suffix", [".mp4", ".gif"])


def scene(index, size=SIZE):
    """A green patch, a ramp of 400 shades, and a red square that moves a pixel a frame."""
    frame = np.empty((size[1], size[0], 4), np.uint8)
    frame[..., :3] = BACKGROUND[::-1]
    frame[..., 3] = index * 37 % 256  # Only a PNG keeps the alpha.
    frame[:32, :32, :3] = GREEN[::-1]
    ramp = np.linspace(0, 1, 200)[:, None]
    frame[120:130, :200, :3] = ramp * (250, 240, 230)
    frame[130:140, :200, :3] = ramp * (250, 170, 0)
    frame[64:80, index % 180 :][:, :16, :3] = RED[::-1]
    return frame


def record(path, frames, fps=None, size=SIZE, colours=()):
    def samples():
        return [scene(0, size), scene(50, size)]

    return write_video(path, video_format(path, size, fps), frames, samples, colours)


def scenes(count, then=None):
    yield from map(scene, range(count))
    if then:
        raise then


def decode(path):
    """Return the RGB frames and the duration in seconds."""
    if path.suffix == ".gif":
        with Image.open(path) as gif:
            frames = [np.array(frame.convert("RGB"), int) for frame in ImageSequence.Iterator(gif)]
        return frames, sum(delays(path)) / 1000
    with av.open(str(path)) as clip:
        as_rgb = {"format": "rgb24", "src_colorspace": "ITU709", "dst_colorspace": "DEFAULT"}
        frames = [frame.to_ndarray(**as_rgb).astype(int) for frame in clip.decode(video=0)]
        return frames, clip.duration / av.time_base


def delays(path):
    with Image.open(path) as gif:
        return [frame.info["duration"] for frame in ImageSequence.Iterator(gif)]


def test_each_file_type_has_its_default_rate_in_any_letter_case(caplog):
    assert video_format(Path("a.MP4"), (1920, 1080), None) == VideoFormat(".mp4", (1920, 1080), 60)
    assert video_format(Path("a.Gif"), (161, 163), None) == VideoFormat(".gif", (161, 163), 25)
    assert not caplog.records


def test_an_odd_mp4_size_and_a_fast_gif_are_adjusted_with_a_notice(caplog):
    assert video_format(Path("a.mp4"), (641, 480), 120) == VideoFormat(".mp4", (640, 480), 120)
    assert video_format(Path("a.gif"), SIZE, 60).fps == 50
    assert [record.name for record in caplog.records] == ["retviz", "retviz"]
    assert "640x480" in caplog.messages[0] and "50" in caplog.messages[1]


@pytest.mark.parametrize(
    ("name", "size", "fps", "message"),
    [
        ("a.avi", SIZE, None, "must end in"),
        ("mp4", SIZE, None, "must end in"),
        ("a.mp4", (159, 200), None, "Each side"),
        ("a.png", (8193, 200), None, "Each side"),
        ("a.mp4", (8000, 8000), None, "the limit is"),
        *[("a.gif", SIZE, fps, "frame rate") for fps in (0, -1, float("nan"), float("inf"))],
    ],
)
def test_a_bad_format_is_refused(name, size, fps, message):
    with pytest.raises(InputError, match=message):
        video_format(Path(name), size, fps)


def test_checking_a_format_imports_no_codec():
    code = "import sys, retviz.files.video; print({'av', 'PIL', 'pygame'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@CLIPS
@pytest.mark.parametrize(("count", "fps"), [(1, 25), (2, 0.1), (40, 12.5), (70, 29.97), (9, 50)])
def test_a_clip_has_every_frame_and_keeps_true_time(tmp_path, suffix, count, fps):
    path = tmp_path / f"vidéo 100%d{suffix}"
    assert record(path, scenes(count), fps) == count
    frames, duration = decode(path)
    assert len(frames) == count
    assert duration == pytest.approx(count / fps, abs=0.006)
    assert list(tmp_path.iterdir()) == [path]


@CLIPS
def test_a_still_scene_keeps_its_length(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    record(path, (scene(0) for _ in range(25)), 25)
    assert decode(path)[1] == pytest.approx(1)


@pytest.mark.parametrize(("suffix", "tolerance"), [(".mp4", 4), (".gif", 0)])
def test_colours_are_true_and_the_content_moves(tmp_path, suffix, tolerance):
    path = tmp_path / f"a{suffix}"
    record(path, scenes(20))
    for index, frame in enumerate(decode(path)[0]):
        assert frame[8, 8] == pytest.approx(GREEN, abs=tolerance)
        assert frame[40, 150] == pytest.approx(BACKGROUND, abs=tolerance)
        assert np.flatnonzero(frame[72, :, 0] > 130).mean() == pytest.approx(index + 7.5, abs=0.6)


def test_an_mp4_is_tagged_h264_with_its_index_first_and_1080_rows(tmp_path):
    path, size = tmp_path / "a.mp4", (202, 1080)
    record(path, [scene(0, size)], size=size)
    with av.open(str(path)) as clip:
        codec = clip.streams.video[0].codec_context
        assert (codec.name, codec.pix_fmt, codec.width, codec.height) == ("h264", "yuv420p", *size)
        assert codec.colorspace == codec.color_primaries == codec.color_trc == 1
        assert codec.color_range == 1
        luma = next(clip.decode(video=0)).to_ndarray()[8, 8]
    assert luma == pytest.approx(16 + 219 * 0.7152 * 200 / 255, abs=1.5)
    assert path.read_bytes().index(b"moov") < path.read_bytes().index(b"mdat")


def test_a_gif_loops_and_mixes_delays_to_keep_time(tmp_path):
    path = tmp_path / "a.gif"
    record(path, scenes(6), 30)
    assert delays(path) == [30, 40, 30, 30, 40, 30]
    with Image.open(path) as gif:
        assert gif.info["loop"] == 0


def test_gif_shades_are_close_and_never_flicker(tmp_path):
    path = tmp_path / "a.gif"
    record(path, scenes(10))
    ramps = np.array(decode(path)[0])[:, 120:140]
    assert (ramps == ramps[0, [0] * 10 + [10] * 10]).all()
    assert np.abs(ramps[0] - scene(0)[120:140, :, 2::-1]).max() <= 4


def test_a_gif_stores_only_the_pixels_that_change(tmp_path):
    noise = np.random.default_rng(1).integers(0, 256, (SIZE[1], SIZE[0], 4), np.uint8)

    def blinking_corners(count):
        for index in range(count):
            frame = noise.copy()
            frame[0, 0] = frame[-1, -1] = 255 * (index % 2)
            yield frame

    record(tmp_path / "one.gif", blinking_corners(1))
    record(tmp_path / "ten.gif", blinking_corners(10))
    assert (tmp_path / "ten.gif").stat().st_size < 1.3 * (tmp_path / "one.gif").stat().st_size


def test_a_theme_colour_that_no_sample_shows_is_exact_in_a_gif(tmp_path):
    path, flash = tmp_path / "a.gif", scene(1)
    flash[50, 50, :3] = (3, 2, 201)
    record(path, [scene(0), flash], colours=[(201, 2, 4), (201, 2, 3)])
    assert decode(path)[0][1][50, 50].tolist() == [201, 2, 3]


def test_a_png_is_exactly_the_first_frame_and_renders_no_other(tmp_path):
    path = tmp_path / "a.png"
    assert record(path, scenes(1, then=AssertionError)) == 1
    with Image.open(path) as still:
        assert np.array_equal(still, scene(0)[..., [2, 1, 0, 3]])


@pytest.mark.parametrize("suffix", [".mp4", ".png"])
def test_only_a_gif_asks_for_samples(tmp_path, suffix):
    assert write_video(tmp_path / "a", VideoFormat(suffix, SIZE, 30), scenes(1), pytest.fail) == 1


@CLIPS
def test_frames_are_not_gathered(tmp_path, suffix):
    made, most_alive = [], 0

    def frames():
        nonlocal most_alive
        for frame in scenes(100):
            made.append(weakref.ref(frame))
            most_alive = max(most_alive, sum(alive() is not None for alive in made))
            yield frame

    record(tmp_path / f"a{suffix}", frames())
    assert most_alive <= 10


@CLIPS
@pytest.mark.parametrize("error", [KeyboardInterrupt, SystemExit, OSError])
def test_an_interrupted_recording_is_playable(tmp_path, suffix, error):
    path = tmp_path / f"a{suffix}"
    with pytest.raises(error):
        record(path, scenes(12, then=error))
    assert len(decode(path)[0]) == 12


@pytest.mark.skipif(sys.platform == "win32", reason="signals one thread")
def test_ctrl_c_while_the_file_is_being_finished_keeps_it(tmp_path, monkeypatch):
    path, close, noticed = tmp_path / "a.mp4", encoders.Mp4Encoder.close, threading.Event()
    main = threading.main_thread().ident

    def interrupt_the_wait(_, frame):
        if frame.f_code.co_name == "wait" and not noticed.is_set():
            noticed.set()
            raise KeyboardInterrupt

    def interrupted_close(encoder):
        while not noticed.wait(0.01):
            signal.pthread_kill(main, signal.SIGUSR1)
        close(encoder)

    monkeypatch.setattr(encoders.Mp4Encoder, "close", interrupted_close)
    previous = signal.signal(signal.SIGUSR1, interrupt_the_wait)
    try:
        with pytest.raises(KeyboardInterrupt):
            record(path, scenes(3))
    finally:
        signal.signal(signal.SIGUSR1, previous)
    assert len(decode(path)[0]) == 3


@CLIPS
def test_with_no_frames_nothing_is_written(tmp_path, suffix):
    assert record(tmp_path / f"a{suffix}", []) == 0
    with pytest.raises(KeyboardInterrupt):
        record(tmp_path / f"a{suffix}", scenes(0, then=KeyboardInterrupt))
    assert not list(tmp_path.iterdir())


@CLIPS
def test_a_folder_that_has_gone_gives_a_plain_error(tmp_path, suffix):
    with pytest.raises(InputError, match="Cannot write"):
        record(tmp_path / "gone" / f"a{suffix}", scenes(100))


def test_a_full_disk_stops_an_endless_recording(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(encoders.Mp4Encoder, "write", fail)
    with pytest.raises(InputError, match="No space left on device"):
        record(tmp_path / "a.mp4", map(scene, itertools.count()))


RECORD_UNDER_SIZE_LIMITS = """
import resource, sys
from pathlib import Path
import numpy as np
from retviz import InputError
from retviz.files.video import video_format, write_video

path = Path(sys.argv[1])
frames = np.random.default_rng(1).integers(0, 256, (8, 160, 160, 4), np.uint8)
arguments = path, video_format(path, (160, 160), None), frames, lambda: frames[:1, :8]
write_video(*arguments)
size = path.stat().st_size
path.write_text("precious")
for limit in (0, size // 2, size - 1):
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, size))
    try:
        write_video(*arguments)
    except InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs a file size limit")
@pytest.mark.parametrize("suffix", [".mp4", ".gif", ".png"])
def test_running_out_of_room_at_any_point_spares_the_existing_file(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    command = [sys.executable, "-c", RECORD_UNDER_SIZE_LIMITS, str(path)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout == f"Cannot write {path}: File too large.\n" * 3
    assert path.read_text() == "precious"
    assert list(tmp_path.iterdir()) == [path]


@CLIPS
def test_what_a_hard_kill_would_leave_can_be_played_and_is_never_overwritten(tmp_path, suffix):
    live, killed = tmp_path / "live", tmp_path / "killed"
    live.mkdir()

    def frames():
        yield from scenes(150)
        shutil.copytree(live, killed)  # A kill leaves just what the system has been given.

    record(live / f"a{suffix}", frames(), 50)
    draft = killed / f"a.partial{suffix}"
    with av.open(str(draft)) as clip:
        saved = [frame.to_ndarray(format="rgb24") for frame in clip.decode(video=0)]
    assert len(saved) >= 50
    for index, frame in enumerate(saved[:-4]):  # The last few are stored out of order.
        assert np.flatnonzero(frame[72, :, 0] > 130).mean() == pytest.approx(index + 7.5, abs=0.6)

    before = draft.read_bytes()
    record(killed / f"a{suffix}", scenes(2))
    assert sorted(killed.iterdir()) == [killed / f"a{suffix}", draft]
    assert draft.read_bytes() == before


def test_a_finished_mp4_is_not_in_fragments(tmp_path):
    record(path := tmp_path / "a.mp4", scenes(70))
    assert b"mvex" not in path.read_bytes() and b"moof" not in path.read_bytes()


@pytest.mark.parametrize(
    ("size", "fps", "remedy"),
    [
        ((3840, 2160), 30, None),
        ((3840, 2160), 60, "is 30 frames"),
        ((1920, 1080), 120, None),
        ((1920, 1080), 121, "is 120 frames"),
        ((4096, 2304), 1, None),
    ],
)
def test_a_notice_comes_just_when_x264_goes_past_the_level_of_windows(size, fps, remedy, caplog):
    video_format(Path("a.mp4"), size, fps)
    codec = av.CodecContext.create("libx264", "w")
    codec.width, codec.height, codec.pix_fmt = *size, "yuv420p"
    codec.framerate, codec.time_base = Fraction(fps), Fraction(1, fps)
    codec.options = {"preset": "veryfast", "flags": "+global_header"}
    codec.open()
    level = codec.extradata[7]  # After a start code, a unit's type, the profile and its flags.
    assert (level > 51) == (remedy is not None) == ("level 5.1" in caplog.text)
    assert (remedy or "") in caplog.text


@pytest.mark.parametrize("size", [(4096, 2320), (5120, 1440), (2160, 3840)])
def test_a_frame_too_wide_or_tall_for_windows_gets_a_notice_at_any_rate(size, caplog):
    video_format(Path("a.mp4"), size, 1)
    assert "4096 pixels across and 2304 down" in caplog.text


def test_a_bitrate_cap_holds_however_busy_the_picture(tmp_path):
    noise = np.random.default_rng(1).integers(0, 256, (30, 160, 160, 4), np.uint8)
    write_video(
        path := tmp_path / "a.mp4", VideoFormat(".mp4", (160, 160), 15, 400_000), noise, list
    )
    assert 8 * path.stat().st_size < (2 + 1) * 400_000  # Two seconds, and one of buffer.
