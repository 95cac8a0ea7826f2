"""A talk, under a clicker and the speaker's other keys."""

import numpy as np
import pygame
import pytest
from windows import Rig

from retviz.app.display import Display
from retviz.app.presenter.talk import Talk
from retviz.app.presenter.window import Presenter
from retviz.story.projector import Projector
from retviz.story.reading import read_story

STORY = """
policy = "sw"
seconds = 2

[[shot]]
title = "One"

[[shot]]
title = "Two"
zoom = { from = 1, to = 3 }

[[shot]]
title = "Three"
policy = "sac"
loop = true
"""


class TalkRig(Rig):
    def __init__(self, file):
        self.file, self.talk = file, Talk(read_story(file))
        self.playhead = self.talk.playhead
        self.window = Presenter(Display((960, 600)), self.talk)
        self.window.appearance.presenting = False  # The unseen screen's size is SDL's to choose.
        pygame.event.clear()
        self.settle()

    def settle(self):
        self.frame(0.0)
        self.run_until(lambda: self.talk.rehearsal is None, 0.0)

    def play(self, seconds):
        for _ in range(round(seconds / 0.05)):
            self.frame(0.05)

    def status(self):
        return " ".join(self.talk.notices.current())

    def stage(self):
        """As blue, green and red bytes, with no notice over it."""
        self.talk.notices.clear()
        self.frame(0.0)
        width, height = self.window.appearance.scene.size
        shown = pygame.surfarray.array3d(self.window.display.surface)
        return shown[:width, :height, ::-1].swapaxes(0, 1)

    def as_filmed(self, index, second):
        projector = Projector(self.window.appearance.scene.size)
        return projector.draw(self.talk.performance.picture(index, second))[..., :3]


@pytest.fixture
def rig(monkeypatch, tmp_path):
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    (file := tmp_path / "talk.toml").write_text(STORY)
    rig = TalkRig(file)
    yield rig
    rig.talk.close()
    rig.window.display.close()


def test_a_shot_plays_and_holds_the_films_last_frame(rig):
    rig.play(2.5)
    assert (rig.talk.index, rig.playhead.time) == (0, 2)
    assert np.array_equal(rig.stage(), rig.as_filmed(0, 2))


def test_a_shot_that_says_loop_begins_again(rig):
    rig.tap("end")
    rig.play(2.5)
    assert (rig.talk.index, rig.playhead.time) == (2, pytest.approx(0.45, abs=0.06))


@pytest.mark.parametrize(
    ("on", "back"), [("page down", "page up"), ("right", "left"), ("down", "up"), ("space", "left")]
)
def test_a_clickers_keys_go_on_and_back_and_stop_at_the_ends(rig, on, back):
    visited = []
    for key in (back, on, on, on, back):
        rig.tap(key)
        visited.append(rig.talk.index)
    assert visited == [0, 1, 2, 2, 1]
    assert rig.window.open


@pytest.mark.parametrize("played", [0.5, 2.5])
@pytest.mark.parametrize("key", ["space", "end"])
def test_no_change_of_shot_makes_the_picture_jump(rig, played, key):
    rig.play(played)
    before = rig.stage()
    rig.tap(key)
    assert np.abs(rig.stage().astype(int) - before).mean() < 0.05
    rig.play(0.6)
    assert np.array_equal(rig.stage(), rig.as_filmed(rig.talk.index, rig.playhead.time))


@pytest.mark.parametrize("key", ["b", "."])
def test_black_holds_the_time_and_the_next_click_only_brings_the_picture_back(rig, key):
    rig.play(0.5)
    before = rig.stage()
    rig.tap(key)
    rig.play(0.5)
    assert not rig.stage().any()
    rig.tap("page down")
    assert np.array_equal(rig.stage(), before)


def test_the_speaker_can_pause_zoom_rewind_and_go_on(rig):
    rig.play(1.5)
    rig.tap("p", "+", "+")
    rig.tap("left", mod=pygame.KMOD_LSHIFT)
    rig.play(0.5)
    assert (rig.playhead.time, rig.window.appearance.camera.zoom) == pytest.approx((0.5, 1.5625))
    rig.tap("page down")
    rig.play(0.5)
    assert (rig.talk.index, rig.playhead.time) == (0, pytest.approx(1))
    rig.tap("page down")
    rig.play(2.5)
    assert np.array_equal(rig.stage(), rig.as_filmed(1, 2))


def test_the_menu_goes_to_any_shot_however_many_there_are(rig):
    rig.file.write_text("policy = []\nseconds = 1\n" + "[[shot]]\n" * 30)
    rig.tap("l", "m", "end", "up")
    assert rig.window.display.surface.get_rect().contains(rig.places["29  Shot 29"])
    rig.tap("return")
    assert rig.talk.shot.number == 29


@pytest.mark.parametrize(
    ("edit", "title"),
    [
        (STORY.replace("Two", "Second"), "Second"),
        (STORY.replace("[[shot]]", '[[shot]]\ntitle = "New"\n[[shot]]', 1), "Two"),
        (STORY[: STORY.index('[[shot]]\ntitle = "Two"')], "One"),
    ],
    ids=["renamed", "one added before", "removed"],
)
def test_a_reload_stays_at_the_same_shot(rig, edit, title):
    rig.tap("space")
    rig.file.write_text(edit)
    rig.tap("l")
    assert (rig.talk.shot.title, rig.status()) == (title, "Reloaded.")


@pytest.mark.parametrize(
    ("edit", "word"),
    [
        (STORY.replace("zoom", "zom"), "zom"),
        (STORY + "[[", "talk.toml"),
        (STORY.replace('"sac"', '"late.py:Late"'), "ZeroDivisionError"),
        (None, "talk.toml"),
    ],
    ids=["a key", "not TOML", "a policy that fails", "no file"],
)
def test_a_bad_edit_keeps_the_old_story_and_says_why(rig, edit, word):
    rig.file.with_name("late.py").write_text(
        "class Late:\n"
        "    def __init__(self, scenario): pass\n"
        "    def command(self, view): return (0, 0) if view.time < 0.5 else 1 / 0\n"
    )
    rig.tap("space")
    rig.play(2.5)
    before = rig.stage()
    rig.file.unlink() if edit is None else rig.file.write_text(edit)
    rig.tap("l")
    assert "Not reloaded" in rig.status()
    assert word in rig.status()
    assert np.array_equal(rig.stage(), before)


def test_a_clickers_start_button_neither_quits_nor_leaves_the_full_screen(rig):
    rig.tap("f5", "escape", "f5", "escape")
    assert rig.window.open
    assert rig.window.appearance.presenting
    rig.tap("escape")
    assert not rig.window.open
