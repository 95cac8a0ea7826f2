import re

import numpy as np
import pytest
from scenes import Picture, preset_traces

from retviz import Scenario
from retviz.render.frame.steps import past_read, step_shown
from retviz.sim.history.trace import Trace
from retviz.sim.setup import Setup
from retviz.world.presets import natural_pace

SCENARIO = Scenario(1, 0.3)  # Plays at one unit of time a second.


def saying(captions):
    trace = Trace(Setup.of(SCENARIO), "mine")
    trace.tracks[0].captions = list(captions)
    return trace


@pytest.mark.parametrize("playback", [0.1, 1, 4, 20, 100])
def test_words_stay_half_a_second_and_digits_a_quarter_at_any_speed(playback):
    random = np.random.default_rng(1)
    times = random.exponential(random.choice([0.02, 0.3, 2], 6000)).cumsum()
    texts = random.choice(["waiting", "returning", "serving {} of 9", "serving {} of 9"], 6000)
    trace = saying(
        (time, text.format(k)) for k, (time, text) in enumerate(zip(times, texts, strict=True))
    )
    step = playback * natural_pace(1, 1) / 40
    shown = np.array([step_shown(trace, (k + 0.5) * step, playback) for k in range(1200)])
    words = np.array([re.sub(r"\d+", "", text) for text in shown])
    for said, least in ((words, 20), (shown, 10)):
        assert np.diff(np.flatnonzero(said[1:] != said[:-1])).min(initial=least) >= least
    assert len(set(shown)) > 1


def test_a_slow_step_shows_promptly_and_a_still_shows_the_very_step():
    trace = saying([(0, "waiting"), (1.3, "chasing"), (1.31, "blinking"), (1.32, "chasing")])
    assert [step_shown(trace, time, 1) for time in (0, 1.29, 1.4)] == ["waiting"] * 2 + ["chasing"]
    assert step_shown(trace, 1.315, 0) == "blinking"


def test_among_steps_too_quick_to_read_the_longest_stands_for_all():
    lengths = np.random.default_rng(2).exponential(np.tile([0.04, 0.015], 2000))
    trace = saying(zip(lengths.cumsum(), ["back", "out"] * 2000, strict=True))
    shown = np.array([step_shown(trace, time, 1) for time in np.arange(4, 100, 0.25)])
    assert np.mean(shown == "out") > 0.85  # Its share of the time is 0.73.


def test_forgetting_what_it_does_not_read_changes_nothing():
    captions = [(0.23 * k, "abc"[k * k % 7 % 3]) for k in range(200)]
    for time in np.arange(20, 30, 0.3):
        kept = [c for c in captions if time - past_read(SCENARIO, 1) - 0.23 <= c[0] < time]
        assert step_shown(saying(kept), time, 1) == step_shown(saying(captions), time, 1)


def test_the_step_is_a_layer():
    traces = preset_traces("heavy")
    for hide, count in (([], 1), (["caption"], 0)):
        assert sum(w.startswith("serving") for w in Picture(traces, 1, hide=hide).words) == count
