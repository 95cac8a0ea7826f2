import re
import shutil

import pytest
from core_cli import cli
from core_runs import DATA
from stories import shots_of, story_file

from retviz import InputError, Scenario
from retviz.render.look import OPTIONS as LOOK_OPTIONS
from retviz.story.keys import OF_PANEL, OF_SHOT
from retviz.story.reading import read_story
from retviz.world.options import OPTIONS

STILL = """
class Still:
    def __init__(self, scenario, x: float = 0.0):
        self.start = (x, 0.0)
    def command(self, view):
        return view.wait()
"""


def runs(shot):
    sources = [cue.take.source for cue in shot.cues]
    return [(one.setup.scenario, [name for name, _ in one.policies]) for one in sources]


@pytest.mark.parametrize(
    ("shot", "words"),
    [
        ("title = 'Two' | secnds = 3", r" \(Two\): .*'secnds': did you mean 'seconds'"),
        ("capture-radius = 0.1", "did you mean 'capture_radius'"),
        ("preset = 'hevy'", "key preset: .*Did you mean 'heavy'"),
        ("policy = ['sw', 'neerest']", "key policy: .*Did you mean 'nearest'"),
        ("hide = ['chart', 'legnd']", "key hide: .*Did you mean 'legend'"),
        ("heading = 'inwards'", "key heading: .*Did you mean 'inward'"),
        ("panel = [{}, {rat = 2}]", "panel 2: .*did you mean 'rate'"),
        ("panel = [{zoom = 2}]", "panel 1: The key zoom belongs to a shot"),
        ("panel = {rate = 2}", "key panel: Write it as"),
        ("panel = [{}, {}, {}, {}, {}]", "key panel: .*up to 4 panels, not 5"),
        ("policy = ['sw', 'sac', 'snb'] | panel = [{}, {}]", "key panel: .*not 6"),
        ("fps = 30", "for the whole story"),
        ("seconds = 0", "key seconds: "),
        ("seconds = 1e6", "key seconds: .*limit is 1,000,000"),
        ("seconds = 2020-01-01", "key seconds: "),
        ("title = 3", "key title: .*in quotes"),
        (f"text = '{'a' * 501}'", "key text: .*limit is 500"),
        ("zoom = {from = 1, too = 2}", r"key zoom: .*from = …, to = …"),
        ("zoom = {from = 1, to = 0.5}", "key zoom: .*not 0.5"),
        ("rate = {from = 1, to = 2}", "key rate: Only zoom"),
        ("speed = {from = 0.2, to = 0.4}", "key speed: .*only beside a place"),
        ("playback = -1", "key playback: "),
        ("place = [2, 0]", "key place: .*not a point in"),
        ("place = {from = [0, 0], to = [0, 1.5]}", "key place: .*not a point in"),
        ("place = 0.5", "key place: .*two numbers"),
        ("place = [0, 0] | policy = 'sw'", "key place: .*no policy"),
        ("replay = 'none.retviz'", "key replay: .*none.retviz"),
        ("replay = 'none.retviz' | rate = 3", "key rate: A replay fixes"),
        ("boundary = '~old.csv'", "key boundary: .*~old.csv"),
        ("name = {a = 1}", "key name: .*no table"),
        ("name = ['A', 'B']", "key name: .*2 names for 1 panel"),
        ("background = 'transparent'", "key background: "),
        ("policy = 'hindsight' | start = 1e7", "would foresee"),
        ("arrivals = 'none.csv'", "key arrivals: .*none.csv"),
        ("preset = 'bay' | policy = 'sw'", "key policy: "),
        ("policy = 'snb,band=paper' | rate = 0.1", "key policy: "),
        ("policy = 'sac,backlg=true'", "key policy: .*backlog"),
        ("duration = 5 | start = 6", "key start: .*from 0 to 5"),
        ("start = 1e12", "keys start, seconds: "),
        ("rate = 1e9 | seed = 2", "key rate: .*population"),
    ],
    ids=lambda value: value[:24],
)
def test_a_mistake_is_refused_with_its_place_before_anything_is_written(tmp_path, shot, words):
    story = story_file(tmp_path, "", shot)
    refusal = cli("talk", story, "--out", tmp_path / "made" / "a.mp4").refusal
    assert re.search(rf"story\.toml, shot 2.*{words}", refusal), refusal
    assert list(tmp_path.iterdir()) == [story]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "has no shot"),
        ("[[shots]]", "did you mean 'shot'"),
        ("[shot]", r"Write it as \[\[shot\]\]"),
        ("size = '10x10'\n[[shot]]", "key size: Each side"),
        ("[[shot]]\n" * 501, "501 shots and the limit is 500"),
    ],
    ids=range(5),
)
def test_a_mistake_at_the_top_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read_story(story_file(tmp_path, top=text))


