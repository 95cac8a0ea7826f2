"""The page that a run shows as. .ci/test_notebook.py plays it in a browser."""

import base64
import copy
import io
import pickle
from html.parser import HTMLParser

import av
import pytest
from PIL import Image

import retviz
from retviz.api import notebook

SCENARIO = retviz.Scenario(20, 0.3)
QUICK = {"size": (320, 180), "fps": 2}


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = {}, []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags[tag] = dict(attributes)

    def handle_data(self, text):
        self.texts.append(text)

    @property
    def video(self):
        return base64.b64decode(self.tags["video"]["src"].removeprefix("data:video/mp4;base64,"))

    @property
    def seconds(self):
        with av.open(io.BytesIO(self.video)) as video:
            return sum(1 for _ in video.decode(video=0)) / video.streams.video[0].average_rate


@pytest.fixture(scope="module")
def run():
    return retviz.run(SCENARIO, ["sw", "nearest"], duration=60)


def test_a_run_shows_as_its_last_seconds_and_its_scores(run, monkeypatch):
    monkeypatch.setattr(notebook, "_DEFAULTS", QUICK)
    page = Page(run._repr_html_())
    assert "controls" in page.tags["video"]
    assert 8 <= page.seconds <= 9
    assert page.texts[-1].startswith("The clip starts at t = 54.89")
    for result in run.results:
        assert {result.policy, f"{result.capture_fraction:.4g}"} <= set(page.texts)


def test_names_and_titles_stay_text():
    name = '<b>"bold"</b> & $x$'
    policy = type(name, (), {"__init__": lambda *_: None, "command": lambda _, view: view.wait()})
    run = retviz.run(SCENARIO, [policy, *["sac"] * 4], duration=1)
    page = Page(run.preview(title='"><i>', **QUICK).html)
    assert name in page.texts
    assert page.tags["video"]["aria-label"] == '"><i>'
    assert not {"b", "i"} & page.tags.keys()
    assert "mathjax_ignore" in page.tags["div"]["class"]
    assert "It shows the first 4 policies." in page.texts[-1]


def test_a_slow_clip_is_cut_short_unless_its_length_was_asked_for(run, monkeypatch):
    monkeypatch.setattr(notebook, "_PATIENCE_SECONDS", 0)
    assert Page(run.preview(**QUICK).html).seconds == 0.5
    assert Page(run.preview(start=3, seconds=2, **QUICK).html).seconds == 2


def test_a_crowd_cannot_swell_the_video(monkeypatch):
    crowd = retviz.run(retviz.Scenario(3000, 0.3), "sac", duration=4)
    look = {"size": (480, 270), "fps": 8, "seconds": 4}
    assert len(Page(crowd.preview(**look).html).video) > 100_000
    monkeypatch.setattr(notebook, "_VIDEO_BYTES", 50_000)
    assert len(Page(crowd.preview(**look).html).video) < 55_000


def test_a_viewer_that_drops_the_video_still_has_a_picture(run):
    preview = run.preview(seconds=0.5, **QUICK)
    tags, still = Page(preview.html).tags, Image.open(io.BytesIO(preview._repr_png_()))
    assert tags["img"]["src"] == tags["video"]["poster"]
    assert base64.b64decode(tags["img"]["src"].partition(",")[2]) == preview._repr_png_()
    assert still.size == QUICK["size"]
    assert len(still.getcolors()) > 50


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_a_run_and_its_preview_survive_copying(duplicate, tmp_path):
    run = retviz.run(retviz.Scenario(20, 0.3, evade=0.2), ["nearest", "sac"], duration=2)
    assert len(run.events["id"])
    twin, preview = duplicate(run), run.preview(**QUICK)
    assert twin == run
    assert not twin.events["id"].flags.writeable
    assert twin.preview(**QUICK).png == preview.png
    assert retviz.load(twin.save(tmp_path / "a.retviz")) == run
    assert duplicate(preview)._repr_html_() == preview.html
