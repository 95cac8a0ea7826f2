"""Programs written against a release keep working.

A surface file maps each public name to its parameters. `*` marks one given only by keyword, and `=`
one with a default.
"""

import inspect
import json
from pkgutil import resolve_name

import pytest
from core_runs import DATA


@pytest.mark.parametrize("release", ["0.1.0"])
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
