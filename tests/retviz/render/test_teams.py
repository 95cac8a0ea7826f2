"""Pictures of several vehicles, of a sensing range, and of a chase's bearing."""

import math

import numpy as np
import pytest
from scenes import Parked, Picture, traces_of

from retviz import Arrivals, Scenario
from retviz.render.canvas import fonts, text


class Apart(Parked):
    def __init__(self, scenario, vehicle=0):
        self.start = (vehicle - 0.5, 0)


def test_a_team_is_numbered_shares_out_its_captures_and_has_one_set():
    traces = traces_of(Scenario(20, 0.3, vehicles=3), "nearest")
    words, shares = Picture(traces, 3).words, traces[0].result(3).captured_by
    assert {"0", "1", "2", "caught " + " + ".join(map(str, shares))} < set(words)
    picture = Picture(traces_of(Scenario(1e-3, 0.3, vehicles=2), Apart), 0, bare=True)
    left, both, right = (picture.around(p, 0)[0] for p in ((-0.75, 0), (0, 0.3), (0.75, 0)))
    assert tuple(left) == tuple(both) == tuple(right) != picture.theme.disk


def test_a_target_out_of_range_is_faint_to_an_audience_and_absent_for_a_player():
    arrivals = Arrivals([0, 0], [0.2, 0.6], [0, 0])
    traces = traces_of(Scenario(1, 0.1, sensing=0.4), Parked, arrivals=arrivals)
    watched = Picture(traces, 0, show="ids")
    assert [watched.has(watched.theme.capturable, (x, 0)) for x in (0.2, 0.6)] == [True, False]
    assert watched.around((0.6, 0), 0).sum() > watched.around((0.6, 0.2), 0).sum() + 60
    played = Picture(traces, 0, bare=True, show="ids", state={"featured": True})
    assert (played.words, len(played.crowds[0])) == (["0"], 1)


def test_the_labels_of_a_chase_are_parallel_lines_of_sight():
    class Aside(Parked):
        def __init__(self, scenario):
            self.start = (0, -0.6)

        def command(self, view):
            return view.intercept(0) if len(view.ids) else view.wait()

    traces = traces_of(Scenario(1, 0.4), Aside, arrivals=Arrivals([0], [0.3], [0]))
    ((_, x, y),), time = traces[0].targets(0.5)[:, :3], 0.5
    middle = (traces[0].positions(np.array([time]))[0] + (x, y)) / 2
    plain, labelled = (Picture(traces, time, show=show) for show in ([], "labels"))
    assert [p.has(p.theme.ink, middle, 1) for p in (plain, labelled)] == [False, True]
    first = (0.15, -0.3)  # Half way along the first line of sight.
    assert labelled.around(first).max() > plain.around(first).max() + 40
    assert math.isclose((x - middle[0]) / (y - middle[1]), 0.5)


@pytest.mark.skipif(not fonts.font_with("م", False), reason="No installed font has Arabic.")
def test_arabic_letters_are_joined():
    word = "سلسبيل"
    assert text.width(word, 40) < 0.9 * sum(text.width(letter, 40) for letter in word)
