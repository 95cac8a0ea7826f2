"""A user's modules may be named anything, and never stand in for anyone else's."""

import importlib
import multiprocessing
import pickle
import sys
import zipfile
from pathlib import Path

import pytest
from core_cli import COMMAND, spawn
from races import SCENARIO, race

from retviz import InputError, PolicyError, simulate
from retviz.plugins.loading import load_policy

TRAP = "raise RuntimeError('the wrong module ran')"
HERE = "import sys, pathlib; here = pathlib.Path(__file__).parent\n"


@pytest.fixture
def ends(policy):
    """Where a policy ends up that picks 0, and one that picks 1."""
    found = race(policy("plain/zero.py"), policy("plain/one.py", pick="1"))
    assert found[0] != found[1]
    return found


@pytest.mark.parametrize(
    ("config", "parts"),
    [
        ("config.py", {"top": "import config"}),
        ("config.py", {"command": "import config"}),
        ("config.py", {"command": "config = __import__('importlib').import_module('config')"}),
        ("config/__init__.py", {"command": "import config"}),
        ("tools/config.py", {"command": "from tools import config"}),
        ("config.py", {"command": "from . import config"}),
        ("lib/config.py", {"top": f"{HERE}sys.path += [str(here / 'lib')]\nimport config"}),
        (
            "lib/config.py",
            {"top": f"{HERE}sys.path.insert(0, str(here / 'lib'))", "command": "import config"},
        ),
        ("statistics.py", {"top": "import statistics as config"}),
        ("numpy.py", {"command": "import numpy as config"}),
        ("retviz.py", {"top": "import retviz as config"}),
        ("policies/sw.py", {"command": "import policies.sw as config"}),
    ],
)
def test_two_policies_each_get_their_own_module_of_one_name(write, policy, ends, config, parts):
    for pick in (0, 1):
        write(f"v{pick}/work/{config}", f"PICK = {pick}")
        policy(f"v{pick}/work/pol.py", pick="config.PICK", **parts)
    assert race("v0/work/pol.py", "v1/work/pol.py") == ends


def test_a_policy_does_not_get_a_module_that_only_another_has(write, policy):
    write("a/helper.py")
    load_policy(policy("a/pol.py", "import helper"))
    with pytest.raises(InputError, match="No module named 'helper'"):
        load_policy(policy("b/pol.py", "import helper"))


def test_a_module_that_one_policy_makes_up_does_not_stand_in_for_anothers(write, policy, ends):
    load_policy(policy("a/pol.py", "import sys\nsys.modules['made_up'] = type(sys)('made_up')"))
    write("b/made_up.py", "PICK = 1")
    assert race(policy("b/pol.py", "import made_up", "made_up.PICK")) == [ends[1]]
    del sys.modules["made_up"]


def test_two_loads_of_one_file_share_no_module(write, policy, ends):
    write("config.py")
    source = Path(policy("pol.py", "import config", "config.PICK", "config.PICK = pick"))
    source.write_text(source.read_text().replace("self, scenario", "self, scenario, pick"))
    assert race("pol.py,pick=0", "pol.py,pick=1") == ends


@pytest.mark.parametrize("spec", ["pol.py", "pol:Mine"])
def test_loading_again_picks_up_an_edit_to_an_import(write, policy, ends, spec):
    policy("pol.py", "from tools.config import PICK", "PICK")
    for pick in (0, 1):
        write("tools/config.py", f"PICK = {pick}")
        assert race(spec) == [ends[pick]]


@pytest.mark.parametrize("package", ["mine", "policies", "random"])
@pytest.mark.parametrize("has_init", [True, False])
@pytest.mark.parametrize("line", ["from {}.base import PICK", "from .base import PICK"])
def test_a_policy_in_a_package_imports_from_it(write, policy, ends, package, has_init, line):
    if has_init:
        write(f"{package}/__init__.py")
    write(f"{package}/base.py", "from policies.emhp import shortest_path\nimport random\nPICK = 1")
    spec = policy(f"{package}/pol.py", line.format(package), "PICK")
    assert race(spec, "sw")[0] == ends[1]


def test_a_package_that_imports_its_policy_runs_it_once(write, policy, capsys):
    write("mine/__init__.py", "from .pol import Mine")
    choice = load_policy(policy("mine/pol.py", "print('running')"))
    assert (choice.factory.__module__, capsys.readouterr().out) == ("mine.pol", "running\n")


def test_a_module_in_an_archive_is_the_policys_own(policy, ends):
    for pick in (0, 1):
        policy(f"{pick}/pol.py", f"{HERE}sys.path += [str(here / 'z')]\nimport a.b", "a.b.PICK")
        with zipfile.ZipFile(f"{pick}/z", "w") as archive:
            archive.writestr("a/__init__.py", "")
            archive.writestr("a/b.py", f"PICK = {pick}")
    assert race("0/pol.py", "1/pol.py") == ends


@pytest.mark.parametrize("edit", ["", "sys.path.insert(0, str(here))", "sys.path.clear()"])
def test_a_namesake_does_not_stand_in_for_pythons_module(write, policy, monkeypatch, edit):
    monkeypatch.delitem(sys.modules, "colorsys", raising=False)
    write("colorsys.py", TRAP)
    race(policy("pol.py", HERE + edit, command="import colorsys; colorsys.rgb_to_hsv(0, 0, 0)"))


