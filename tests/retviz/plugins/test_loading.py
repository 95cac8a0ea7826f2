import inspect
import sys
from functools import partial
from importlib import import_module
from types import SimpleNamespace

import pytest
from core_cli import COMMAND, cli, spawn

from policies.sw import SectorWise
from retviz import InputError, Scenario, run, simulate
from retviz.plugins import options
from retviz.plugins.loading import built_in_policies, installed_policies, load_policy
from retviz.sim.policy import numbering

SOURCE = """\
class Mine:
    \"""Stay put.\"""

    def __init__(self, scenario, gain=1, count: int = 2, on=False, tag="a", cap: int | None = 3):
        pass

    def command(self, view):
        return view.wait()
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The user's folder, with mine.py in it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "mine.py").write_text(SOURCE)
    yield tmp_path
    for name in ("mine", "my_helper", "my_plugin"):
        sys.modules.pop(name, None)


@pytest.fixture
def plugin(folder):
    """A package installed with one good entry point and one broken one."""
    site = folder / "site"
    (info := site / "my_plugin-1.0.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: my-plugin\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[retviz.policies]\nstill = my_plugin:Mine\nbroken = my_absent_module:Mine\n"
    )
    (site / "my_plugin.py").write_text(SOURCE)
    sys.path.append(str(site))
    installed_policies.cache_clear()
    yield info
    installed_policies.cache_clear()


@pytest.mark.parametrize("spec", ["mine.py:Mine", "mine.py", "./mine.py:Mine", "mine:Mine"])
def test_a_class_is_found_by_file_or_by_module(spec):
    (row,) = cli("run", "--policy", f"{spec},gain=2", "--json").rows
    assert (row["policy"], row["captured"]) == (f"{spec},gain=2", 0)


def test_a_path_may_hold_spaces_commas_and_accents(folder):
    (path := folder / "été, 2" / "my policy.py").parent.mkdir()
    path.write_text(SOURCE)
    choice = load_policy(f"{path}:Mine,tag=other.py")
    assert (choice.site.file, choice.options) == (str(path.resolve()), {"tag": "other.py"})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252"])
def test_a_file_saved_on_windows_loads(folder, encoding):
    source = f"# coding: {encoding.removesuffix('-sig')}\n{SOURCE.replace('put', 'là')}"
    (folder / "mine.py").write_text(source, encoding, newline="\r\n")
    assert load_policy("mine.py").factory.__doc__ == "Stay là."


def test_a_utf_16_file_is_told_how_to_mend_it(folder):
    (folder / "mine.py").write_text(SOURCE, "utf-16")
    assert "save it as UTF-8" in cli("run", "--policy", "mine.py").refusal


def test_options_take_the_type_of_their_parameter():
    parsed = load_policy("mine.py:Mine, gain=1.5, count=4, on=TRUE, tag=007, cap=none").options
    assert repr(parsed) == "{'gain': 1.5, 'count': 4, 'on': True, 'tag': '007', 'cap': None}"


@pytest.mark.parametrize("hint", ["Optional[int]", "'Optional[int]'", "'int|None'"])
def test_other_spellings_of_an_optional_type_are_checked_too(folder, hint):
    source = "from typing import Optional\n" + SOURCE.replace("int | None", hint)
    (folder / "mine.py").write_text(source)
    assert load_policy("mine.py,cap=none").options == {"cap": None}
    with pytest.raises(InputError, match="whole number"):
        load_policy("mine.py,cap=many")


def test_annotations_are_not_evaluated_on_python_3_14(folder, monkeypatch):
    """There `signature` raises for a type checker's imports, unless asked for text."""
    (folder / "mine.py").write_text("from __future__ import annotations\n" + SOURCE)
    choice, signature = load_policy("mine.py"), inspect.signature

    def signature_of_3_14(function, annotation_format="value"):
        if annotation_format == "value":
            raise NameError("name 'Scenario' is not defined")
        return signature(function)

    formats = SimpleNamespace(Format=SimpleNamespace(STRING="string"))
    monkeypatch.setitem(sys.modules, "annotationlib", formats)
    monkeypatch.setattr(numbering, "sys", SimpleNamespace(version_info=(3, 14)))
    monkeypatch.setattr(numbering, "inspect", SimpleNamespace(signature=signature_of_3_14))
    assert options.parse_options("mine.py", choice.factory, "cap=none") == {"cap": None}
    with pytest.raises(InputError, match="whole number"):
        options.parse_options("mine.py", choice.factory, "count=1.5")


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("fastest", "use one of hindsight, lookahead, nearest, sac, snb, sw, or file.py:Class"),
        ("sw,gain=1", "it takes none"),
        ("mine.py:Mine,gian=1", "its options are gain, count, on, tag, cap"),
        ("mine.py:Mine,gain", "as gain=value"),
        ("mine.py:Mine,gain=1,gain=2", "once"),
        ("mine.py:Mine,gain=nan", "a finite number"),
        ("mine.py:Mine,count=1.5", "a whole number"),
        ("mine.py:Mine,on=maybe", "true or false"),
        ("mine.py:Yours", "use mine.py:Mine"),
        ("mine:Yours", "use mine:Mine"),
        ("absent.py:Mine", "Cannot read the policy file absent.py"),
        ("my_absent_module:Mine", "No module named 'my_absent_module'"),
    ],
)
def test_a_bad_policy_text_says_what_is_allowed(spec, cause):
    assert cause in cli("run", "--policy", spec).refusal


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("\n\nclass Mine\n", "SyntaxError: expected ':' (mine.py, line 3)"),
        ("\nimport my_absent_module\n", "'my_absent_module' (mine.py, line 2)"),
        ("raise SystemExit(0)\n", "SystemExit: 0 (mine.py, line 1)"),
        ("class Mine: pass\n", "no class Mine with a command(view) method"),
        ("class Mine:\n  def command(self, view): pass\n", "__init__(self, scenario)"),
        (SOURCE.replace("gain=1", "gain"), "needs the option gain"),
    ],
    ids=["syntax", "import", "exit", "no command", "no constructor", "needed option"],
)
def test_a_broken_file_says_where(folder, source, cause):
    (folder / "mine.py").write_text(source)
    assert cause in cli("run", "--policy", "mine.py:Mine").refusal


