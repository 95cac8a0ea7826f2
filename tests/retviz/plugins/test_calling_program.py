"""retviz never undoes what the program that calls it has done to its own process."""

import os
import random
import sys
import threading
from contextlib import contextmanager
from functools import partial

import numpy as np
import pytest
from core_cli import spawn
from races import SCENARIO

from retviz import run, simulate

CHANGES = """
import builtins, gc, io, logging, os, random, signal, sys, threading, warnings
import numpy as np
import retviz
import gate, pol

def state():
    return repr([
        os.getcwd(), os.environ.get("MINE"), sys.argv[-1], "added" in sys.path, type(sys.stdin),
        warnings.filters[0], logging.root.level, logging.getLogger("retviz").level, gc.isenabled(),
        sys.getrecursionlimit(), builtins.mine, random.getstate(), np.random.get_state(),
        signal.getsignal(signal.SIGTERM), sys.modules.get(f"late{number}"),
    ])

def change():
    global wanted
    gate.asked.wait()
    os.makedirs("out"); os.chdir("out")
    os.environ["MINE"] = builtins.mine = sys.argv[-1] = str(number)
    sys.path.append("added")
    sys.stdin = io.StringIO()
    warnings.filterwarnings("ignore", str(number))
    logging.root.setLevel(number); logging.getLogger("retviz").setLevel(number)
    gc.disable()
    sys.setrecursionlimit(2000 + number)
    random.seed(number); np.random.seed(number)
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, lambda *_: None)
    __import__(f"late{number}")
    wanted = state()
    gate.changed.set()

file, world = os.path.abspath("pol.py"), retviz.Scenario(10, 0.3)
retviz.simulate(world, "sac", duration=1)  # Numba adds a warnings filter as it loads.
forms = [pol.Mine, pol.Mine(world), "pol:Mine", file]
jobs = [lambda form=form: retviz.simulate(world, form, duration=1) for form in forms]
jobs.append(lambda: retviz.run(world, [file, pol.Mine, file], duration=1))
pairs = [pair for job in jobs for pair in [(job, change), (change, job)]]
for number, (here, there) in enumerate(pairs, start=40):
    gate.asked.clear(); gate.changed.clear(); gc.enable()
    (thread := threading.Timer(0, there)).start()
    here()
    thread.join()
    retviz.simulate(world, file, duration=1)
    print(state() == wanted)
"""


def test_its_changes_stay_whichever_thread_makes_them_and_whatever_form_the_policy_has(
    write, policy
):
    write("gate.py", "import threading\nasked, changed = threading.Event(), threading.Event()")
    policy("pol.py", "import gate", command="gate.asked.set(); gate.changed.wait()")
    for number in range(40, 50):
        write(f"late{number}.py")
    done = spawn([sys.executable, write("study.py", CHANGES)])
    assert done.out.split() == ["True"] * 10, done.err


class Drawing:
    def __init__(self, scenario, drawn):
        drawn.append((random.random(), np.random.random()))
        os.environ["MINE"] = "set"

    def command(self, view):
        return view.wait()


@pytest.mark.parametrize(
    "job", [simulate, lambda world, mine, **more: run(world, [mine, "sac"], **more)]
)
def test_its_own_class_shares_its_state(job, monkeypatch):
    monkeypatch.setenv("MINE", "")
    random.seed(0)
    np.random.seed(0)
    for drawn in [[]] * 3:
        job(SCENARIO, partial(Drawing, drawn=drawn), duration=1)
    python, numpy = random.Random(0), np.random.RandomState(0)
    assert drawn == [(python.random(), numpy.random()) for _ in range(3)]
    assert os.environ["MINE"] == "set"


class Seeding:
    def __init__(self, scenario):
        random.seed(3)
        np.random.seed(3)

    def command(self, view):
        ids = view.soonest(4).tolist()
        pick = random.randrange(9) + np.random.randint(9)
        return view.intercept(ids[pick % len(ids)]) if ids else view.wait()


@contextmanager
def another_thread(exists):
    done = threading.Event()
    thread = threading.Thread(target=done.wait if exists else None)
    thread.start()
    if not exists:
        thread.join()
    try:
        yield
    finally:
        done.set()
        thread.join()


@pytest.mark.parametrize("threaded", [False, True])
def test_policies_side_by_side_still_move_as_they_do_alone(write, policy, threaded):
    files = []
    for n in (1, 2):
        write(f"{n}/lib/config.py", f"PICK = {n}")
        top = f"import random, sys\nsys.path.append('{n}/lib')\nimport config\nrandom.seed({n})"
        files.append(policy(f"{n}/pol.py", top, "(config.PICK + random.randrange(9))"))
    policies = [Seeding, *files, Seeding]
    alone = [run(SCENARIO, one, duration=6).path()["x"].tolist() for one in policies]
    path = list(sys.path)
    with another_thread(threaded):
        together = run(SCENARIO, policies, duration=6)
    sys.path[:] = path
    assert together.policies == ["Seeding", "1/pol.py", "2/pol.py", "Seeding (2)"]
    assert [together.path(policy=name)["x"].tolist() for name in together.policies] == alone


def test_each_policys_process_pool_gets_its_own_functions_beside_a_thread(policy, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    with another_thread(True):
        for n in (1, 2):
            top = f"import multiprocessing as mp\ndef mine(): return {n}"
            init = f"with mp.get_context('spawn').Pool(1) as pool: assert pool.apply(mine) == {n}"
            simulate(SCENARIO, policy(f"{n}/pol.py", top, init=init), duration=1)


def test_a_thread_that_a_policy_starts_is_not_the_programs(policy):
    top = "import os, threading\ntimer = threading.Timer(0.3, int)\ntimer.start()"
    simulate(SCENARIO, policy("pol.py", top, command="os.environ['LEAK'] = '1'"), duration=1)
    assert "LEAK" not in os.environ
