"""Labels and names are those of the moment shown."""

import numpy as np
import pytest
from scenes import Picture, traces_of

from retviz import Command, Marker, Ring, Scenario
from retviz.render.frame.legend import entries
from retviz.render.frame.wording import captions
from retviz.render.look import Look

SCENARIO = Scenario(1, 0.3)  # Plays at one unit of time a second.


class Counting:
    def __init__(self, scenario):
        pass

    def command(self, view):
        return Command((0, 0), view.time + 0.02, False)

    def overlay(self, view):
        early = [Ring(0.5, label="early")] * (view.time < 1)
        return [Marker((0.5, 0), f"cost {view.time:.2f}"), *early]


@pytest.fixture(scope="module")
def traces():
    return traces_of(SCENARIO, Counting)


def test_a_still_has_the_labels_of_its_moment_and_no_others(traces):
    assert {"cost 0.50", "early"} <= set(Picture(traces, 0.51).words)
    later = Picture(traces, 2.51).words
    assert [word for word in later if word.startswith(("cost", "early"))] == ["cost 2.50"]


def test_in_motion_a_label_holds_to_be_read_and_a_departed_one_keeps_its_place(traces):
    shown = [entries(traces, time, Look()) for time in np.arange(2.005, 3, 0.01)]
    assert len(set(shown)) == 4
    assert {(each[-1].label, each[-1].idle, each[-2].idle) for each in shown} == {
        ("early", True, False)
    }


def test_policies_that_would_read_alike_are_told_apart():
    policies = ["/a/old/p.py:Mine", "/a/new/p.py:Mine", "sw", "sw (2)"]
    assert captions(policies) == ["old/p.py:Mine", "new/p.py:Mine", "SW", "SW (2)"]
