"""The policies that drive one run's vehicles."""

from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar
from typing import Any

from retviz.sim.policy.command import Command
from retviz.sim.policy.contract import PolicyBuilder
from retviz.sim.policy.driver import Driver
from retviz.sim.policy.view import View
from retviz.world.scenario import Scenario

forming: ContextVar[dict[object, Any]] = ContextVar("forming")
"""While a team is being built, its builder may leave here what the vehicles are to share."""


class Team:
    """Built before its engine, so that a refusal comes before any policy spends time on a plan."""

    def __init__(self, name: str, build: PolicyBuilder | None, scenario: Scenario) -> None:
        """With no builder there is no vehicle, and the targets are left alone."""
        self.drivers: list[Driver] = []
        self._sees_all, token = scenario.sees_all, forming.set({})
        try:
            if build is not None:
                self.drivers = [Driver(name, build, scenario, k) for k in range(scenario.vehicles)]
        finally:
            forming.get().clear()
            forming.reset(token)
        self.foresees = any(driver.foresees for driver in self.drivers)

    @property
    def guarantee(self) -> float | None:
        """What a policy proves holds only for a lone vehicle that sees all, and no further."""
        holds = len(self.drivers) == 1 and self._sees_all and not self.foresees
        return self.drivers[0].guarantee if holds else None

    def activated(self) -> AbstractContextManager[object]:
        """Wraps many steps in a row, to make a user's policy cheaper to call."""
        return self.drivers[-1].activated() if self.drivers else nullcontext()


class Absent:
    """Stands in for a policy that failed to start, since its trace needs a first moment."""

    def __init__(self, scenario: Scenario) -> None:
        pass

    def command(self, view: View) -> Command:
        return view.wait()
