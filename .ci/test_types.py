"""What an editor sees of the public names in an installed wheel, by mypy and by Jedi."""

import re
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import jedi
import numpy as np
import pytest

import retviz

ROOT = Path(__file__).parents[1]
USER = """\
import retviz

scenario = retviz.Scenario(10, 0.3, inner_radius=0.25)
run = retviz.run(scenario, ["sac", "nearest"], duration=10)
"""
TYPES = {
    "run": "Run",
    "retviz.load('a.retviz')": "Run",
    "run.results[0]": "Result",
    "run.results[0].capture_fraction": "float | None",
    "run.record('a.pdf', start=5, follow=True)": "Path",
    "retviz.sweep(['sac'], rate=[2, 10], runs=2)": "SweepRows",
    "retviz.bounds(scenario)": "Bounds",
    "retviz.simulate(scenario, 'sac').captured": "int",
}
MISTAKES = [
    "retviz.simulte(scenario, 'sac')",
    "retviz.Scenario('ten', 0.3)",
    "retviz.run(scenario, 'sac', durtion=3)",
    "run.record('a.pdf', strat=5)",
    "run.watch(follow='yes')",
    "retviz.record('a.pdf', scenario, 'sac', them='light')",
    "run.result",
]


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """An environment with the wheel and this one's libraries, which cannot see the checkout."""
    folder = tmp_path_factory.mktemp("types")
    pip = [sys.executable, "-m", "pip", "-q"]
    subprocess.run([*pip, "wheel", "--no-deps", "-w", folder, ROOT], check=True)
    venv.create(folder / "env")
    paths = sysconfig.get_paths("venv", {"base": folder / "env", "platbase": folder / "env"})
    (wheel,) = folder.glob("*.whl")
    subprocess.run([*pip, "install", "--no-deps", "--target", paths["purelib"], wheel], check=True)
    Path(paths["purelib"], "libraries.pth").write_text(str(Path(np.__file__).parents[1]))
    return Path(paths["scripts"], Path(sys.executable).name)


def test_mypy_knows_each_public_name_and_finds_mistakes(python, tmp_path):
    asked = [*TYPES, *(f"retviz.{name}" for name in retviz.__all__)]
    lines = [*USER.splitlines(), *(f"reveal_type({text})" for text in asked), *MISTAKES]
    (tmp_path / "user.py").write_text("\n".join(lines))
    command = [sys.executable, "-m", "mypy", "--strict", "--python-executable", python, "user.py"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    revealed = dict(zip(asked, re.findall(r'Revealed type is "(.*)"', report), strict=True))
    assert {text: re.sub(r"\w+\.", "", revealed[text]) for text in TYPES} == TYPES
    assert not [text for text, kind in revealed.items() if kind in ("Any", "types.ModuleType")]
    assert [lines[int(n) - 1] for n in re.findall(r"user\.py:(\d+): error", report)] == MISTAKES


def test_jedi_completes_names_members_and_keywords(python, tmp_path):
    environment = jedi.create_environment(str(python), safe=False)

    def offered(text):
        script = jedi.Script(USER + text, environment=environment, project=jedi.Project(tmp_path))
        return {completion.name: completion for completion in script.complete()}

    names = offered("retviz.")
    for name in retviz.__all__:
        (definition, *_) = names[name].infer()
        assert definition.type in ("class", "function"), name
        assert definition.module_path.is_relative_to(python.parents[1]), name
        assert definition.docstring(raw=True), name
    assert {"results", "events", "save", "record", "watch"} <= offered("run.").keys()
    for call in ("retviz.record('a.png', ", "run.record('a.png', ", "run.watch("):
        assert {"theme=", "follow=", "size="} <= offered(call).keys()
    assert "hotspots=" in offered("retviz.Scenario(1, 0.3, hot")
