"""The policy that a person drives."""

import numpy as np

from retviz.app.controls.stick import Click, Stick
from retviz.sim.policy.command import Command
from retviz.sim.policy.view import View
from retviz.sim.setup import Setup
from retviz.world.scenario import Scenario

_BISECTIONS = 30


class Pilot:
    """Keys win over a click. No command outlasts a tick, so the person can always take over."""

    def __init__(self, scenario: Scenario, stick: Stick, setup: Setup) -> None:
        self._scenario, self._stick, self._setup = scenario, stick, setup
        self._click: Click | None = None
        self._target: int | None = None
        self._point: tuple[float, float] | None = None

    def command(self, view: View) -> Command:
        if view.time <= self._setup.first_command:
            self._rehearse(view)
        if view.time < self._setup.begin:
            return view.wait(self._setup.begin)
        if (click := self._stick.click) is not self._click:
            self._click, self._target, self._point = click, None, None
            if click is not None:
                self._choose(view, click)
        if direction := self._stick.take_direction():
            self._target = self._point = None
            return Command(direction)
        if self._target is not None and self._target in view.ids:
            order = view.intercept(self._target)
        elif self._point is not None:
            order = view.go_to(self._point)
        else:
            return Command((0.0, 0.0))
        return order._replace(until=min(order.until or 0.0, view.time + self._setup.dt))

    def _rehearse(self, view: View) -> None:
        """Have a chase's kernels compiled before the countdown, not in mid-round."""
        _ = view.targets, view.velocities, view.soonest(1), view.intercept_time(-1)

    def _choose(self, view: View, click: Click) -> None:
        as_seen = view.targets - view.velocities * (view.time - click.time)
        misses = np.hypot(*(as_seen - click.point).T)
        if len(misses) and misses.min() <= click.slack:
            self._target = int(view.ids[misses.argmin()])
        else:
            self._point = self._within_reach(click.point)

    def _within_reach(self, point: tuple[float, float]) -> tuple[float, float]:
        """The last place on the way from the centre where the vehicle may be."""
        centre, admits = np.array(self._scenario.center), self._scenario.admits
        if admits(*point):
            return point
        inside, outside = centre, np.array(point)
        for _ in range(_BISECTIONS):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if admits(*middle) else (inside, middle)
        return float(inside[0]), float(inside[1])
