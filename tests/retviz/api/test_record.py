import signal
import subprocess
import sys

import av
import numpy as np
import pytest
from core_cli import COMMAND, cli
from PIL import Image, ImageSequence
from windows import PATIENCE, wait_for

import retviz
from retviz.render.canvas.theme import THEMES
from retviz.render.look import LAYERS
from retviz.world.presets import natural_pace

SCENARIO = retviz.Scenario(20, 0.3)
SMALL = ("--size", "480x270")


def decode(path):
    """RGB frames, and the length in seconds."""
    if path.suffix == ".gif":
        with Image.open(path) as gif:
            pairs = [
                (np.array(f.convert("RGB")), f.info["duration"])
                for f in ImageSequence.Iterator(gif)
            ]
        return [frame for frame, _ in pairs], sum(delay for _, delay in pairs) / 1000
    # PyAV 14 heeds the source's colour space only if the other is named too.
    as_rgb = {"format": "rgb24", "src_colorspace": "ITU709", "dst_colorspace": "DEFAULT"}
    with av.open(path) as video:
        frames = [f.to_ndarray(**as_rgb) for f in video.decode(video=0)]
        return frames, video.duration / av.time_base


@pytest.mark.parametrize(("suffix", "fps"), [(".mp4", 60), (".gif", 25)])
@pytest.mark.parametrize("theme", THEMES.values(), ids=THEMES)
def test_a_clip_has_its_length_the_themes_colours_and_motion(tmp_path, suffix, fps, theme):
    path = tmp_path / "new folder" / f"clip{suffix}"
    status, out, err = cli("record", path, "--seconds", 0.4, "--playback", 3, "--theme", theme.name)
    assert (status, out) == (0, "")
    assert f"Wrote {path}" in err
    frames, seconds = decode(path)
    assert (len(frames), frames[0].shape) == (round(0.4 * fps), (720, 1280, 3))
    assert seconds == pytest.approx(0.4, abs=1 / fps)
    last = frames[-1].astype(int)
    assert last[4, 4] == pytest.approx(theme.page, abs=3)
    for colour in (theme.capturable, theme.for_policies(["sw"]).vehicles[0]):
        assert (abs(last - colour).max(axis=2) <= 8).sum() > 100
    assert (abs(last - frames[0])[:, :700].max(axis=2) > 80).sum() > 1000


def test_start_and_playback_choose_the_moments(tmp_path):
    scene = {"scenario": SCENARIO, "policy": "sw", "size": (480, 270), "hide": ["caption"]}
    clip = retviz.record(tmp_path / "a.gif", **scene, start=7, playback=3, seconds=1, fps=5)
    frames, _ = decode(clip)
    moment = 7 + 3 * natural_pace(20, 1) * 4 / 5
    still = np.array(Image.open(retviz.record(tmp_path / "a.png", **scene, start=moment)))
    misses = [abs(frame.astype(int) - still).mean() for frame in frames]
    assert misses[4] < 0.5 < min(misses[:4])


@pytest.mark.parametrize(
    "flags",
    [
        "--policy sw --policy snb --rate 200 --duration 12",
        *(
            f"--preset {preset} --policy nearest --duration 3 {more}"
            for preset, more in {"perimeter": "", "hotspots": "", "bay": "--evade 0.3"}.items()
        ),
    ],
)
def test_a_replay_records_exactly_as_its_run_does(tmp_path, flags):
    scene = flags.split()
    assert cli("run", *scene, "--save", tmp_path / "a.retviz").status == 0
    cli("record", tmp_path / "live.png", *scene)
    cli("record", tmp_path / "replayed.png", "--replay", tmp_path / "a.retviz")
    assert (tmp_path / "live.png").read_bytes() == (tmp_path / "replayed.png").read_bytes()


def test_a_run_that_ends_is_recorded_whole_or_holds_its_last_frame(tmp_path):
    whole, held, scene = tmp_path / "a.mp4", tmp_path / "b.mp4", ("--duration", 1, "--fps", 10)
    cli("record", whole, *scene, *SMALL)
    assert decode(whole)[1] == pytest.approx(1 / natural_pace(20, 1), abs=0.2)
    assert "last frame holds" in cli("record", held, *scene, *SMALL, "--seconds", 3).err
    frames, seconds = decode(held)
    assert seconds == pytest.approx(3)
    assert abs(frames[-1].astype(int) - decode(whole)[0][-1]).mean() < 1


