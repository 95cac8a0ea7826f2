"""The flags of the other worlds, alone and over presets."""

import json

import pytest
from core_cli import cli

from retviz import Scenario, simulate
from retviz.cli.flags import ScenarioFlags
from retviz.world.presets import PRESETS

SQUARE = [(2, 1), (4, 1), (4, 3), (2, 3)]
SPOTS = [(0.4, 0.3, 0.15), (-0.5, -0.2, 0.1)]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "square.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in SQUARE))
    (tmp_path / "moves.csv").write_text("time,x,y,vx,vy\n1,3,2.5,0,-0.2\n4,2,2,0.4,0\n")
    return tmp_path


@pytest.mark.parametrize(
    ("flags", "world", "words"),
    [
        (
            "--inner-radius 0.25 --births edge",
            {"inner_radius": 0.25, "births": "edge"},
            "D = 1, inner radius 0.25, heading inward, births on the edge,",
        ),
        ("--hotspot 0.4,0.3,0.15 --hotspot -0.5,-0.2,0.1", {"hotspots": SPOTS}, "2 hotspots,"),
        (
            "--boundary square.csv --heading -90",
            {"boundary": SQUARE, "heading": -90},
            "D = 1.41421, an outline of 4 corners, heading -90°,",
        ),
        (
            "--heading Random --speed-spread 0.1",
            {"heading": "random", "speed_spread": 0.1},
            "v = 0.3 ± 0.1, D = 1, random headings,",
        ),
        (
            "--evade 0.4 --reaction 0.1",
            {"evade": 0.4, "reaction": 0.1},
            "evading within 0.4, reaction time 0.1,",
        ),
    ],
)
def test_each_flag_is_its_keyword_and_the_header_says_so(flags, world, words):
    command = ["run", *flags.split(), "--policy", "nearest", "--duration", 8]
    expected = simulate(Scenario(20, 0.3, **world), "nearest", duration=8)
    assert cli(*command, "--json").rows == [expected.to_dict()]
    assert words in cli(*command).out.splitlines()[0]


@pytest.mark.parametrize(
    ("preset", "flags", "world"),
    [
        ("perimeter", {"inner_radius": 0.5}, {"inner_radius": 0.5, "births": "edge"}),
        ("inward", {"radius": 4.0}, {"radius": 4, "inner_radius": 1}),
        ("inward", {"evade": 0.2}, {"inner_radius": 0.25, "evade": 0.2}),
        (
            "perimeter",
            {"hotspots": ["0.4,0.3,0.15"]},
            {"inner_radius": 0.25, "hotspots": SPOTS[:1]},
        ),
        (
            "perimeter",
            {"boundary": "square.csv"},
            {"boundary": SQUARE, "heading": "inward", "births": "edge"},
        ),
        ("hotspots", {"hotspots": ["(0.4, 0.3, 0.15)"]}, {"hotspots": SPOTS[:1]}),
        ("hotspots", {"births": "uniform"}, {}),
        ("drift", {"boundary": "square.csv"}, {"boundary": SQUARE, "heading": -90}),
        ("drift", {"inner_radius": 0.5}, {"inner_radius": 0.5}),
        ("drift", {"inner_radius": 0.5, "radius": 2.0}, {"inner_radius": 0.5, "radius": 2}),
        ("evaders", {"evade": 0.0}, {}),
    ],
)
def test_a_flag_displaces_only_what_it_contradicts_in_a_preset(preset, flags, world):
    scene = PRESETS[preset]
    assert ScenarioFlags(preset, **flags).scenario == Scenario(scene.rate, scene.speed, **world)


def test_with_no_policy_one_is_picked_that_fits():
    def picked(**flags):
        return [choice.name for choice in ScenarioFlags(**flags).policies(None)]

    assert picked(preset="light", inner_radius=0.2) == ["sac"]
    assert picked(capture_radius=0.1) == ["sw"]
    assert picked(hotspots=["0,0,0.3"]) == ["lookahead"]
    assert picked(heading="random") == picked(preset="heavy", inner_radius=0.2) == ["lookahead"]


