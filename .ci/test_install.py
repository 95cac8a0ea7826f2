"""Installs the built wheel into a fresh environment outside the checkout, and uses it there."""

import json
import subprocess
import sys
import venv
from pathlib import Path

import av
import pytest
from browser import chromium, opened
from xvfb import RealWindow, x_server

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install") / "présentation d'été"
    build = [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", folder, ROOT]
    subprocess.run(build, check=True)
    venv.create(folder / "env", with_pip=True)
    (wheel,) = folder.glob("*.whl")
    subprocess.run([folder / "env/bin/python", "-m", "pip", "install", "-q", wheel], check=True)
    return folder


def retviz(folder, *arguments):
    command = [folder / "env/bin/retviz", *arguments]
    return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=True).stdout


def test_every_built_in_policy_runs(folder):
    names = ["sac", "sw", "snb", "nearest", "lookahead"]
    out = retviz(folder, "run", "--json", *(f"--policy={name}" for name in names))
    assert [row["policy"] for row in map(json.loads, out.splitlines()) if row["captured"]] == names


def test_it_records_with_nothing_on_stdout(folder):
    assert retviz(folder, "record", "vidéo/à voir.mp4", "--seconds", "1") == b""
    with av.open(folder / "vidéo/à voir.mp4") as video:
        assert video.streams.video[0].frames == 60


def test_the_wheel_carries_a_pages_script(folder):
    retviz(folder, "share", "à voir.html", "--duration", "2")
    with chromium() as browser, opened(browser, folder / "à voir.html") as page:
        assert page.locator("#title").inner_text() == "Radially Escaping Targets"


def test_the_window_opens(folder):
    with x_server() as env, RealWindow([folder / "env/bin/retviz"], env, folder) as window:
        window.do("sleep", 1, "key", "q")
        status, out, err = window.ended()
    assert status == 0, err
    assert out.startswith("λ = 20")
