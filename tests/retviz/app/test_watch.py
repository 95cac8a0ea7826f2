"""The window that a notebook opens."""

import signal
import sys

from core_runs import DATA
from xvfb import RealWindow, x_server

NOTEBOOK = """
import signal, sys
import retviz

def state():
    return sys.getswitchinterval(), signal.getsignal(signal.SIGINT)

run, before = retviz.load(sys.argv[1]), state()
for _ in range(3):
    try:
        run.watch()
        print("closed", flush=True)
    except KeyboardInterrupt:
        print("interrupted", flush=True)
print(state() == before)
"""


def test_a_caller_outlives_its_window_and_can_open_another(tmp_path):
    command = [sys.executable, "-c", NOTEBOOK, DATA / "version1.retviz"]
    with x_server() as env, RealWindow(command, env, tmp_path) as window:
        window.do("key", "q")
        assert window.next_line() == "closed"
        window.find()
        window.process.send_signal(signal.SIGINT)
        assert window.next_line() == "interrupted"
        window.find()
        window.do("key", "Escape", "Escape")
        assert window.ended()[:2] == (0, "closed\nTrue\n")
