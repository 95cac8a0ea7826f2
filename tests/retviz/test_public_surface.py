"""Programs written against a release keep working.

A surface file maps each public name to its parameters. `*` marks one given only by keyword, and `=`
one with a default.
"""

import inspect
import json
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pytest

from retviz import InputError, Scenario


@pytest.mark.parametrize("release", ["0.1.0"])
def test_every_released_name_takes_the_calls_that_it_took(release):
    file = Path(__file__).parents[1] / "data" / f"surface-{release}.json"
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


def test_a_deadline_follows_from_a_radius_only_on_the_papers_disk():
    scenario = Scenario(1, 0.25, 2)
    assert scenario.deadline(3.0, np.array([0, 1.5, 2])).tolist() == [11, 5, 3]
    with pytest.raises(InputError, match="stays"):
        Scenario(1, 0.25, inner_radius=0.5).deadline(3.0, 0.7)
