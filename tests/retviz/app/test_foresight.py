"""Policies that know the future, in the window."""

import math
import threading

from windows import session_of, wait_for

SLOW = """
import time
class Slow:
    def __init__(self, scenario): pass
    def foresee(self, arrivals):
        while True:
            arrivals.progress(0.4)
            time.sleep(0.01)
    def command(self, view): return view.wait()
"""


def test_hindsight_ends_the_run_and_says_so_but_only_while_it_is_shown(show):
    rig = show(session_of("sw"))
    rig.click("Policies")
    rig.click("Hindsight, knows the future")
    assert rig.session.traces[0].knows_future
    assert f"ends at t = {rig.session.race.finish:g}" in rig.status()
    rig.tap("p")
    assert rig.session.race.finish == math.inf


def test_the_next_policy_is_never_hindsight(show):
    rig = show(session_of("sw"))
    seen = set()
    for _ in rig.session.shelf.offered:
        rig.tap("p")
        seen.update(rig.names())
    assert set(rig.session.shelf.offered) - seen == {"hindsight"}


def test_a_search_shows_its_progress_and_gives_way_to_the_next_run(show, tmp_path):
    (tmp_path / "slow.py").write_text(SLOW)
    rig = show(session_of("sw"))
    before = set(threading.enumerate())
    rig.session.change(rig.session.experiment.with_only(f"{tmp_path / 'slow.py'}:Slow"))
    rig.run_until(lambda: "Slow is planning its route: 40%" in rig.status())
    searching = set(threading.enumerate()) - before
    rig.session.change(rig.session.experiment.with_only("sac"))
    rig.run_until(lambda: rig.names() == ["sac"])
    assert "planning" not in rig.status()
    assert searching
    wait_for(lambda: not any(thread.is_alive() for thread in searching))
