"""Which of a policy's captions to show, so that each stays long enough to be read.

Time is cut into ticks of screen time. New words wait until the old have shown for `_HOLD` ticks,
and new digits for `_DIGIT_HOLD`. That rule looks back without end, so it is started afresh every
`_BLOCK` ticks, with no change allowed just before: the result then depends on the time alone.
"""

import math
import re
from bisect import bisect_left
from collections import Counter
from functools import lru_cache
from itertools import pairwise

from retviz.sim.trace import Trace
from retviz.world.presets import natural_pace
from retviz.world.scenario import Scenario

_TICK_SECONDS = 0.125
_HOLD = 4
_DIGIT_HOLD = 2
_BLOCK = 32
_MEMORY = 16
_RESTLESS = 7
"""Changes of words in `_MEMORY` ticks beyond which the commonest step stands for them all."""


def step_shown(trace: Trace, time: float, playback: float) -> str:
    """At a `playback` of 0 it is the caption of that very time."""
    tick = _tick(trace.setup.scenario, playback)
    with trace.lock:
        if not tick or not trace.captions:
            return _said(trace, time)
        now = math.floor(time / tick)
        first = now - now % _BLOCK
        said = [_said(trace, k * tick) for k in range(first - _MEMORY + 1, now + 1)]
    shown, words_at, digits_at = _gist(tuple(said[:_MEMORY])), 0, 0
    for k in range(1, now - first + 1):
        wanted = _gist(tuple(said[k : k + _MEMORY]))
        if _words(wanted) != _words(shown):
            if words_at + _HOLD <= k <= _BLOCK - _HOLD and k >= digits_at + _DIGIT_HOLD:
                shown, words_at, digits_at = wanted, k, k
        elif wanted != shown and digits_at + _DIGIT_HOLD <= k <= _BLOCK - _DIGIT_HOLD:
            shown, digits_at = wanted, k
    return shown


def past_read(scenario: Scenario, playback: float) -> float:
    """How far back `step_shown` looks."""
    return (_BLOCK + _MEMORY) * _tick(scenario, playback)


def _tick(scenario: Scenario, playback: float) -> float:
    return _TICK_SECONDS * playback * natural_pace(scenario.rate, scenario.radius)


def _said(trace: Trace, time: float) -> str:
    # Like a shape, a caption shows only after its first instant, bar the run's own.
    time = max(time, math.nextafter(trace.start, math.inf))
    entry = bisect_left(trace.captions, (time,)) - 1
    return trace.captions[entry][1] if entry >= 0 else ""


@lru_cache(maxsize=512)
def _gist(said: tuple[str, ...]) -> str:
    """The latest caption or, among steps too quick to follow, the latest of the commonest."""
    words = [_words(text) for text in said]
    if sum(a != b for a, b in pairwise(words)) < _RESTLESS:
        return said[-1]
    commonest = Counter(words).most_common(1)[0][0]
    return next(text for text in reversed(said) if _words(text) == commonest)


@lru_cache(maxsize=1024)
def _words(text: str) -> str:
    return re.sub(r"\d[\d,.]*", "#", text)