@pytest.mark.parametrize(
    ("size", "pixels"),
    [
        ("1080p", (1080, 1920)),
        ("4K", (2160, 3840)),
        ("square", (1080, 1080)),
        ("333x201", (200, 332)),
    ],
)
def test_sizes(tmp_path, size, pixels):
    retviz.record(tmp_path / "a.mp4", SCENARIO, ["sw", "sac"], size=size, seconds=0.02)
    assert decode(tmp_path / "a.mp4")[0][0].shape[:2] == pixels


def test_each_flag_of_the_look_is_its_keyword(tmp_path):
    looks = {
        "": {},
        "--zoom 3": {"zoom": 3},
        "--follow": {"follow": True},
        "--zoom 3 --follow": {"zoom": 3, "follow": True},
        "--show inset": {"show": ["inset"]},
    }
    pictures = set()
    for index, (flags, keywords) in enumerate(looks.items()):
        flagged, called = tmp_path / f"{index}.png", tmp_path / f"called {index}.png"
        cli("record", flagged, "--start", 2, *SMALL, *flags.split())
        retviz.record(called, SCENARIO, "sw", start=2, size=SMALL[1], **keywords)
        assert flagged.read_bytes() == called.read_bytes()
        pictures.add(called.read_bytes())
    assert len(pictures) == len(looks)


@pytest.mark.parametrize(("name", "opening"), [("a.svg", b"<?xml"), ("a.PDF", b"%PDF")])
def test_a_vector_still_is_the_same_from_the_command_and_a_kept_run(tmp_path, name, opening):
    assert "Wrote" in cli("record", tmp_path / name, "--start", 2, "--duration", 3, *SMALL).err
    run = retviz.run(SCENARIO, "sw", duration=3)
    kept = run.record(tmp_path / "kept" / name, start=2, size=SMALL[1]).read_bytes()
    assert kept.startswith(opening)
    assert kept == (tmp_path / name).read_bytes()


def test_show_is_the_complement_of_hide(tmp_path):
    others = ",".join(LAYERS.keys() - {"trail", "chart", "counters", "vehicle"})
    cli("record", tmp_path / "a.png", *SMALL, "--show", "trail,chart", "--show", "counters")
    cli("record", tmp_path / "b.png", *SMALL, "--hide", others)
    cli("record", tmp_path / "c.png", *SMALL)
    shown, hidden, whole = ((tmp_path / f"{name}.png").read_bytes() for name in "abc")
    assert shown == hidden != whole


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["a.avi"], ".mp4, .gif, .png, .svg or .pdf"),
        (["kept.mp4"], "--force"),
        (["kept.mp4/a.mp4"], "Cannot write"),
        (["a.mp4", "--size", "big"], "720p, 1080p"),
        (["a.mp4", "--size", "99999x99999"], "8192"),
        (["a.mp4", "--seconds", "0"], "above 0"),
        (["a.mp4", "--seconds", "1e9", "--dt", "1"], "limit"),
        (["a.mp4", "--seconds", "1e6"], "1,000,000"),
        (["a.mp4", "--start", "nan"], "start time"),
        (["a.png", "--start", "1e15"], "limit"),
        (["a.mp4", "--start", "5", "--duration", "2"], "from 0 to 2"),
        (["a.mp4", "--playback", "-1"], "playback speed"),
        (["a.mp4", "--zoom", "0"], "zoom must be from 1"),
        (["a.mp4", "--theme", "blue"], "dark or light"),
        (["a.mp4", "--hide", "disk"], "capturable, trail"),
        (["a.mp4", *["--policy", "sw"] * 5], "1 to 4"),
        (["a.mp4", "--replay", "kept.mp4"], "not a retviz replay"),
        (["a.mp4", "--replay", "kept.mp4", "--rate", "3"], "own scenario"),
    ],
)
def test_bad_input_is_refused_with_nothing_written(tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "kept.mp4").write_text("precious")
    assert cause in cli("record", *arguments).refusal
    assert [(f.name, f.read_text()) for f in tmp_path.iterdir()] == [("kept.mp4", "precious")]


