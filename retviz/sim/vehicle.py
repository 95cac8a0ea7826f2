"""One vehicle: its policy, its leg, the targets near it, and the one that it is chasing."""

import math
from typing import Any

import numpy as np

from retviz.kernels.arrays import Floats
from retviz.sim.history.track import Track
from retviz.sim.policy.command import NO_TARGET
from retviz.sim.policy.driver import Driver
from retviz.sim.policy.view import View, target_along
from retviz.sim.setup import Setup
from retviz.sim.steering import Steering, next_tick, within_top_speed
from retviz.sim.targets.contact import Newcomer, first_event
from retviz.sim.targets.motion import Leg, rules_of
from retviz.sim.targets.pool import Pool
from retviz.sim.targets.shortlists import Shortlists
from retviz.world.places import Point

_MOST_INSTANT_COMMANDS = 10_000


class Vehicle:
    """Each step of the engine asks for its `next_event`, and then has it `move_to` the earliest.

    Its position is computed from the start of its leg, so it does not depend on how a leg is cut
    into steps. The commonest step, a wait that an arrival ends, makes as few calls as it can.
    """

    def __init__(self, setup: Setup, driver: Driver, track: Track | None) -> None:
        scenario = setup.scenario
        self.setup, self.driver = setup, driver
        self.time, self.asked_at = 0.0, math.nextafter(0.0, -1.0)
        self.x, self.y = driver.start
        self.rules = rules_of(scenario, scenario.capture_radius)
        self.newcomer: Newcomer | None = None
        self.memo: dict[object, Any] = {}
        self.view = View(self)
        self.quarry = NO_TARGET
        """The evader being chased."""
        self.names_targets = bool(scenario.evade) or track is not None
        self._track = track
        self._rng: np.random.Generator | None = None
        self._steering, self._pull = Steering(setup), scenario.region.arena.pull
        self._velocity, self._wake = (0.0, 0.0), False
        self._aim: Point | None = None
        self._leg: Leg = (0.0, self.x, self.y, 0.0, 0.0)
        self._moving = False
        self._command_end = self._leg_end = math.inf
        self._instant = min(1e-9 * scenario.radius, setup.dt / 2)
        self._instant_commands = 0

    def rng(self) -> np.random.Generator:
        if self._rng is None:
            seed = np.random.SeedSequence(self.setup.seed, spawn_key=(1,))
            self._rng = np.random.Generator(np.random.PCG64(seed))
        return self._rng

    def enter(self, pool: Pool) -> None:
        self.pool, self.near = pool, Shortlists.of(pool.table)
        self.memo.clear()

    def begin(self) -> None:
        """Whatever starts within reach is caught before the policy looks."""
        self._start_leg()
        self.move_to(self.next_event(0.0))
        self._command_end = self._leg_end = self.setup.first_command

    def close(self) -> None:
        """Break the cycle with the view, so that memory is freed with no wait for a collection."""
        del self.view
        self._track = None

    def next_event(self, end: float) -> float:
        """When its leg ends, it touches a target or an arrival wakes it, but `end` at the latest.

        The policy is asked first if its command has ended. No target is changed.
        """
        now = self.time
        if now >= self._command_end:
            vx, vy, until, self._wake, self._aim, target = self.driver.command(self.view)
            if self.names_targets:
                self._note_command(target, (vx, vy))
            if until - now > self._instant:
                self._instant_commands = 0
            else:
                until = self._brief_command_end(until)
            self._velocity = vx, vy
            self.asked_at, self._command_end, self._leg_end = now, until, until
            if vx or vy or self._moving or self._track is not None:
                self._start_leg()
        elif now >= self._leg_end:
            self._start_leg()

        if self._leg_end < end:
            end = self._leg_end
        (lists, times), (start, x, y, vx, vy) = self.near, self._leg
        self._event = event = first_event(
            self.pool.table, self.rules, lists, times, start, x, y, vx, vy, now, end, self._wake
        )
        return event[0]

    def move_to(self, time: float) -> None:
        """Go no further than its next event. If that is now, it captures whatever it touches."""
        due, touched, woken, newcomer = self._event
        self.time, self.newcomer = time, None
        if due == time and (woken or touched):
            self._command_end, self._instant_commands = time, 0
            self.newcomer = newcomer
            if touched:
                self.pool.capture(self.near.touched(touched), time)
        if self._moving:
            start, x, y, vx, vy = self._leg
            self.x, self.y = self._pull(x + vx * (time - start), y + vy * (time - start))
        if self.memo:
            self.memo.clear()

    def notice_turns(self, ids: Floats) -> None:
        """Its quarry's turn ends a chase, and any turn ends a command that an arrival would."""
        if self._wake or self.quarry in ids:
            self._command_end = self.time

    def _note_command(self, target: int, velocity: Point) -> None:
        if target == NO_TARGET and any(velocity):
            # A velocity that was copied into a plain pair or an array no longer names its target.
            target = target_along(self.view, velocity)
        if self.pool.may_turn and (target != NO_TARGET or velocity != self._velocity):
            self.quarry = target
        if self._track is not None:
            self._track.add_command(self.time, target, self.quarry)
            self._track.add_overlay(self.time, self.driver.overlay(self.view))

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
            vx, vy, self._leg_end = self._steering.course(self._leg, wanted, self._command_end)
        if vx != self._leg[3] or vy != self._leg[4]:
            self._leg, self._moving = (now, x, y, vx, vy), vx != 0 or vy != 0
        if self._track is not None:
            self._track.add_leg((now, x, y, vx, vy), self._aim)
