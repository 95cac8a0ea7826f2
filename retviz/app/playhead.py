"""Turns wall-clock time into the simulated time on show."""

from collections import deque

from retviz.world.checks import checked

FRAME_SECONDS = 1 / 60
PLAYBACK_RANGE = (0.1, 100.0)
_STALL_SECONDS = 0.2
_JUDGED_SECONDS = 1.0
_STOPS = (0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0)


def checked_playback(playback: object) -> float:
    low, high = PLAYBACK_RANGE
    return checked(
        "playback speed", playback, f"from {low:g} to {high:g}", lambda x: low <= x <= high
    )


class Playhead:
    """It never catches up: time lost to a stall or a slow planner is dropped, so nothing jumps."""

    def __init__(self, playback: float = 1.0) -> None:
        self.playback = playback
        self.paused = False
        self.held = False
        """Stopped for the moment, such as while the timeline is dragged."""
        self.time = 0.0
        self.furthest = 0.0
        self.cuts = 0
        """How often the time has jumped, so that a recording can cut there too."""
        self._recent: deque[tuple[float, float]] = deque()
        self._stalled = False

    def begin(self, time: float) -> None:
        self.furthest = 0.0
        self.seek(time)

    def seek(self, time: float) -> None:
        self.time, self.furthest = time, max(self.furthest, time)
        self.cuts += 1
        self._recent.clear()

    def tick(self, elapsed: float, pace: float, reach: float, finish: float) -> None:
        """Move on by `elapsed` seconds at `pace` simulated units a second, but not past `reach`."""
        if self.paused or self.held or self.time >= finish:
            self._recent.clear()
            return
        stalled = elapsed > _STALL_SECONDS
        credited = FRAME_SECONDS if stalled else elapsed
        if stalled and not self._stalled:  # One stall is a drag or a suspension, not slowness.
            elapsed = credited
        self._stalled = stalled
        rate, before = pace * self.playback, self.time
        self.time = max(min(before + credited * rate, reach, finish), before)
        self.furthest = max(self.furthest, self.time)
        self._recent.append((elapsed, (self.time - before) / rate))
        while sum(seconds for seconds, _ in self._recent) - self._recent[0][0] > _JUDGED_SECONDS:
            self._recent.popleft()

    @property
    def achieved(self) -> float:
        """The share of the playback speed that the last second reached."""
        asked = sum(seconds for seconds, _ in self._recent)
        return sum(got for _, got in self._recent) / asked if asked >= _JUDGED_SECONDS else 1.0

    def set_playback(self, playback: float) -> None:
        self.playback = min(max(playback, PLAYBACK_RANGE[0]), PLAYBACK_RANGE[1])

    def faster(self) -> None:
        self.set_playback(next((stop for stop in _STOPS if stop > self.playback), _STOPS[-1]))

    def slower(self) -> None:
        self.set_playback(next((s for s in reversed(_STOPS) if s < self.playback), _STOPS[0]))
