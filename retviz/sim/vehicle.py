"""One vehicle: its policy, its leg, the targets near it, and the one that it is chasing."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.sim.history.track import Track
from retviz.sim.policy.command import NO_TARGET, UNNAMED
from retviz.sim.policy.driver import Driver
from retviz.sim.policy.view import View, target_along
from retviz.sim.setup import Setup
from retviz.sim.steering import Steering, next_tick, within_top_speed
from retviz.sim.targets.contact import Newcomer, first_event
from retviz.sim.targets.motion import CLAIMS, SCALE, Leg, shared_rules, tolerance
from retviz.sim.targets.pool import Pool
from retviz.sim.targets.shortlists import Shortlists
from retviz.sim.targets.sight import Sight
from retviz.world.places import Point
from retviz.world.scenario import Scenario

_MOST_INSTANT_COMMANDS = 10_000


class Commons:
    """What the vehicles of one run share."""

    def __init__(self, scenario: Scenario, starts: list[Point]) -> None:
        self.rules = shared_rules(scenario, starts)
        self.board: dict[Any, Any] = {}
        is_limited = starts and not scenario.sees_all
        self.sight = Sight(scenario, scenario.sight, self.rules) if is_limited else None


class Vehicle:
    """It makes a `plan` up to its next event, and is left alone until that is `due`.

    Its position is computed from the start of its leg, so it does not depend on how a leg is cut
    into steps. The commonest step, a wait that an arrival ends, makes as few calls as it can.
    """

    # With over 30 attributes and no slots, Python is slower to read each one.
    __slots__ = (
        *("setup", "number", "driver", "rules", "board", "sight", "teammates", "view", "memo"),
        *("time", "due", "asked_at", "x", "y", "leg", "wakes", "claim", "quarry", "newcomer"),
        *("pool", "lists", "times", "names_targets", "_track", "_rng", "steering", "_pull"),
        *("_velocity", "_aim", "_moving", "_command_end", "_leg_end", "_event", "_instant"),
        *("_instant_commands", "_always_names", "steers_plainly"),
    )

    def __init__(
        self, setup: Setup, number: int, driver: Driver, track: Track | None, commons: Commons
    ) -> None:
        scenario = setup.scenario
        self.setup, self.number, self.driver = setup, number, driver
        self.rules, self.board, self.sight = commons.rules, commons.board, commons.sight
        self.teammates: Sequence[Vehicle] = ()
        self.time, self.due, self.asked_at = 0.0, 0.0, math.nextafter(0.0, -1.0)
        self.x, self.y = driver.start
        self.leg: Leg = (0.0, self.x, self.y, 0.0, 0.0)
        self.wakes = False
        """Whether an arrival ends its command."""
        self.claim = NO_TARGET
        """The target that its command intercepts, which only a teammate needs to know."""
        self.quarry = NO_TARGET
        """The evader being chased."""
        self.steers_plainly = False
        """Whether it has moved by a velocity of its own. That matters only until it captures."""
        self._always_names = bool(scenario.evade) or scenario.vehicles > 1 or track is not None
        self.names_targets = True
        self.newcomer: Newcomer | None = None
        self.memo: dict[object, Any] = {}
        self.view = View(self)
        self._track = track
        self._rng: np.random.Generator | None = None
        self.steering, self._pull = Steering(setup), scenario.region.arena.pull
        self._velocity = 0.0, 0.0
        self._aim: Point | None = None
        self._moving = False
        self._command_end = self._leg_end = math.inf
        self._event: tuple[float, int, bool, Newcomer | None] = (0.0, 0, False, None)
        self._instant = min(1e-9 * scenario.radius, setup.dt / 2)
        self._instant_commands = 0

    def rng(self) -> np.random.Generator:
        if self._rng is None:
            key = (1, self.number) if self.number else (1,)
            seed = np.random.SeedSequence(self.setup.seed, spawn_key=key)
            self._rng = np.random.Generator(np.random.PCG64(seed))
        return self._rng

    def enter(self, pool: Pool) -> None:
        self.pool, (self.lists, self.times) = pool, Shortlists.of(pool.table)
        self.memo.clear()

    def begin(self) -> None:
        """Whatever starts within reach is caught before the policy looks."""
        self._start_leg()
        self.move_to(self.plan(0.0))
        self._command_end = self._leg_end = self.setup.first_command

    def close(self) -> None:
        """Break the cycles, so that memory is freed with no wait for a collection."""
        del self.view
        self._track, self.teammates = None, ()

    def place(self, time: float) -> Point:
        """At a time from its own until its next event is due."""
        if time == self.time or not self._moving:
            return self.x, self.y
        start, x, y, vx, vy = self.leg
        return self._pull(x + vx * (time - start), y + vy * (time - start))

    def plan(self, end: float) -> float:
        """When its leg ends, it touches a target or an arrival wakes it, or else `end`.

        The policy is asked first if its command has ended. No target is changed.
        """
        now = self.time
        if now >= self._command_end:
            if self.claim != NO_TARGET:
                self._set_claim(NO_TARGET)
            vx, vy, until, self.wakes, self._aim, target = self.driver.command(self.view)
            if self.names_targets:
                self._note_command(target, (vx, vy))
            if until - now > self._instant:
                self._instant_commands = 0
            else:
                until = self._brief_command_end(until)
            self._velocity = vx, vy
            self.asked_at = now
            self._command_end = self._leg_end = until
            if vx or vy or self._moving or self._track is not None:
                self._start_leg()
        elif now >= self._leg_end:
            self._start_leg()

        if self._leg_end < end:
            end = self._leg_end
        if (wake := self.wakes) and self.sight is not None:
            # A sighting will wake it instead, perhaps soon, so a far search would be wasted.
            span = max(self.setup.scenario.radius / 8, now - self.asked_at)
            wake, end = False, min(end, now + span)
        start, x, y, vx, vy = self.leg
        self._event = first_event(
            self.pool.table, self.rules, self.lists, self.times, start, x, y, vx, vy, now, end, wake
        )
        self.due = due = self._event[0]
        return due

    def move_to(self, time: float) -> None:
        """Go no further than its next event. If that is now, it captures whatever it touches."""
        due, touched, woken, newcomer = self._event
        self.time = self.due = time
        self.newcomer = None
        if due == time and (woken or touched):
            if not self.teammates:
                self._command_end, self._instant_commands, self.newcomer = time, 0, newcomer
                if touched:
                    self.pool.capture(self._touched(), time)
                    self.names_targets = self._always_names
            elif (touched and self._contend(self._touched(), time)) or woken:
                self._command_end, self._instant_commands = time, 0
        if self._moving:
            start, x, y, vx, vy = self.leg
            self.x, self.y = self._pull(x + vx * (time - start), y + vy * (time - start))
        if self.memo:
            self.memo.clear()

    def interrupt(self, time: float) -> None:
        """End its command, at a time no later than its next event."""
        self._command_end, self._instant_commands = time, 0
        if self.due > time:
            self.move_to(time)

    def notice_turns(self, ids: Floats) -> None:
        """Its quarry's turn ends a chase, and any turn ends a command that an arrival would."""
        if self.wakes or self.quarry in ids:
            self._command_end = self.time

    def _note_command(self, target: int, velocity: Point) -> None:
        if target == UNNAMED:
            target = target_along(self.view, velocity) if any(velocity) else NO_TARGET
            self.steers_plainly |= target == NO_TARGET and self._aim is None and any(velocity)
        if self.pool.may_turn and (target != NO_TARGET or velocity != self._velocity):
            self.quarry = target
        if self._track is not None:
            self._track.steers_plainly = self.steers_plainly
            self._track.add_command(self.time, target, self.quarry)
            self._track.add_overlay(self.time, self.driver.overlay(self.view))
        if self.teammates and target != NO_TARGET:
            self._set_claim(target)

    def _touched(self) -> list[int]:
        """The columns of the targets that it touches at its next event."""
        if self._event[1] == 1:
            return [self.lists.item(-1)]
        return self.lists[len(self.lists) - self._event[1] :].tolist()  # type: ignore[no-any-return]

    def _set_claim(self, target: int) -> None:
        self.claim = self.rules[CLAIMS + 3 * self.number] = target

    def _contend(self, columns: list[int], time: float) -> bool:
        """Capture what it touches, and say if any was left. Rounding must not decide a tie."""
        instant = time + tolerance(self.rules.item(SCALE), time) / 4
        for other in self.teammates[: self.number]:
            if time < other.due <= instant:
                tied = [each for each in other._touched() if each in columns]
                if other._capture(tied, time):
                    other.interrupt(time)
        return self._capture(columns, time)

    def _capture(self, columns: list[int], time: float) -> bool:
        ids = self.pool.award(columns, time, self.number)
        for other in self.teammates:
            if other.claim in ids:
                other.interrupt(time)
        return bool(ids)

    def _brief_command_end(self, until: float) -> float:
        if until <= self.time:
            until = next_tick(self.time, self.setup.dt)
        self._instant_commands = (
            self._instant_commands + 1 if until - self.time <= self._instant else 0
        )
        if self._instant_commands > _MOST_INSTANT_COMMANDS:
            raise self.driver.failure(self.time, "its commands are too brief for time to pass")
        return until

    def _start_leg(self) -> None:
        (vx, vy), now, x, y = self._velocity, self.time, self.x, self.y
        if vx or vy:
            vx, vy = within_top_speed(vx, vy)
            wanted = (now, x, y, vx, vy)
            vx, vy, self._leg_end = self.steering.course(self.leg, wanted, self._command_end)
        if vx != self.leg[3] or vy != self.leg[4]:
            self.leg, self._moving = (now, x, y, vx, vy), vx != 0 or vy != 0
        if self._track is not None:
            self._track.add_leg((now, x, y, vx, vy), self._aim)