def test_the_heading_file_needs_no_speed_and_drops_a_presets():
    flags = "--preset bay --boundary square.csv --heading file --arrivals moves.csv --policy sac"
    (row,) = cli("run", *flags.split(), "--json").rows
    assert (row["rate"], row["arrived"], row["outstanding"]) == (0.5, 2, 0)
    assert row["speed"] == pytest.approx(0.3)
    needless = cli("run", *flags.split(), "--json", "--speed", 0.9)
    assert (needless.rows, "unused" in needless.err) == ([row], True)


def test_a_map_is_said_to_be_projected_once(folder):
    ring = [[4.0, 52.0], [4.03, 52.0], [4.03, 52.02], [4.0, 52.0]]
    (folder / "a.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    done = cli("run", "--boundary", "a.geojson", "--policy", "sac", "--duration", 1, "--json")
    assert done.err.count("projected to kilometres") == 1
    assert 1 < done.rows[0]["radius"] < 2


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--hotspot 1,2", "three numbers X,Y,SIGMA"),
        ("--hotspot 0,0,wide", "three numbers X,Y,SIGMA"),
        ("--hotspot 9,9,0.1", "hotspot"),
        ("--heading north", "outward, inward, random, file or an angle"),
        ("--heading file", "vx and vy"),
        ("--boundary absent.csv", "absent.csv does not exist"),
        ("--boundary square.csv --radius 1", "radius"),
        ("--boundary square.csv --inner-radius 0.2", "inner radius"),
        ("--boundary square.csv --events square.csv --force", "different file"),
        ("--preset bay --radius 2", "outline of preset bay sets D"),
        ("--preset inward --heading random", "inward"),
        ("--births edge --hotspot 0,0,1", "edge"),
        ("--arrivals moves.csv", "row 2: x is '3' and y is '2.5', outside the disk"),
        ("--reaction 0.1", "--evade"),
        ("--heading random --policy sw", "nearest"),
    ],
)
def test_a_bad_world_is_refused_in_a_sentence(flags, cause):
    assert cause in cli("run", *flags.split()).refusal


@pytest.mark.parametrize("command", ["run", "watch", "play", "record", "bounds", "check", "sweep"])
def test_help_keeps_the_other_worlds_apart(command):
    everyday, others = cli(command, "--help").out.split("\nOther worlds:\n")
    worlds, evasion = others.split("\nTargets that dodge:\n")
    assert "--rate" in everyday
    for flag in ("inner-radius", "boundary", "heading", "speed-spread", "births", "hotspot"):
        assert f"\n  --{flag} " in f"\n{worlds}"
        assert f"\n  --{flag} " not in everyday
    assert "--evade" in evasion
    assert "--reaction" in evasion


def test_a_presets_lengths_grow_with_an_outline_and_follow_its_centre():
    evaders, hotspots = (
        ScenarioFlags(preset, boundary="square.csv").scenario for preset in ("evaders", "hotspots")
    )
    size = evaders.radius
    assert evaders.evade == pytest.approx(0.3 * size)
    assert hotspots.hotspots[0] == pytest.approx((3 + 0.4 * size, 2 + 0.3 * size, 0.15 * size))


@pytest.mark.parametrize("command", ["run", "sweep --jobs 1"])
@pytest.mark.parametrize("flags", ["", "--rate 5", "--hotspot 3,2,0.2", "--births uniform"])
def test_what_listed_arrivals_override_gets_a_notice(command, flags):
    listed = f"{command} --policy nearest --boundary square.csv --arrivals moves.csv {flags}"
    done = cli(*listed.split())
    assert (done.status, done.err.count("will not change them")) == (0, bool(flags))


@pytest.mark.parametrize("command", ["run", "sweep --jobs 1 --runs 1"])
def test_a_reaction_time_with_evasion_off_gets_a_notice(command):
    done = cli(*f"{command} --policy sac --duration 1 --evade 0 --reaction 0.1".split())
    assert "--reaction has no effect while --evade is 0." in done.err
