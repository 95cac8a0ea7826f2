"""What a policy does to the process reaches neither retviz nor another policy."""

import random
import signal
import threading
from pathlib import Path

import numpy as np
import pytest
from core_cli import COMMAND, spawn
from races import SCENARIO, race

from retviz import simulate
from retviz.plugins.isolating import isolation, streams
from retviz.plugins.loading import choose_policy, load_policy
from retviz.sim.policy.driver import Isolated

IMPORTS = "import builtins, decimal, gc, io, logging, os, random, signal, sys, warnings\n"
IMPORTS += "import multiprocessing as mp, numpy as np"


def read(expression):
    names = {}
    exec(IMPORTS, names)
    return repr(eval(expression, names))


@pytest.mark.parametrize("when", ["top", "init", "command"])
@pytest.mark.parametrize(
    ("change", "reading"),
    [
        ("os.chdir(os.path.dirname(__file__))", "os.getcwd()"),
        ("os.environ['SOLVER'] = 'fast'", "os.environ.get('SOLVER')"),
        ("os.environ.pop('PATH', None)", "os.environ.get('PATH')"),
        ("sys.path.append('vendor')", "'vendor' in sys.path"),
        ("sys.stdout = io.StringIO()", "type(sys.stdout)"),
        ("sys.setrecursionlimit(4321)", "sys.getrecursionlimit()"),
        ("np.seterr(all='raise')", "np.geterr()"),
        ("decimal.setcontext(decimal.Context(3))", "decimal.getcontext().prec"),
        ("warnings.simplefilter('error')", "warnings.filters[0]"),
        ("logging.disable()", "logging.root.manager.disable"),
        ("logging.root.setLevel(1)", "logging.root.level"),
        ("builtins.print = len", "builtins.print"),
        ("mp.set_start_method('spawn', force=True)", "mp.get_start_method(allow_none=True)"),
        ("gc.disable()", "gc.isenabled()"),
        ("signal.signal(signal.SIGILL, signal.SIG_IGN)", "signal.getsignal(signal.SIGILL)"),
    ],
)
def test_a_change_is_kept_for_its_policy_and_hidden_from_all_others(policy, change, reading, when):
    usual = read(reading)
    parts = {"top": "", "init": "pass", "command": "pass"} | {when: change}
    parts["top"] = f"{IMPORTS}\n{parts['top']}"
    parts["command"] += f"; assert repr({reading}) != {usual!r}"
    other = policy("b/pol.py", IMPORTS, command=f"assert repr({reading}) == {usual!r}")
    race(policy("a/pol.py", **parts), other)
    assert read(reading) == usual


@pytest.mark.parametrize(
    ("seed", "draw"),
    [
        ("random.seed(0)", "random.randrange(9)"),
        ("np.random.seed(0)", "int(9 * np.random.normal())"),
        ("np.random.set_bit_generator(np.random.PCG64(0))", "np.random.randint(9)"),
    ],
)
@pytest.mark.parametrize("when", ["top", "init", "command"])
def test_a_globally_seeded_policy_scores_the_same_beside_another(policy, seed, draw, when):
    parts = {
        "top": {"top": f"{IMPORTS}\n{seed}"},
        "init": {"top": IMPORTS, "init": seed},
        "command": {"top": IMPORTS, "command": f"view.time or {seed}"},
    }[when]
    choice = load_policy(policy("pol.py", pick=draw, **parts))
    assert race(choice, choice, "pol.py") == race("pol.py") * 3


DICE = """
import random, numpy as np

class Dice:
    def __init__(self, scenario):
        self.velocity = random.random() / 20, np.random.random() / 20

    def command(self, view):
        return view.go_to(self.velocity) if view.time == 0 else view.wait(wake_on_arrival=False)
"""


def test_the_callers_seed_decides_an_unseeded_policy_whose_runs_still_differ(write):
    write("dice.py", DICE)

    def two_runs():
        random.seed(1)
        np.random.seed(1)
        return race("dice.py") + race("dice.py")

    first, second = two_runs()
    assert first[0] != second[0] and first[1] != second[1]
    assert two_runs() == [first, second]


def test_an_unseeded_policy_draws_the_same_beside_one_that_seeds(write, policy):
    write("dice.py", DICE)
    rival = policy("rival.py", f"{IMPORTS}; random.seed(5)", init="np.random.random()")

    def dices_end(*rivals):
        random.seed(1)
        np.random.seed(1)
        return race(*rivals, "dice.py")[-1]

    assert dices_end(rival) == dices_end()


def test_ctrl_c_is_taken_back_at_once(policy):
    usual = signal.getsignal(signal.SIGINT)
    command = (
        "assert signal.getsignal(signal.SIGINT) != signal.SIG_IGN; "
        "signal.signal(signal.SIGINT, signal.SIG_IGN)"
    )
    simulate(SCENARIO, policy("pol.py", IMPORTS, command=command), duration=2)
    assert signal.getsignal(signal.SIGINT) is usual


def test_a_policy_stuck_on_one_thread_holds_up_no_other(policy, monkeypatch):
    monkeypatch.setattr(isolation, "_STUCK_SECONDS", 0.01)
    top = "import os, threading\nstuck, free = threading.Event(), threading.Event()"
    choice = load_policy(policy("a/pol.py", top, command="os.chdir('/'); stuck.set(); free.wait()"))
    other = Path(policy("b/pol.py", "import os", command="assert os.path.isdir('b')")).resolve()
    monkeypatch.setattr(streams, "in_a_command", lambda: True)  # As in the window.
    events = choice.factory.command.__globals__
    thread = threading.Thread(target=race, args=[choice])
    thread.start()
    try:
        events["stuck"].wait()
        race(str(other))
    finally:
        events["free"].set()
        thread.join()
    assert Path("b").is_dir()


def test_a_built_in_policy_is_called_directly():
    built = load_policy("sw")(SCENARIO)
    assert not isinstance(built, Isolated)
    assert choose_policy(built)(SCENARIO) is built


NOISY = """
import atexit, ctypes, io, logging, os, subprocess, sys, threading
sys.stdout = io.TextIOWrapper(sys.stdout.buffer, line_buffering=True)
logging.basicConfig(stream=sys.stdout, level=logging.INFO)
libc = ctypes.cdll.msvcrt if os.name == "nt" else ctypes.CDLL(None)
atexit.register(print, "at exit")
atexit.register(libc.puts, b"C at exit")

class Noisy:
    def __init__(self, scenario):
        assert sys.stdin.read() == "" and os.read(0, 1) == b""
        libc.puts(b"C buffered")
        logging.info("logged")
        subprocess.run("echo child", shell=True)
        os.chdir(os.path.dirname(__file__))

    def command(self, view):
        sys.stdout.close()
        os.close(1)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        return view.wait(wake_on_arrival=False)

    def __del__(self):
        os.write(1, b"freed\\n")
"""


def test_nothing_that_a_policy_does_with_the_streams_reaches_the_data(write):
    flags = ["--policy", write("work/noisy.py", NOISY), "--duration", 4, "--events", "events.csv"]
    done = spawn([*COMMAND, "run", *flags, "--json"], input="piped", env={"PYTHONUNBUFFERED": ""})
    assert [row["policy"] for row in done.rows] == ["work/noisy.py"]
    for noise in ("at exit", "C at exit", "C buffered", "logged", "child", "too short"):
        assert noise in done.err
    assert Path("events.csv").is_file()