def test_a_policy_named_random_can_import_random(policy):
    choice = load_policy(policy("random.py", "import random", "random.Random(1).randrange(9)"))
    race(choice)
    assert pickle.loads(pickle.dumps(choice.factory)) is choice.factory


@pytest.mark.parametrize(
    ("name", "top"),
    [
        ("statistics.py", "from statistics import mean"),
        ("statistics.py", "from statistics import *"),
        ("lib/statistics.py", f"{HERE}sys.path.insert(0, 'lib')\nfrom statistics import mean"),
        ("json.py", "import importlib\nimportlib.import_module('json').mean"),
    ],
)
def test_an_import_that_could_mean_either_is_refused_by_name(write, policy, name, top):
    write(name, "def mean(values): return 0")
    with pytest.raises(InputError, match=rf"belongs to Python.*{Path(name).name}: rename yours"):
        load_policy(policy("pol.py", top))


def test_a_clash_in_a_module_imported_late_is_named_too(write, policy):
    write("statistics.py", "def mean(values): return 0")
    write("helper.py", "from statistics import mean")
    with pytest.raises(PolicyError, match="rename yours"):
        race(policy("pol.py", command="import helper"))


@pytest.fixture
def hosts_config(write, monkeypatch):
    write("host/config.py", "PICK = 0")
    monkeypatch.syspath_prepend("host")
    monkeypatch.delitem(sys.modules, "config", raising=False)
    yield lambda: importlib.import_module("config")
    sys.modules.pop("config", None)


@pytest.mark.parametrize("imported_first", [True, False])
def test_the_callers_program_keeps_its_own_module(
    write, policy, ends, hosts_config, imported_first
):
    if imported_first:
        hosts_config()
    write("work/config.py", "PICK = 1")
    assert race(policy("work/pol.py", "import config", "config.PICK")) == [ends[1]]
    assert hosts_config().PICK == 0


def test_a_module_that_the_caller_has_imported_and_set_is_shared(policy, ends, hosts_config):
    hosts_config().PICK = 1
    assert race(policy("host/pol.py", "import config", "config.PICK")) == [ends[1]]


def test_a_thread_of_the_policy_imports_between_its_turns(write, policy):
    write("helper.py", "PICK = 1")
    late = "def late():\n    import helper\n    return helper.PICK"
    choice = load_policy(policy("pol.py", late))
    assert choice.factory.command.__globals__["late"]() == 1


def test_a_policy_can_run_another_inside_its_command(write, policy, ends):
    for pick in (0, 1):
        write(f"{pick}/config.py", f"PICK = {pick}")
    inner = policy("0/pol.py", command="import config; assert config.PICK == 0")
    nested = f"retviz.simulate(retviz.Scenario(1, 0.5), {inner!r}, duration=1); import config"
    assert race(policy("1/pol.py", "import retviz", "config.PICK", command=nested)) == [ends[1]]


@pytest.mark.parametrize("name", ["pol.py", "policies.py", "pol.v2.py"])
def test_a_process_pool_gets_the_policys_functions(policy, name):
    top = "import multiprocessing\ndef half(x): return x / 2"
    init = (
        "pool = multiprocessing.get_context('spawn').Pool(1)\n"
        "        with pool: assert pool.apply_async(half, [1]).get(60) == 0.5"
    )
    simulate(SCENARIO, policy(name, top, init=init), duration=1)
    assert not multiprocessing.active_children()


@pytest.mark.parametrize("decorator", ["numba.njit(cache=True)", "retviz.compiled"])
def test_a_cached_kernel_follows_a_rename_and_an_edit_to_an_import(write, policy, decorator):
    def kernel(spec):
        function = load_policy(spec).factory.command.__globals__["gain"]
        return function(), len(function.stats.cache_hits)

    write("a/config.py", "GAIN = 1")
    top = f"import numba, retviz\nfrom config import GAIN\n@{decorator}\ndef gain(): return GAIN"
    policy("a/fast.py", top)
    assert [kernel("a/fast.py"), kernel("a/fast.py")] == [(1, 0), (1, 1)]
    write("a/config.py", "GAIN = 2")
    assert kernel("a/fast.py") == (2, 0)
    Path("a").rename("b")
    write("b/__init__.py")  # The module is now b.fast.
    assert kernel("b/fast.py")[0] == 2
    assert not list(Path("b/__pycache__").glob("*.nbi"))  # Where a plain import would look.


def test_the_working_folder_stands_in_for_nothing_in_a_command_or_its_workers(write, policy):
    for name in ("random", "numpy", "pathlib", "pickle", "signal", "logging", "policies", "typer"):
        write(f"{name}.py", TRAP)
    spec = policy("pol.py", "import numpy, random", "random.Random(1).randrange(9)")
    flags = ["--policy", spec, "--policy", "sw", "--runs", 1, "--duration", 5, "--jobs", 1]
    assert len(spawn([*COMMAND, "sweep", *flags, "--json"]).rows) == 2
