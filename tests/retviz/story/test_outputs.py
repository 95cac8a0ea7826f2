import gc
import io
import os
import signal
import subprocess
import sys
import time
import zipfile

import numpy as np
import pypdfium2
import pytest
from core_cli import COMMAND, cli
from core_runs import DATA
from PIL import Image
from pptx import Presentation
from stories import SMALL, frames_of, story_file

import retviz
from retviz.files.encoders import Mp4Encoder
from retviz.sim.history.trace import Trace
from retviz.story.outputs import webpage
from retviz.story.reading import PAPERS_TALK

AWKWARD = '../<b>&"$x$ {0}</script>'
SHOTS = (
    f"title = '{AWKWARD}' | notes = \"One\\u0007 <i>\\nTwo\" | start = 4",
    "title = 'Second' | preset = 'light' | theme = 'light' | loop = true | seconds = 2",
)
FAILING = """
class Failing:
    def __init__(self, scenario): pass
    def command(self, view):
        return view.wait(0.1) if view.time < 0.2 else 1 / 0
"""


def gap(one, other):
    return np.abs(one - other).mean()


def filmed(folder, *shots, top=SMALL):
    return frames_of(retviz.talk(story_file(folder, *shots, top=top), folder / "a.mp4", force=True))


def test_a_shot_is_what_record_makes_and_carrying_on_leaves_no_cut(tmp_path, monkeypatch):
    given, write = [], Mp4Encoder.write  # x264 need not encode the same frames alike twice.

    def noted(encoder, frame):
        given.append(frame.copy())
        write(encoder, frame)

    monkeypatch.setattr(Mp4Encoder, "write", noted)
    options = {"size": "320x180", "fps": 10, "seconds": 2, "start": 3, "title": "T"}
    retviz.record(tmp_path / "b.mp4", retviz.Scenario(20, 0.3), "sw", **options)
    filmed(tmp_path, "start = 3", "", top=f"{SMALL}title = 'T'")
    assert len(given) == 40
    assert np.array_equal(given[:20], given[20:])


def test_a_cut_dissolves(tmp_path):
    shades = filmed(tmp_path, "", "theme = 'light' | seed = 1").mean(axis=(1, 2, 3))
    assert len(shades) == 20
    assert (np.diff(shades[9:14]) > 20).all() and np.ptp(shades[13:]) < 3


def test_a_layer_fades_in_and_the_field_stays_where_it_is(tmp_path):
    top = f"{SMALL}playback = 0 | start = 5"
    frames = filmed(tmp_path, "hide = ['chart', 'legend', 'counters']", "", top=top)
    gaps = [gap(frame, frames[9]) for frame in frames[9:14]]
    assert (np.diff(gaps) > 0).all()
    assert gap(frames[9, 40:140, 30:150], frames[-1, 40:140, 30:150]) < 0.5


def test_a_gif_has_the_colours_of_every_shot(tmp_path):
    story = story_file(tmp_path, *SHOTS)
    gif, mp4 = (frames_of(retviz.talk(story, tmp_path / name)) for name in ("a.gif", "a.mp4"))
    assert len(gif) == 30
    assert gap(gif[5], mp4[5]) < 4 and gap(gif[25], mp4[25]) < 4
    assert (np.diff(gif[9:14].mean(axis=(1, 2, 3))) > 20).all()


def test_a_policy_that_foresees_plans_once_and_as_far_as_the_story_goes(tmp_path, caplog):
    top = f"{SMALL}policy = 'hindsight' | rate = 1 | start = 108.5"
    film = frames_of(retviz.talk(story_file(tmp_path, "", "", top=top), tmp_path / "a.gif"))
    (notice,) = [message for message in caplog.messages if "plans" in message]
    assert "t = 120" in notice and gap(film[-2], film[-1]) > 0


def test_the_stored_story_is_filmed(tmp_path):
    out = tmp_path / "a.mp4"
    done = cli("talk", DATA / "story-v1.toml", "--out", out, "--size", "320x180", "--fps", 1)
    assert (done.status, done.out) == (0, ""), done.err
    assert frames_of(out).shape == (34, 180, 320, 3)


