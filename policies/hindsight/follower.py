"""Flies a route that was planned before the run, and draws the part of it that comes next."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from policies.hindsight.targets import OPENS, Lengths, X, Y
from policies.lookahead.legs import Floats
from retviz import Caption, Command, Path, Region, Scenario, Scripted, View

_STOPS_SHOWN = 8
_TURN = np.linspace(0, math.tau, 20, endpoint=False)
_CIRCLE = np.column_stack([np.cos(_TURN), np.sin(_TURN)])


class Follower(Scripted):
    """`route` has a row (x, y, time, row of `targets`) for each capture.

    It steers by places and times, since a view does not list a target that is yet to be born, or
    one that is born on the exit.
    """

    def __init__(self, scenario: Scenario, targets: Floats, route: Floats) -> None:
        self.start = tuple(route[0, :2].tolist()) if len(route) else scenario.center
        self._route, self._slack = route, Lengths.of(scenario).slack
        planned = targets[route[:, 3].astype(np.intp)]
        self._births, self._birthplaces = planned[:, OPENS], planned[:, [X, Y]]
        legs = np.hypot(*np.diff(self._birthplaces, axis=0).T)
        spacing = float(np.median(legs)) if len(legs) else math.inf
        self._ghost = _CIRCLE * np.clip(spacing / 8 / scenario.radius, 0.002, 0.025)
        self._ghost *= scenario.radius

    def script(self, view: View) -> Iterator[Command]:
        for turn, stop in enumerate(self._route):
            x, y, time, target = stop.tolist()
            self._shown = slice(turn, turn + _STOPS_SHOWN)
            births = self._births[self._shown].tolist()
            while (now := view.time) < time:
                velocity, until = self._course(view, x, y, time)
                if now >= births[0]:
                    self._step = "intercepting"
                    if abs(now + view.intercept_time(int(target)) - time) <= self._slack / 10:
                        # The same course, but the run's record then says whom it chases.
                        velocity = view.intercept(int(target)).velocity
                elif any(velocity):
                    self._step = "heading for a target yet to appear"
                else:
                    self._step = "waiting for a target to appear"
                # The overlay is drawn once a command, so each birth that it shows must end one.
                until = min([until, *(birth for birth in births if birth > now)])
                yield Command(velocity, until, aim=(x, y) if any(velocity) else None)
        self._shown, self._step = slice(0), "no more captures are planned"
        while True:
            yield view.wait(wake_on_arrival=False)

    def overlay(self, view: View) -> list[Region | Path | Caption]:
        stops = self._route[self._shown]
        coming = self._birthplaces[self._shown][self._births[self._shown] > view.time]
        return [
            Path(stops[:, :2], "planned path", times=stops[:, 2]),
            *(Region(place + self._ghost, "yet to appear") for place in coming),
            Caption(self._step),
        ]

    def _course(self, view: View, x: float, y: float, time: float) -> tuple[Sequence[float], float]:
        """A velocity and its end, so as to be at a place at `time`. Spare time is spent there."""
        (east, north), now = view.position.tolist(), view.time
        dx, dy, left = x - east, y - north, time - now
        distance, rounding = math.hypot(dx, dy), self._slack + 5e-16 * time
        if distance <= rounding:
            return (0.0, 0.0), time
        if left - distance > 100 * rounding:
            return (dx / distance, dy / distance), now + distance
        return (dx / max(left, distance), dy / max(left, distance)), time
