import io
import pickle
import shutil
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path, PureWindowsPath

import pytest
from core_cli import spawn
from core_runs import DATA
from races import race

import retviz
from retviz.plugins.shipping.anatomy import Anatomy
from retviz.plugins.shipping.portable import PortablePolicy
from retviz.plugins.shipping.usage import Usage


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="Its keys digest 3.11's bytecode.")
def test_a_sweep_that_0_2_0_made_of_a_scripts_own_classes_resumes(write):
    shutil.copytree(DATA / "sweep-v1-script", ".", dirs_exist_ok=True)
    assert "5 of 5 runs are already done" in spawn([sys.executable, "study.py"]).err


def things_a_policy_may_hold():
    triangle = retviz.Scenario(1, 0.3, boundary=[(0, 0), (1, 0), (0, 1)], evade=0.1)
    shapes = [retviz.Ring(1), retviz.Band(1, 2), retviz.Caption("a"), retviz.Path([(0, 0), (1, 1)])]
    return {
        "names": [getattr(retviz, name) for name in NAMES_OF_0_2_0.split()],
        "scenarios": [retviz.Scenario(10, 0.3), triangle],
        "shapes": shapes,
    }


NAMES_OF_0_2_0 = """Arrivals Band Bounds Caption Command InputError Marker Path Policy PolicyError
Region Result Ring Run Scenario Scripted SweepRows Tour View best_station bounds chase compiled
complete load read_arrivals read_outline record run simulate sweep"""


def test_retvizs_own_objects_have_the_digests_that_0_2_0_gave_them():
    digests = {key: Anatomy(held).digest[:12] for key, held in things_a_policy_may_hold().items()}
    assert digests == {
        "names": "e8357b255b0b",
        "scenarios": "1c1c0be1ef80",
        "shapes": "c87902350296",
    }


def test_a_later_move_of_one_of_retvizs_classes_changes_no_digest(monkeypatch):
    before = Anatomy(retviz.Command).digest
    monkeypatch.setattr(retviz.Command, "__module__", "retviz.errors")
    assert Anatomy(retviz.Command).digest == before


class AnotherSystem(pickle.Unpickler):
    def find_class(self, module, name):
        assert name not in ("PosixPath", "WindowsPath"), "Only its own system can make one."
        return super().find_class(module, name)


class Holder:
    def __init__(self, scenario, file):
        self.file = file


def test_an_object_that_holds_a_path_can_go_to_another_system(write):
    bundle = PortablePolicy.of(partial(Holder, file=Path("data/w.txt")), "mine").bundle
    assert AnotherSystem(io.BytesIO(bundle.pickled)).load().keywords["file"] == Path("data/w.txt")


READER = """
import pathlib
from . import helper

class Mine:
    def __init__(self, scenario, near, far):
        self.pick = helper.PICK + sum(int(pathlib.Path(f).read_text()) for f in (near, far))

    def command(self, view):
        ids = view.soonest(5).tolist()
        return view.intercept(ids[self.pick % len(ids)]) if ids else view.wait()
"""


def test_a_windows_client_can_send_a_policy_file_with_data_on_two_drives(
    write, tmp_path, monkeypatch
):
    write("C/mine/pol.py", READER)
    for name, text in {"C/mine/helper.py": "PICK = 1", "C/data/w.txt": "1", "D/w.txt": "2"}.items():
        write(name, text)
    monkeypatch.chdir("C")
    policy = PortablePolicy.of(f"mine/pol.py,near=data/w.txt,far={tmp_path / 'D/w.txt'}")
    expected, bundle = race(policy.load()), policy.bundle

    def on_windows(place):
        if not Path(place).is_relative_to(tmp_path):
            return str(PureWindowsPath(place))
        drive, *parts = Path(place).relative_to(tmp_path).parts
        return str(PureWindowsPath(f"{drive}:/", *parts))

    packed = bundle.packed()
    tables = {
        name: {on_windows(place): value for place, value in getattr(packed, name).items()}
        for name in ("code", "named", "content")
    }
    policy.text = r"mine\pol.py,near=data\w.txt,far=D:\w.txt"
    policy.bundle = replace(
        packed,
        **tables,
        folder="C:\\",
        path=("C:\\mine", "C:\\"),
        texts=frozenset(map(on_windows, bundle.texts)),
        site=bundle.site._replace(file="C:\\mine\\pol.py", root="C:\\"),
        from_windows=True,
    )
    arrived = AnotherSystem(io.BytesIO(pickle.dumps(policy))).load()

    monkeypatch.chdir(tmp_path)
    for drive in "CD":
        shutil.rmtree(drive)
    assert not arrived.bundle.is_at_home()
    origin = arrived.unpack(tmp_path / "scratch")
    usage = Usage(arrived.bundle, origin)
    with usage.watching():
        assert race(arrived.load()) == expected
    named = {item for item in policy.bundle.named.items() if item[1]}
    assert {place for place, _ in named} == {"C:\\data\\w.txt", "D:\\w.txt"}
    assert named <= usage.report()[0]
