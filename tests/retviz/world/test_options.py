"""Every row of the table of options, on every route. A row of numbers needs no edit here."""

import dataclasses
import inspect
import json
import pickle
import re
import sys
import tomllib
from pathlib import Path

import gymnasium
import pytest
from core_cli import cli, spawn

import retviz
from retviz import InputError, Scenario
from retviz.cli.flags import ScenarioFlags
from retviz.cli.windows import experiment_from
from retviz.study.sweep.values import AXES
from retviz.world.kinds import Count, Number
from retviz.world.options import OPTIONS, SCENARIO, keyword_value
from retviz.world.presets import PRESETS, Preset

ROOT = Path(__file__).parents[3]
TEXTS = {"boundary": "square.csv", "heading": "30", "births": "edge", "hotspots": "0.1,0.2,0.3"}


def each_of(options):
    return pytest.mark.parametrize("option", list(options), ids=lambda option: option.name)


every_option = each_of(SCENARIO)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("square.csv").write_text("x,y\n0,0\n2,0\n2,2\n0,2\n")


def texts_with(option):
    """As typed: a value for the option that is not its default, and for any other that it needs."""
    texts = {"rate": "2", "speed": "0.4"} | {"births": {"heading": "inward"}}.get(option.name, {})
    for each in filter(None, (OPTIONS.get(option.needs), option)):
        texts[each.name] = "2" if isinstance(each, Count) else TEXTS.get(each.name, "0.25")
    return texts


def keywords_with(option):
    return {name: keyword_value(name, text) for name, text in texts_with(option).items()}


def flags_of(texts):
    return [part for name, text in texts.items() for part in (OPTIONS[name].flag, text)]


def stated(option):
    scenario = Scenario(**keywords_with(option))
    assert getattr(scenario, option.name) != option.default
    return scenario, option.as_json(getattr(scenario, option.name))


def test_editors_see_every_option():
    names = [option.name for option in SCENARIO]
    assert list(inspect.signature(Scenario).parameters) == names
    assert [field.name for field in dataclasses.fields(Scenario)] == names
    assert OPTIONS.keys() <= inspect.signature(retviz.sweep).parameters.keys()
    assert Scenario(1, 0.3).is_papers


@every_option
def test_it_survives_copying(option):
    scenario, _ = stated(option)
    assert scenario == pickle.loads(pickle.dumps(scenario)) == dataclasses.replace(scenario)
    assert f"{option.name}=" in repr(scenario)


@every_option
def test_it_goes_from_its_flag_to_the_results_and_a_replay(option):
    scenario, value = stated(option)
    command = ["run", "--policy", "nearest", "--duration", 2, *flags_of(texts_with(option))]
    (row,) = cli(*command, "--json", "--save", "a.retviz").rows
    assert row[option.name] == value
    assert cli("replay", "a.retviz", "--json").rows == [row]
    assert retviz.load("a.retviz").scenario == scenario
    if option.name not in ("rate", "speed", "radius"):
        assert option.words(value) in cli(*command).out


@every_option
def test_it_goes_to_a_sweeps_columns_and_identity(option):
    scenario, value = stated(option)
    usual = {"duration": 2, "warmup": 0, "runs": 1, "jobs": 1}
    rows = retviz.sweep("nearest", **keywords_with(option), **usual, out="a.csv", progress=False)
    cell = option.as_cell(getattr(scenario, option.name))
    assert rows[option.name].tolist() == rows.summary()[option.name].tolist() == [cell]
    command = ["sweep", "--policy", "nearest", *(f"--{k}={v}" for k, v in usual.items())]
    again = cli(*command, *flags_of(texts_with(option)), "--out", "a.csv", "--json")
    assert (again.rows[0][option.name], "already done" in again.err) == (value, True)
    others = {name: text for name, text in texts_with(option).items() if name != option.name}
    assert "different sweep" in cli(*command, *flags_of(others), "--out", "a.csv").refusal


@each_of(OPTIONS[name] for name in AXES)
def test_a_sweep_varies_it(option):
    values = [2, 3] if isinstance(option, Count) else [0.125, 0.25]
    keywords = {"duration": 2} | keywords_with(option) | {option.name: values}
    rows = retviz.sweep("nearest", **keywords, runs=1, jobs=1, progress=False)
    assert rows[option.name].tolist() == values
    assert f"<th>{option.symbol}</th>" in rows._repr_html_()
    assert rows.plot().axes[0].get_xlabel()


