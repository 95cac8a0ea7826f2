"""For tests of sweeps that are not about their worker processes."""

import csv
import pickle
from pathlib import Path
from unittest.mock import patch

from retviz.study.sweep.tasks import run_row


def _run_inline(plan, rows, _jobs):
    sent = pickle.loads(pickle.dumps(plan))
    yield from (run_row(sent, row) for row in rows)


use_inline_workers = patch("retviz.study.sweep.job.run_locally", _run_inline)
"""Decorates a test. The plan is still pickled, but run in this process, which saves a second."""


def rows_of(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


TUNED = """
class Tuned:
    def __init__(self, scenario, reach=0.5, count: int = 1, way="near"):
        self.reach, self.count = reach, count

    def command(self, view):
        ids = [i for i in view.soonest(self.count) if view.intercept_time(i) < self.reach]
        return view.intercept(ids[-1]) if ids else view.wait()
"""