def test_every_option_of_a_scenario_or_a_look_is_a_key():
    assert {*OPTIONS} <= {*OF_PANEL} and {*OPTIONS, *LOOK_OPTIONS} <= {*OF_SHOT}


def test_a_preset_outranks_what_is_above_it_but_not_beside_it(tmp_path):
    plain, preset, panels, shared = shots_of(
        tmp_path,
        "",
        "preset = 'light' | speed = 0.4",
        "rate = 7 | panel = [{preset = 'moderate'}, {policy = 'sac'}]",
        "policy = [] | panel = [{preset = 'light'}]",
        top="rate = 2 | speed = 0.1 | evade = 0.2 | capture_radius = 0.01 | policy = 'nearest'",
    )
    assert runs(plain) == [(Scenario(2, 0.1, 1, 0.01, evade=0.2), ["nearest"])]
    assert runs(preset) == [(Scenario(0.5, 0.4, 1, 0.01), ["sac"])]
    assert runs(panels) == [
        (Scenario(20, 0.3, 1, 0.01), ["sw"]),
        (Scenario(7, 0.1, 1, 0.01, evade=0.2), ["sac"]),
    ]
    assert runs(shared) == [(Scenario(0.5, 0.25, 1, 0.01), [])]


def test_a_shots_layers_outrank_those_at_the_top(tmp_path, caplog):
    (shown,) = shots_of(tmp_path, "show = ['chart', 'trail']", top="hide = ['chart']")
    (hidden,) = shots_of(tmp_path, "hide = ['chart']", top="show = ['chart', 'trail']")
    assert {"chart", "trail"} <= shown.look.layers
    assert "trail" in hidden.look.layers and "chart" not in hidden.look.layers
    assert not caplog.messages


def test_a_panel_names_itself_whatever_comes_before_it(tmp_path):
    (shot,) = shots_of(tmp_path, "name = 'A' | panel = [{policy = ['sw', 'sac']}, {name = 'C'}]")
    assert shot.look.name == ("A", "", "C")


def test_a_key_with_no_effect_gets_a_notice(tmp_path, caplog):
    shots_of(tmp_path, "preset = 'light' | place = [0, 0] | playback = 2", top="rate = 3")
    top, shot = caplog.messages
    assert "key rate" in top and "shot 1" in shot and "key playback" in shot


def test_a_run_that_ends_sets_the_length_or_holds_with_a_notice(tmp_path, caplog):
    whole, held = shots_of(tmp_path, "playback = 2", "seconds = 1", top="rate = 1 | duration = 6")
    assert (whole.seconds, whole.cues_at(3)[0].time) == pytest.approx((3, 6))
    assert held.carries_on
    (notice,) = caplog.messages
    assert "shot 2" in notice and "holds" in notice


def test_paths_start_from_the_storys_folder(tmp_path, monkeypatch):
    (folder := tmp_path / "my talk").mkdir()
    (folder / "still.py").write_text(STILL)
    shutil.copy(DATA / "arrivals.csv", folder)
    story_file(folder, "policy = 'still.py:Still,x=0.5' | arrivals = 'arrivals.csv'")
    monkeypatch.chdir(tmp_path)
    source = read_story("my talk/story.toml").shots[0].cues[0].take.source
    monkeypatch.chdir(DATA)
    (trace,) = source.open().traces
    assert (trace.policy, len(trace.setup.arrivals)) == ("still.py:Still,x=0.5", 246)
    assert trace.positions([0.0]).tolist() == [[0.5, 0.0]]


def test_rereading_sees_an_edit_and_keeps_the_overrides(tmp_path):
    story = read_story(story_file(tmp_path, "title = 'Old'"), theme="light")
    story_file(tmp_path, "title = 'New'")
    (shot,) = story.reread().shots
    assert (shot.title, shot.look.theme) == ("New", "light")


def test_the_stored_story_means_what_it_meant(caplog):
    story = read_story(DATA / "story-v1.toml")
    usual = Scenario(2, 0.3)
    assert story.size == (1920, 1080)
    assert [shot.seconds for shot in story.shots] == [6, 8, 5, 4, 8, 2, 1]
    assert [shot.number for shot in story.shots if shot.carries_on] == [2, 4]
    assert [runs(shot) for shot in story.shots[:4]] == [[(usual, [])]] * 2 + [[(usual, ["sw"])]] * 2
    assert [(scenario.rate, *names) for scenario, names in runs(story.shots[4])] == [
        (0.5, "sac"),
        (20, "sw"),
        (2000, "snb"),
    ]
    assert story.shots[5].cues[0].take.source.replay == DATA / "version1.retviz"
    assert story.shots[6].cues_at(1)[0].time == 12
