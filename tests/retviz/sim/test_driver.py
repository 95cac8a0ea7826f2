"""How a policy's mistakes are reported."""

import re

import numpy as np
import pytest
from core_runs import Run, Steer, listed

from retviz import InputError, PolicyError, Scenario, simulate

SCENARIO = Scenario(10, 0.3)
TEMPLATE = """\
import math, sys
import numpy as np
from retviz import *

class Mine:
    def __init__(self, scenario):
        {init}

    def command(self, view):
        if view.time < 1.5:
            return view.wait(1.5, wake_on_arrival=False)
        {command}

    def overlay(self, view):
        {overlay}

def helper():
    return np.linalg.inv(np.zeros((2, 2)))
"""


@pytest.fixture
def failure(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)

    def run(init="pass", command="return 0, 0", overlay="pass", kind=PolicyError):
        source = TEMPLATE.format(init=init, command=command, overlay=overlay)
        (tmp_path / "mine.py").write_text(source)
        with pytest.raises(kind) as caught:
            Run(SCENARIO, "mine.py:Mine", duration=2)
        return str(caught.value)

    return run


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("sys.exit(3)", "SystemExit: 3"),
        ("raise ValueError('two\\nlines')", "ValueError: two lines"),
        ("return view.intercept(10**6)", "No outstanding target"),
        ("return view.intercept(0.5)", "TypeError"),
        ("return view.go_to((math.nan, 0))", "nan"),
        ("view.targets[0] = 0", "read-only"),
        ("return math.nan, 0", "returned (nan, 0)"),
        ("return np.array([0, np.inf])", "returned [0.0, inf]"),
        ("return 1, 2, 3", "returned (1, 2, 3)"),
        ("return np.zeros((1, 2))", "shape (1, 2)"),
        ("return np.zeros((2, 1))", "shape (2, 1)"),
        ("return None", "returned None"),
        ("return '12'", "returned '12'"),
        ("return {0: 0.5, 1: 0.5}", "returned {0: 0.5, 1: 0.5}"),
        ("return Command((0, 0), math.nan)", "Command((0, 0), nan"),
    ],
)
def test_a_bad_command_names_the_policy_the_time_and_the_line(failure, statement, cause):
    message = failure(command=statement)
    assert re.fullmatch(
        r"Policy mine.py:Mine failed at t = 1.5: .* \(mine.py, line 12\)\.", message
    )
    assert cause in message


def test_endless_recursion_is_reported(failure):
    assert re.search(r"RecursionError.*mine.py, line 1\d", failure(command="self.command(view)"))


def test_the_line_is_the_users_innermost_and_not_a_librarys(failure):
    assert failure(command="helper()").endswith("Singular matrix (mine.py, line 18).")


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("{}['key']", "KeyError: 'key' (mine.py, line 7)"),
        ("Scenario(1, 2)", "(mine.py, line 7)"),
        ("self.start = (2, 0)", "start (2, 0) is not a point"),
        ("self.start = (math.nan, 0)", "start (nan, 0) is not a point"),
        ("self.guarantee = 1.5", "guarantee 1.5 is not from 0 to 1"),
    ],
)
def test_a_bad_start_is_reported_at_time_zero(failure, statement, cause):
    message = failure(init=statement)
    assert message.startswith("Policy mine.py:Mine failed at t = 0: ")
    assert cause in message


def test_a_policy_can_refuse_a_scenario_in_its_own_words(failure):
    assert failure(init="raise InputError('Too fast.')", kind=InputError) == "Too fast."


@pytest.mark.parametrize(
    ("statement", "ending"),
    [
        ("return [Ring(math.nan)]", "needs finite numbers (mine.py, line 15)."),
        ("return [(0, 0)]", "such as Ring or Path (mine.py, line 14)."),
    ],
)
def test_a_bad_overlay_names_its_line(failure, statement, ending):
    assert failure(overlay=statement).endswith(ending)


def test_the_original_exception_is_kept_for_a_debugger():
    with pytest.raises(PolicyError) as caught:
        simulate(SCENARIO, Steer(lambda view: 1 / 0))
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_ctrl_c_is_not_blamed_on_the_policy():
    def interrupted(view):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulate(SCENARIO, Steer(interrupted))


@pytest.mark.parametrize("answer", [(0, 1), [0.0, 1.0], np.array([0, 1], np.float32)], ids=repr)
def test_any_pair_of_numbers_is_a_velocity(answer):
    run = Run(SCENARIO, Steer(lambda view: answer), arrivals=listed((9, 0, 0)), duration=0.5)
    assert run.position(0.5) == pytest.approx((0, 0.5))