def test_a_failing_policy_is_reported_after_the_others_are_filmed(tmp_path):
    class Faulty:
        def __init__(self, scenario):
            pass

        def command(self, view):
            return (0, 0) if view.time < 0.1 else 1 / 0

    with pytest.raises(retviz.PolicyError, match="ZeroDivisionError"):
        retviz.record(tmp_path / "a.mp4", SCENARIO, [Faulty, "sw"], seconds=1, size=(480, 270))
    assert len(decode(tmp_path / "a.mp4")[0]) == 60


def test_progress_rises_to_one(tmp_path):
    shares = []
    retviz.record(tmp_path / "a.gif", SCENARIO, "sw", start=5, seconds=0.4, progress=shares.append)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these signals.")
@pytest.mark.parametrize(("name", "number"), [("a.mp4", signal.SIGTERM), ("a.gif", signal.SIGINT)])
def test_a_signal_leaves_a_playable_file(tmp_path, name, number):
    command = [*COMMAND, "record", name, "--seconds", "9000", *SMALL]

    def under_way():
        return any(file.exists() and file.stat().st_size > 1000 for file in tmp_path.iterdir())

    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_for(under_way)
        finally:
            process.send_signal(number)
        _, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, err.splitlines()[-2:]) == (
        130,
        [f"Wrote {name}.", "retviz: Interrupted."],
    )
    assert [file.name for file in tmp_path.iterdir()] == [name]
    assert len(decode(tmp_path / name)[0]) > 1


@pytest.mark.parametrize("suffix", [".gif", ".mp4"])
@pytest.mark.parametrize("start", [0, 5])
def test_a_loop_repeats_with_no_jump(tmp_path, suffix, start):
    def jump(*flags):
        """From the last frame to the first, against the largest step within the clip."""
        path = tmp_path / f"{len(flags)}{suffix}"
        clip = ["--seconds", 2, "--fps", 20, "--start", start, "--size", "320x180", "--bare"]
        assert cli("record", path, *clip, *flags)[0] == 0
        frames = np.array(decode(path)[0], int)
        assert len(frames) == 40
        steps = abs(frames - np.roll(frames, 1, axis=0)).mean(axis=(1, 2, 3))
        return steps[0] / steps[1:].max()

    assert jump("--loop") < 1.2 < jump()


def test_a_transparent_still_laid_on_the_page_is_the_usual_one(tmp_path):
    cli("record", tmp_path / "usual.png", *SMALL)
    cli("record", tmp_path / "clear.png", *SMALL, "--background", "transparent")
    clear, usual = (Image.open(tmp_path / f"{name}.png") for name in ("clear", "usual"))
    assert (clear.getpixel((1, 1))[3], usual.mode) == (0, "RGB")
    laid = Image.alpha_composite(Image.new("RGBA", clear.size, THEMES["dark"].page), clear)
    assert abs(np.array(laid, int)[..., :3] - usual).max() <= 4


@pytest.mark.parametrize(
    ("flags", "cause"),
    [(["--background", "transparent"], "Only a PNG"), (["--name", "a", "--name", "b"], "2 names")],
)
def test_a_look_that_the_clip_cannot_have_is_refused(tmp_path, flags, cause):
    status, _, err = cli("record", tmp_path / "a.mp4", *flags)
    assert (status, cause in err, list(tmp_path.iterdir())) == (2, True, [])


def test_a_policy_that_gives_an_endless_run_an_end_leaves_the_clip_its_length(tmp_path):
    class Seer:
        def __init__(self, scenario):
            pass

        def foresee(self, arrivals):
            arrivals.progress(1.0)

        def command(self, view):
            return view.wait()

    shares, scenario = [], retviz.Scenario(1, 0.3)
    path = retviz.record(
        tmp_path / "a.gif", scenario, Seer, fps=1, size="160x160", progress=shares.append
    )
    assert len(decode(path)[0]) == 10
    assert shares == sorted(shares)
    assert (0.25 in shares, shares[-1]) == (True, 1)