def test_a_deck_has_a_clip_that_starts_by_itself_a_poster_and_notes(tmp_path):
    path = retviz.talk(story_file(tmp_path, *SHOTS), tmp_path / "a.pptx")
    deck = Presentation(path)
    assert deck.slide_width / deck.slide_height == pytest.approx(16 / 9)
    assert [slide.shapes.title.text for slide in deck.slides] == [AWKWARD, "Second"]
    assert deck.slides[0].notes_slide.notes_text_frame.text == "One  <i>\nTwo"
    for slide, count in zip(deck.slides, (10, 20), strict=True):
        movie, find = slide.shapes[1], slide.element.xpath
        (link,) = find(".//a:videoFile/@r:link")
        frames = frames_of(io.BytesIO(slide.part.related_part(link).blob))
        assert len(frames) == count
        poster = np.array(Image.open(io.BytesIO(movie.poster_frame.blob)))
        assert gap(poster, frames[0]) < min(gap(poster, frames[5]), 4)
        played = ".//p:cTn[@nodeType='afterEffect']//p:cmd[@cmd='playFrom(0.0)']//@spid"
        assert find(played) == [str(movie.shape_id)]
        assert bool(find(".//p:video//p:cTn[@repeatCount='indefinite']")) == (count == 20)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["a.pptx", "story.toml"]
    with zipfile.ZipFile(path) as archive:
        assert archive.testzip() is None


def test_a_pdf_has_a_vector_page_and_a_bookmark_for_each_shot(tmp_path):
    top = "hide = ['chart', 'legend', 'counters']"
    path = retviz.talk(story_file(tmp_path, *SHOTS, top=top), tmp_path / "a.pdf")
    document = pypdfium2.PdfDocument(path)
    assert [page.get_size() for page in document] == [(960, 540)] * 2
    assert [mark.get_title() for mark in document.get_toc()] == [AWKWARD, "Second"]
    assert "Second" in document[1].get_textpage().get_text_range()
    assert not [*document[0].get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE])]


def test_a_folder_has_numbered_files_and_a_loop_has_no_jump(tmp_path, caplog):
    story = story_file(tmp_path, *SHOTS, "preset = 'moderate' | loop = true | seconds = 2")
    folder = retviz.talk(story, f"{tmp_path}/v1.2/")
    names = [f"0{k}.{ending}" for k in (1, 2, 3) for ending in ("mp4", "png")]
    assert sorted(file.name for file in folder.iterdir()) == [*names, "speaker-notes.txt"]
    assert "Two" in (folder / "speaker-notes.txt").read_text("utf-8")
    loop = frames_of(folder / "03.mp4")
    assert gap(loop[-1], loop[0]) < gap(loop[0], loop[1])

    with pytest.raises(retviz.InputError, match="already exists"):
        retviz.talk(story, folder)
    retviz.talk(story_file(tmp_path, *SHOTS), folder, force=True)
    assert "03.mp4, 03.png, not from this story" in caplog.text


def test_a_page_keeps_users_text_as_text(tmp_path):
    page = retviz.talk(story_file(tmp_path, *SHOTS), tmp_path / "a.html").read_text("utf-8")
    assert (page.count("<video"), page.count(" loop "), page.count("</script>")) == (2, 1, 1)
    assert "<b>" not in page and "<i>" not in page and "&lt;i&gt;" in page
    assert "http://" not in page and "https://" not in page


def count_in(path):
    if path.suffix == ".pptx":
        return len(Presentation(path).slides)
    if path.suffix == ".pdf":
        return len(pypdfium2.PdfDocument(path))
    return (
        path.read_text("utf-8").count("<video") if path.suffix == ".html" else len(frames_of(path))
    )