@every_option
def test_it_goes_to_the_environment_and_the_window(option):
    keywords = {"capture_radius": 0.1} | keywords_with(option)
    env = gymnasium.make("retviz.gym:RadialEscape-v0", **keywords).unwrapped
    assert env._setup.scenario == Scenario(**keywords)
    experiment, _ = experiment_from(ScenarioFlags(**keywords), ["nearest"])
    assert experiment.with_rate(3).setup().scenario == Scenario(**keywords | {"rate": 3})
    if option.of_vehicle:
        changed = experiment.with_preset(PRESETS["inward"]).scenario
        assert getattr(changed, option.name) == keywords[option.name]


@every_option
def test_it_is_read_from_toml_and_shown_in_the_help(option):
    scenario, value = stated(option)
    raw = tomllib.loads(f"key = {json.dumps(TEXTS['boundary'] if scenario.boundary else value)}")
    read = {option.name: keyword_value(option.name, raw["key"], Path.cwd())}
    assert Scenario(**keywords_with(option) | read) == scenario
    for command in ("run", "sweep"):
        assert f"\n  {option.flag} " in cli(command, "--help").out


@every_option
def test_it_is_documented(option):
    assert f"`{option.flag}" in (ROOT / "docs/cli.md").read_text(encoding="utf-8")


@each_of(option for option in SCENARIO if isinstance(option, Number))
def test_a_number_scales_in_a_preset_and_keeps_the_limits_that_it_states(option):
    world = Preset(1, 0.3, "sw", world={option.name: 0.25}).world_at(8)
    assert world == {option.name: 2 if option.scales else 0.25}
    with pytest.raises(InputError, match=f"The {option.label} must be") as refusal:
        option.standard(-1, radius=8)
    for word, limit in option.limits.items():
        end = limit * (8 if option.scales else 1)
        assert end in map(float, re.findall(r"\d[\d.]*(?<!\.)(?:e-?\d+)?", str(refusal.value)))
        if word.startswith("at"):
            assert option.standard(end, radius=8) == end
        else:
            with pytest.raises(InputError):
                option.standard(end, radius=8)


@pytest.mark.parametrize(
    ("name", "raw", "cause"),
    [
        ("sped", 1, "no option 'sped': use rate, speed"),
        ("speed", "fast", "speed must be from"),
        ("speed", True, "speed must be from"),
        ("seed", 1.5, "whole number"),
        ("births", ["edge"], "uniform or edge"),
        ("hotspots", [{"x": 0, "y": 0}], "columns x, y and sigma"),
        ("arrivals", 3, "a file's path"),
    ],
)
def test_a_bad_key_or_value_from_a_file_is_refused(name, raw, cause):
    with pytest.raises(InputError, match=cause):
        keyword_value(name, raw)


def test_the_table_is_read_without_numpy():
    script = "import sys; sys.modules['numpy'] = None; import retviz.world.options as o;"
    done = spawn([sys.executable, "-c", f"{script} print(o.keyword_value('hotspots', '0,0,1'))"])
    assert done.out.strip() == "((0.0, 0.0, 1.0),)"


NEW_ROWS = """
    Count("crew", "N", "How many.", default=1, least=1, most=9, of_vehicle=True),
    Number("fog", "R", "How far.", limits={"above": 0}, scales=True),
"""
NEW_KEYWORDS = "crew: int = 1, fog: float | None = None,"
EDITS = {
    "world/options.py": {"WORLD: tuple[Option, ...] = (": NEW_ROWS},
    "world/scenario.py": {
        "_: KW_ONLY": "; crew: int = 1; fog: float | None = None",
        "capture_radius: float = 0.0,\n        *,": NEW_KEYWORDS,
    },
    "api/sweep.py": {"    preset: str | None = None,": "crew=None, fog=None,"},
}
WITH_EDITS = """
import sys, pytest, retviz.api, retviz.world
retviz.api.__path__.insert(0, sys.argv[1] + "/api")
retviz.world.__path__.insert(0, sys.argv[1] + "/world")
sys.exit(pytest.main(sys.argv[2:]))
"""


def test_two_new_rows_take_every_route_and_strand_no_stored_sweep(tmp_path):
    """As docs/architecture.md says to add them, in copies that are imported in place of ours."""
    for name, additions in EDITS.items():
        source = (ROOT / "retviz" / name).read_text(encoding="utf-8")
        for place, addition in additions.items():
            assert source.count(place) == 1
            source = source.replace(place, place + addition)
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(source, encoding="utf-8")
    tests = [__file__, ROOT / "tests/retviz/study/sweep/test_stored_worlds.py"]
    chosen = "(crew or fog or editors or opens_whole) and not documented"
    done = spawn([sys.executable, "-c", WITH_EDITS, tmp_path, *tests, "-v", "-k", chosen], cwd=ROOT)
    assert done.status == 0, done.out
    assert "varies_it[crew] PASSED" in done.out
    assert "opens_whole[ring.csv] PASSED" in done.out
