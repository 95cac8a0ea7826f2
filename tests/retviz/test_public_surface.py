"""Programs written against a release keep working.

A surface file maps each public name to its parameters. `*` marks one given only by keyword, and `=`
one with a default. A commands file holds each command's flags, and the keys of its JSON.
"""

import inspect
import json
from pkgutil import resolve_name

import pytest
import typer
from core_cli import cli
from core_runs import DATA

from retviz.cli import app

pytestmark = pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])


def test_every_released_name_takes_the_calls_that_it_took(release):
    file = DATA / f"surface-{release}.json"
    for name, listed in json.loads(file.read_text()).items():
        found = resolve_name(name)
        if not listed:
            continue
        signature, parameters = inspect.signature(found), listed.split()
        names = [each.strip("*=") for each in parameters]
        positional = [each.strip("=") for each in parameters if each[0] != "*"]
        assert list(signature.parameters)[: len(positional)] == positional, name
        signature.bind(*positional, **dict.fromkeys(names[len(positional) :]))
        signature.bind(**{each.strip("*"): None for each in parameters if each[-1] != "="})


def test_every_released_flag_remains(release):
    commands = typer.main.get_command(app).commands
    for name, flags in commands_of(release)["flags"].items():
        assert set(flags.split()) <= {flag for each in commands[name].params for flag in each.opts}


def test_every_released_json_key_remains(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for command, keys in commands_of(release)["keys"].items():
        assert set(keys.split()) <= cli(*command.split(), "--json").rows[-1].keys(), command


def commands_of(release):
    return json.loads((DATA / f"commands-{release}.json").read_text())