@pytest.mark.parametrize(("name", "count"), [("mp4", 13), ("pptx", 2), ("html", 2), ("pdf", 1)])
def test_an_interrupt_leaves_what_was_made(tmp_path, name, count):
    def progress(share):
        if share > 0.43:
            raise KeyboardInterrupt

    story, out = story_file(tmp_path, "", "", ""), tmp_path / f"a.{name}"
    with pytest.raises(KeyboardInterrupt):
        retviz.talk(story, out, progress=progress)
    assert count_in(out) == count
    assert set(tmp_path.iterdir()) == {story, out}


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot signal one process.")
def test_a_second_interrupt_does_not_cost_the_deck(tmp_path, monkeypatch):
    def impatient(*arguments, write=webpage.write_page):
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(0.1)
        write(*arguments)

    monkeypatch.setattr(webpage, "write_page", impatient)
    with pytest.raises(KeyboardInterrupt):
        retviz.talk(story_file(tmp_path, ""), tmp_path / "a.html")
    assert count_in(tmp_path / "a.html") == 1


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has only the hard kill.")
def test_a_kill_leaves_the_deck_so_far(tmp_path):
    story, out = story_file(tmp_path, "", "seconds = 5000"), tmp_path / "a.pptx"
    with subprocess.Popen([*COMMAND, "talk", story, "--out", out]) as process:
        try:
            while not (tmp_path / "a.partial.pptx-slides/02.partial.mp4").exists():
                assert process.poll() is None
                time.sleep(0.05)
            process.terminate()
            assert process.wait(60) == 130
        finally:
            process.kill()
    assert count_in(out) == 2


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(*_arguments):
        raise OSError(28, "No space left on device")

    (out := tmp_path / "a.html").write_text("old")
    monkeypatch.setattr(webpage, "_embed", full)
    assert "No space" in cli("talk", story_file(tmp_path, ""), "--out", out, "--force").refusal
    assert out.read_text() == "old" and len([*tmp_path.iterdir()]) == 2


def test_a_policy_that_fails_is_reported_once_the_film_is_complete(tmp_path):
    (tmp_path / "failing.py").write_text(FAILING)
    story = story_file(tmp_path, "", "policy = 'failing.py'", "")
    done = cli("talk", story, "--out", tmp_path / "a.mp4")
    assert done.status == 1 and "Shot 2: " in done.err and "ZeroDivisionError" in done.err
    assert count_in(tmp_path / "a.mp4") == 30


@pytest.mark.parametrize("name", ["a.mp4", "a.pdf", "folder"])
def test_progress_only_rises_and_few_runs_are_held(tmp_path, name):
    def traces():
        gc.collect()
        return sum(type(each) is Trace for each in gc.get_objects())

    def progress(share):
        if share > 0.9 >= shares[-1]:
            held.append(traces())
        shares.append(share)

    shares, held = [0.0], [traces()]
    story = story_file(tmp_path, *(f"seed = {k} | start = 2 | seconds = 0.2" for k in range(6)))
    retviz.talk(story, tmp_path / name, progress=progress)
    assert shares == sorted(shares) and shares[-1] == 1
    assert held[1] - held[0] <= 2


def test_new_copies_out_the_papers_talk_and_replaces_nothing(tmp_path):
    assert cli("talk", "--new", file := tmp_path / "mine.toml").status == 0
    assert file.read_bytes() == PAPERS_TALK.read_bytes()
    assert "--force" in cli("talk", "--new", file).refusal
    assert "no --out" in cli("talk", "--new", file, "--out", tmp_path / "a.mp4").refusal


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"out": "a.mov"}, "must end in"),
        ({"out": ""}, "must be a path"),
        ({"story": 3}, "must be a path"),
        ({"story": "none.toml"}, "does not exist"),
        ({"fps": 0}, "^The frame rate"),
        ({"theme": "lite"}, "Did you mean 'light'"),
        ({"progress": 1}, "function"),
    ],
)
def test_bad_arguments_are_refused(tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(retviz.InputError, match=words):
        retviz.talk(**{"out": "a.mp4"} | arguments)
    assert not [*tmp_path.iterdir()]
