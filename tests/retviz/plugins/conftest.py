import textwrap
import threading
from pathlib import Path

import pytest

from retviz.plugins.isolating import threads

POLICY = """\
{top}

class Mine:
    def __init__(self, scenario):
        {init}

    def command(self, view):
        {command}
        ids = view.soonest(3).tolist()
        return view.intercept(ids[{pick} % len(ids)]) if ids else view.wait()
"""


@pytest.fixture(autouse=True)
def no_other_threads():
    """One that an earlier test has left would count as the calling program's."""
    threads.started_by_policies.update(set(threading.enumerate()) - {threading.current_thread()})


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write a file in the working folder, which starts empty."""
    monkeypatch.chdir(tmp_path)

    def write(name, text=""):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(textwrap.dedent(text), encoding="utf-8")
        return name

    return write


@pytest.fixture
def policy(write):
    """Write a policy whose score depends on `pick`, its choice among the soonest targets."""

    def policy(name, top="", pick="0", init="pass", command="pass"):
        return write(name, POLICY.format(top=top, pick=pick, init=init, command=command))

    return policy