def test_a_file_is_read_afresh_each_time(folder):
    load_policy("mine.py")
    (folder / "mine.py").write_text(SOURCE.replace("Stay put", "Stay new"))
    assert load_policy("mine.py").factory.__doc__ == "Stay new."


def test_a_file_can_import_its_neighbours(folder):
    (folder / "work").mkdir()
    (folder / "work" / "my_helper.py").write_text(SOURCE)
    (folder / "work" / "outer.py").write_text("from my_helper import Mine")
    assert load_policy("work/outer.py:Mine").factory is import_module("my_helper").Mine


def test_an_entry_point_gives_a_policy_a_name(plugin):
    assert cli("run", "--policy", "still,count=3", "--json").rows[0]["policy"] == "still,count=3"
    assert "still" not in built_in_policies()
    listing = cli("policies").out
    assert "Stay put." in listing
    assert "Cannot import policy broken" in listing


@pytest.mark.parametrize("position", [0, -1])
def test_a_plug_in_cannot_take_a_built_in_name(plugin, position):
    (plugin / "entry_points.txt").write_text("[retviz.policies]\nsw = my_plugin:Mine\n")
    site = sys.path.pop()
    sys.path.insert(0 if position == 0 else len(sys.path), site)
    assert load_policy("sw").factory is SectorWise


def test_a_file_named_policies_works_beside_the_built_in_ones(folder):
    (folder / "policies.py").write_text(f"from policies.emhp import shortest_path\n{SOURCE}")
    done = spawn([*COMMAND, "run", "--policy", "policies.py:Mine", "--policy", "sw", "--json"])
    assert [row["policy"] for row in done.rows] == ["policies.py:Mine", "sw"]


def test_policies_as_a_module_name_points_to_the_file_form(folder):
    (folder / "policies.py").write_text(SOURCE)
    assert "as in policies.py:Mine" in cli("run", "--policy", "policies:Mine").refusal


def test_a_script_beside_a_policies_file_is_told_that_it_shadows_the_package(folder):
    (folder / "policies.py").write_text(SOURCE)
    (folder / "study.py").write_text("import retviz\nretviz.simulate(retviz.Scenario(1, .5), 'sw')")
    last_line = spawn([sys.executable, "study.py"]).err.splitlines()[-1]
    assert "policies.py shadows retviz's own `policies` package" in last_line


def test_the_library_takes_a_name_a_class_a_factory_or_a_reused_instance():
    scenario = Scenario(10, 0.3)
    instance = SectorWise(scenario)
    forms = ["sw", "policies.sw:SectorWise", SectorWise, partial(SectorWise), instance, instance]
    results = [simulate(scenario, form, seed=1) for form in forms]
    assert len({(result.captured, result.ci95) for result in results}) == 1
    assert results[3].policy == "SectorWise"
    with pytest.raises(InputError, match="A policy is a name"):
        simulate(scenario, 7)


def test_policies_with_one_name_are_numbered():
    scenario = Scenario(10, 0.3)
    twins = ["mine.py", "sw", "mine.py", SectorWise, SectorWise(scenario)]
    done = run(scenario, twins, duration=5)
    names = ["mine.py", "sw", "mine.py (2)", "SectorWise", "SectorWise (2)"]
    assert done.policies == [result.policy for result in done.results] == names
    assert set(done.events["policy"]) == set(names)
    rows = cli("run", "--policy", "sw", "--policy", "sw", "--duration", 5, "--json").rows
    assert [row["policy"] for row in rows] == ["sw", "sw (2)"]
