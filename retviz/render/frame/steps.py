"""Which of a policy's captions to show, so that each stays long enough to be read.

Time is cut into ticks of screen time. New words wait until the old have shown for `_HOLD` ticks,
and new digits for `_DIGIT_HOLD`. That rule looks back without end, so it is started afresh every
`_BLOCK` ticks, with no change allowed just before: the result then depends on the time alone.
"""

import math
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from weakref import WeakKeyDictionary

from retviz.sim.history.trace import Trace
from retviz.world.presets import natural_pace
from retviz.world.scenario import Scenario

_TICK_SECONDS = 0.125
_HOLD = 4
_DIGIT_HOLD = 2
_BLOCK = 32
_MEMORY = 16
_RESTLESS = 4
"""Changes of words within one hold at which the steps are too quick to follow."""

_latest: WeakKeyDictionary[Trace, tuple[tuple[float, int], str]] = WeakKeyDictionary()


def step_shown(trace: Trace, time: float, playback: float) -> str:
    """At a `playback` of 0 it is the caption of that very time."""
    tick = _tick(trace.setup.scenario, playback)
    with trace.lock:
        if not tick or not trace.tracks[0].captions:
            return _said(trace, time)
        when = (tick, math.floor(time / tick))
        if trace not in _latest or _latest[trace][0] != when:
            _latest[trace] = when, _held(trace, *when)
        return _latest[trace][1]


def label_times(trace: Trace, time: float, playback: float) -> tuple[float, float]:
    """The time whose labels a legend shows, so that they can be read, and one a hold earlier."""
    if not (tick := _tick(trace.setup.scenario, playback)):
        return time, time
    held = time - time % (_DIGIT_HOLD * tick)
    first = min(math.nextafter(trace.start, math.inf), time)
    return max(held, first), max(held - _HOLD * tick, first)


def past_read(scenario: Scenario, playback: float) -> float:
    """How far back `step_shown` looks."""
    return (_BLOCK + _MEMORY) * _tick(scenario, playback)


def _tick(scenario: Scenario, playback: float) -> float:
    return _TICK_SECONDS * playback * natural_pace(scenario.rate, scenario.radius)


def _held(trace: Trace, tick: float, now: int) -> str:
    first = now - now % _BLOCK
    said = [_said(trace, k * tick) for k in range(first - _MEMORY + 1, now + 1)]

    def gist(k: int) -> str:
        """The latest caption or, among steps too quick to follow, the commonest."""
        lately, time = said[k : k + _MEMORY], (first + k) * tick
        end = _entries_before(trace, time)
        start = max(_entries_before(trace, time - _HOLD * tick) - 1, end - 3 * _RESTLESS, 0)
        if _changes([text for _, text in trace.tracks[0].captions[start:end]]) < _RESTLESS:
            return lately[-1]
        commonest = Counter(map(_words, lately)).most_common(1)[0][0]
        return next(text for text in reversed(lately) if _words(text) == commonest)

    shown, words_at, digits_at = gist(0), 0, 0
    for k in range(min(now - first, _BLOCK - _DIGIT_HOLD) + 1):
        if k < digits_at + _DIGIT_HOLD or (wanted := gist(k)) == shown:
            continue
        if _words(wanted) == _words(shown):
            shown, digits_at = wanted, k
        elif words_at + _HOLD <= k <= _BLOCK - _HOLD:
            shown, words_at, digits_at = wanted, k, k
    return shown


def _entries_before(trace: Trace, time: float) -> int:
    # Like a shape, a caption shows only after its first instant, bar the run's own.
    return bisect_left(
        trace.tracks[0].captions, (max(time, math.nextafter(trace.start, math.inf)),)
    )


def _said(trace: Trace, time: float) -> str:
    count = _entries_before(trace, time)
    return trace.tracks[0].captions[count - 1][1] if count else ""


def _changes(texts: Sequence[str]) -> int:
    return sum(a != b for a, b in pairwise(map(_words, texts)))


@lru_cache(maxsize=1024)
def _words(text: str) -> str:
    return re.sub(r"\d[\d,.]*", "#", text)
