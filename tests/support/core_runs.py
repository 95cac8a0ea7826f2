"""Small runs, and what happened in them."""

import csv
import math
from pathlib import Path

import numpy as np
from hypothesis import settings

from retviz import Arrivals
from retviz.plugins.loading import choose_policy
from retviz.sim.engine import Engine
from retviz.sim.history.trace import Trace
from retviz.sim.history.track import LEG_FIELDS
from retviz.sim.setup import Setup

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
POLICIES = ["sac", "sac,backlog=true", "sw", "snb", "nearest"]


def seeded(examples):
    return settings(derandomize=True, database=None, deadline=None, max_examples=examples)


def reference(name):
    with (DATA / name).open(newline="") as file:
        return [
            {key: text if key == "policy" else float(text) for key, text in row.items()}
            for row in csv.DictReader(file)
        ]


def listed(*rows):
    """Arrivals from rows (time, r, theta)."""
    return Arrivals(*zip(*rows, strict=True))


class Steer:
    """A policy made of one function of the view."""

    def __init__(self, command, start=(0.0, 0.0)):
        self.command, self.start = command, start


def idle(start=(0.0, 0.0)):
    return Steer(lambda view: view.wait(wake_on_arrival=False), start)


class Run:
    """A finished run, with its trace and its outcomes as rows (id, captured, time, x, y)."""

    def __init__(self, scenario, policy, **options):
        self.setup = Setup.of(scenario, **options)
        choice, batches = choose_policy(policy), []
        self.trace = Trace(self.setup, choice.name)
        self.engine = Engine(
            self.setup, choice.name, choice, trace=self.trace, on_outcomes=batches.append
        )
        self.result = self.engine.run()
        self.outcomes = np.concatenate(batches)

    @property
    def captures(self):
        """The time of each capture by id, in order."""
        return {int(row[0]): row[2] for row in self.outcomes.tolist() if row[1]}

    @property
    def legs(self):
        return np.array(self.trace.tracks[0].legs).reshape(-1, LEG_FIELDS)

    def position(self, time):
        return self.trace.moment(time, 0, 0).vehicles[0].position


def view_of(scenario, start=(0.0, 0.0), time=0.0, **options):
    """What a vehicle that has only waited at `start` sees at `time`."""
    policy = Steer(lambda view: view.wait(time, wake_on_arrival=False), start)
    engine = Engine(Setup.of(scenario, **options), "idle", lambda _scenario: policy)
    engine.advance(time)
    return engine.vehicles[0].view


def standard_error(result):
    """From the run's own 95% interval, which has 20 batches when the run is long."""
    low, high = result.ci95
    return (high - low) / 2 / 2.093


def intercept_time(p, q, v):
    """Definition 3.1 as printed."""
    r = math.hypot(*q)
    a = r - (p[0] * q[0] + p[1] * q[1]) / r
    return (v * a + math.sqrt(v * v * a * a + (1 - v * v) * math.dist(p, q) ** 2)) / (1 - v * v)
